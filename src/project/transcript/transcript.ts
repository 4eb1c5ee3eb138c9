// The words of some audio, kept so that an edit shares nearly all of them with the state before it.
import { appended, countBefore, countOf, itemAt, spliced, type Timeline, timelineOf, touching } from '../timeline.ts';

interface Span {
  readonly from: number;
  readonly to: number;
}

/** One spoken word. It is at least a frame long, and its text holds no space. */
export interface Word extends Span {
  readonly text: string;
  readonly speaker?: string;
  /** Only the time of its phrase was known. */
  readonly estimated?: boolean;
  /** It ends a sentence, though no punctuation says so. */
  readonly closes?: boolean;
}

/** Some words in a row, packed: a word to a leaf would cost ten times the memory, and as much in every log. */
export interface Phrase extends Omit<Word, keyof Span> {
  readonly position: number;
  readonly frames: number;
  /** The start and the end of each word of `text`, from `position`. */
  readonly edges: readonly number[];
}

/** Words in order, of which no two overlap. */
export type Transcript = Timeline<Phrase>;

const PHRASE_WORDS = 64;

export const EVERYWHERE: Span = { from: 0, to: Number.POSITIVE_INFINITY };

/** A word goes wherever this frame of it goes. */
export function middleOf({ from, to }: Span): number {
  return Math.floor((from + to) / 2);
}

function phrasesOf(words: readonly Word[]): Phrase[] {
  const phrases: Phrase[] = [];
  for (let start = 0, end = 1; start < words.length; start = end++) {
    const { from: position, speaker, estimated } = words[start];
    const goesOn = (word: Word): boolean => word.speaker === speaker && !word.estimated === !estimated;
    while (end < words.length && end - start < PHRASE_WORDS && !words[end - 1].closes && goesOn(words[end])) end++;
    const own = words.slice(start, end);
    const edges: number[] = [];
    for (const { from, to } of own) edges.push(from - position, to - position);
    phrases.push({
      position,
      frames: words[end - 1].to - position,
      text: own.map(({ text }) => text).join(' '),
      edges: edges.slice(),
      ...(speaker !== undefined && { speaker }),
      ...(estimated && { estimated }),
      ...(words[end - 1].closes && { closes: true }),
    });
  }
  return phrases;
}

export function wordsOf({ position, text, edges, speaker, estimated, closes }: Phrase): Word[] {
  return text.split(' ').map((word, index) => ({
    from: position + edges[2 * index],
    to: position + edges[2 * index + 1],
    text: word,
    speaker,
    estimated,
    closes: 2 * index + 2 === edges.length ? closes : undefined,
  }));
}

/** The words stay in their order. One that overlaps the next gives way to it, down to a single frame. */
export function transcriptOf(words: readonly Word[]): Transcript {
  let end = 0;
  const parted = words.map((word, index) => {
    const from = Math.max(end, word.from);
    end = Math.max(from + 1, Math.min(word.to, words[index + 1]?.from ?? word.to));
    return from === word.from && end === word.to ? word : { ...word, from, to: end };
  });
  return timelineOf(phrasesOf(parted));
}

/** The words that start before `to` and end after `from`. */
export function wordsTouching(transcript: Transcript, { from, to }: Span): Word[] {
  const words: Word[] = [];
  for (const [phrase] of touching(transcript, from, to)) {
    for (const word of wordsOf(phrase)) if (word.to > from && word.from < to) words.push(word);
  }
  return words;
}

/** The words whose middles lie in a range, cut to it and moved by `shift`. It costs O(log n). */
export function transcriptWithin(transcript: Transcript, { from, to }: Span, shift = 0): Transcript {
  if (!transcript || from >= to) return undefined;
  const cut = (index: number, by: number): Phrase[] => {
    const phrase = itemAt(transcript, index);
    if (!phrase || phrase.position + phrase.frames <= from) return [];
    if (phrase.position >= from && phrase.position + phrase.frames <= to)
      return [{ ...phrase, position: phrase.position + by }];
    return phrasesOf(
      wordsOf(phrase)
        .filter((word) => middleOf(word) >= from && middleOf(word) < to)
        .map((word) => ({ ...word, from: Math.max(from, word.from) + by, to: Math.min(to, word.to) + by })),
    );
  };
  const [first, end] = [countBefore(transcript, from), countBefore(transcript, to)];
  if (first === end) return timelineOf(cut(first - 1, shift));
  const head = transcript.reach <= to ? transcript : spliced(transcript, end - 1, countOf(transcript), cut(end - 1, 0));
  return spliced(head, 0, first, cut(first - 1, shift), shift);
}

/** Puts `content`, which lies in place already, where the words of a range were. Those after it move by `shift`. */
export function replaceWords(transcript: Transcript, { from, to }: Span, content: Transcript, shift = 0): Transcript {
  const head = transcriptWithin(transcript, { from: 0, to: from });
  return appended(appended(head, content), transcriptWithin(transcript, { ...EVERYWHERE, from: to }, shift));
}

/** The words with each frame moved to where `map` says. It must rise, or else fall, all the way. */
export function mapWords(words: readonly Word[], map: (frame: number) => number): Transcript {
  const moved = words.map((word) => {
    const [from, to] = [map(word.from), map(word.to)];
    return { ...word, from: Math.min(from, to), to: Math.max(from, to) };
  });
  return transcriptOf(moved.filter((word) => middleOf(word) >= 0).sort((a, b) => a.from - b.from));
}
