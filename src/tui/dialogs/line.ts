import { graphemesOf } from '../canvas/graphemes.ts';
import type { Input } from '../input/key-decoder.ts';

/** A word as readline's Alt keys know it, with whatever lies between it and the caret. */
const WORD_BEFORE = /[\p{L}\p{M}\p{N}]*[^\p{L}\p{M}\p{N}]*$/u;
const WORD_AFTER = /^[^\p{L}\p{M}\p{N}]*[\p{L}\p{M}\p{N}]*/u;
const LAST_TWO_WORDS = /([\p{L}\p{M}\p{N}]+)([^\p{L}\p{M}\p{N}]+)([\p{L}\p{M}\p{N}]+)(?=[^\p{L}\p{M}\p{N}]*$)/u;
/** The keys whose removed text Ctrl+Y brings back. */
const CUTTING_KEYS = /^(ctrl\+[wuk]|alt\+(d|backspace|delete)|ctrl\+delete)$/;

function capitalized(text: string): string {
  return text.toLowerCase().replace(/[\p{L}\p{N}]/u, (first) => first.toUpperCase());
}

/** A line of text with a caret, edited by the keys of a shell. */
export class Line {
  before = '';
  after = '';
  private cutText = '';
  /** Cuts in a row are brought back as one. */
  private hasJustCut = false;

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
    const wordBefore = WORD_BEFORE.exec(before)?.[0] ?? '';
    const wordAfter = WORD_AFTER.exec(after)?.[0] ?? '';
    const pastWord = after.slice(wordAfter.length);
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
      ['alt+b', without(wordBefore), wordBefore + after],
      ['alt+f', before + wordAfter, pastWord],
      ['alt+backspace', without(wordBefore), after],
      ['alt+d alt+delete ctrl+delete', before, pastWord],
      ['alt+u', before + wordAfter.toUpperCase(), pastWord],
      ['alt+l', before + wordAfter.toLowerCase(), pastWord],
      ['alt+c', before + capitalized(wordAfter), pastWord],
      ['alt+t', (before + wordAfter).replace(LAST_TWO_WORDS, '$3$2$1'), pastWord],
      ['alt+\\', before.trimEnd(), after.trimStart()],
      ['ctrl+y', before + this.cutText, after],
      ['space', `${before} `, after],
    ];
    const key = input.key.startsWith('alt+') ? input.key.toLowerCase() : input.key;
    const result = results.find(([keys]) => keys.split(' ').includes(key));
    const cuts = result !== undefined && CUTTING_KEYS.test(key);
    if (cuts) {
      const [left, right] = [before.slice(result[1].length), after.slice(0, after.length - result[2].length)];
      if (left || right) this.cutText = left + (this.hasJustCut ? this.cutText : '') + right;
    }
    this.hasJustCut = cuts;
    if (result) this.set(result[1], result[2]);
    else if (/^\P{Cc}$/u.test(input.key)) this.before += input.key;
    else return false;
    return true;
  }
}
