// Text into words and back, also in scripts that put no space between them.

/** A word, or a phrase, and when it is said. */
export interface TimedText {
  /** In seconds. */
  readonly start: number;
  readonly end: number;
  readonly words: readonly string[];
  readonly speaker?: string;
  /** The times are not those of one word, but of a stretch in which the words lie somewhere. */
  readonly estimated?: boolean;
  /** The recogniser ended a phrase here. */
  readonly endsPhrase?: boolean;
}

const UNSPACED =
  '\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}ー、-〿！-？';
/** Made on first use, since looking up these properties takes a millisecond. */
let unspaced: { readonly any: RegExp; readonly pair: RegExp } | undefined;

function unspacedPatterns(): NonNullable<typeof unspaced> {
  unspaced ??= { any: new RegExp(`[${UNSPACED}]`, 'u'), pair: new RegExp(`^[${UNSPACED}]{2}`, 'u') };
  return unspaced;
}

const isOpener = (text: string): boolean => /^[\p{Ps}\p{Pi}¿¡$£€#]+$/u.test(text);

/** No word is longer. It keeps a file that is no transcript from filling the screen. */
const LONGEST_WORD = 200;

/** It keeps a sign that stands alone, as in Smith & Sons, with the word before it. */
const BOUND_SPACE = '\u00a0';

let segmenter: Intl.Segmenter | undefined;

/** Whether no space belongs between two words. */
export function runTogether(last: string, next: string): boolean {
  return next.charCodeAt(0) >= 0xe00 && unspacedPatterns().pair.test([...last.slice(-2)].at(-1) + next);
}

export function joinWords(words: readonly string[]): string {
  return words
    .map((word, at) => (at === 0 || runTogether(words[at - 1], word) ? word : ` ${word}`))
    .join('')
    .replaceAll(BOUND_SPACE, ' ');
}

export function isSaid(text: string): boolean {
  return /[\p{L}\p{N}]/u.test(text);
}

function segmented(piece: string): string[] {
  if (!unspacedPatterns().any.test(piece)) return [piece.slice(0, LONGEST_WORD)];
  segmenter ??= new Intl.Segmenter(undefined, { granularity: 'word' });
  // The segmenter takes time by the square of the length.
  const parts = piece.match(/.{1,500}/gsu) ?? [];
  return parts.flatMap((part) => [...(segmenter as Intl.Segmenter).segment(part)].map(({ segment }) => segment));
}

/** The words of a text. A sign that stands alone joins its word, and with `whole`, only spaces part words. */
export function splitWords(text: string, whole = false): string[] {
  const words: string[] = [];
  let opening = '';
  for (const piece of text.split(/[\s\p{Cc}]+/u).filter(Boolean)) {
    for (const [at, part] of (whole ? [piece.slice(0, LONGEST_WORD)] : segmented(piece)).entries()) {
      const space = at === 0 && !/^[,.]/.test(part) ? BOUND_SPACE : '';
      if (isSaid(part)) words.push(opening + part);
      else if (words.length > 0 && !isOpener(part)) words.push(`${words.pop()}${space}${part}`.slice(0, LONGEST_WORD));
      opening = isOpener(part) ? part : '';
    }
  }
  return words;
}
