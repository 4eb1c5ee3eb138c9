import type { Input } from '../input/key-decoder.ts';

let segmenter: Intl.Segmenter | undefined;

/** What a reader takes for single characters: a letter with its accents is one. */
export function graphemesOf(text: string): string[] {
  if (/^[ -\u02ff\u2026\u2190-\u28ff]*$/.test(text)) return text.split('');
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

/** A line of text with a caret, edited by the keys of a shell. */
export class Line {
  before = '';
  after = '';

  get text(): string {
    return this.before + this.after;
  }

  set(before: string, after = ''): void {
    [this.before, this.after] = [before, after];
  }

  /** Says whether the input was one that edits. */
  edit(input: Input): boolean {
    const { before, after } = this;
    if ('paste' in input) {
      // Pasted lines become statements. Nothing runs until Enter.
      const lines = input.paste.split(/[\r\n]+/).filter((line) => line.trim() && !/^\s*#/.test(line));
      this.before += lines
        .map((line, i) => (i < lines.length - 1 ? line.replace(/\s#[^"']*$/, '') : line))
        .join('; ')
        .replace(/\p{Cc}/gu, ' ');
      return true;
    }
    const previous = graphemesOf(before).at(-1) ?? '';
    const next = graphemesOf(after)[0] ?? '';
    const lastWord = /[^\s/]*[\s/]*$/.exec(before)?.[0] ?? '';
    const nextWord = /^\s*\S*/.exec(after)?.[0] ?? '';
    const without = (tail: string): string => before.slice(0, before.length - tail.length);
    const results: [keys: string, before: string, after: string][] = [
      ['left ctrl+b', without(previous), previous + after],
      ['right ctrl+f', before + next, after.slice(next.length)],
      ['ctrl+left alt+left', without(lastWord), lastWord + after],
      ['ctrl+right alt+right', before + nextWord, after.slice(nextWord.length)],
      ['home ctrl+a', '', before + after],
      ['end ctrl+e', before + after, ''],
      ['backspace', without(previous), after],
      ['delete ctrl+d', before, after.slice(next.length)],
      ['ctrl+w', without(lastWord), after],
      ['ctrl+u', '', after],
      ['ctrl+k', before, ''],
      ['space', `${before} `, after],
    ];
    const result = results.find(([keys]) => keys.split(' ').includes(input.key));
    if (result) this.set(result[1], result[2]);
    else if (/^\P{Cc}$/u.test(input.key)) this.before += input.key;
    else return false;
    return true;
  }
}
