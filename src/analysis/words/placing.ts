// Lays what a transcript file says onto a track's audio.

import type { TimedText } from '../../formats/transcripts/index.ts';
import type { Range, Word } from '../../project/index.ts';
import { endsInStop } from '../../project/index.ts';
import type { TrackAudio } from '../../render/index.ts';
import { soundsIn, spreadWords } from './spreading.ts';

/** No word is said faster. Whisper gives some words no length at all. */
const SHORTEST_SECONDS = 0.02;
/** Few words take longer, so such a time includes a pause. */
const LONGEST_SECONDS = 1.2;
/** In text without punctuation, a pause this long ends a sentence. */
const SENTENCE_PAUSE_SECONDS = 0.35;
const MOST_SENTENCE_WORDS = 50;

/** Texts that share one stretch of time, in seconds. */
interface Stretch {
  start: number;
  end: number;
  readonly texts: TimedText[];
  words: number;
}

/** Keeps the order of the file wherever times merely cross, and sorts only what is plainly out of place. */
function inOrder(texts: readonly TimedText[]): TimedText[] {
  let latest = 0;
  const keyed = texts.map((text) => {
    if (text.start > latest || text.start < latest - 1 || text.estimated) latest = text.start;
    return { text, key: latest };
  });
  return keyed.sort((a, b) => a.key - b.key).map(({ text }) => text);
}

/** Stretches that do not overlap, each with room for its words. A text that has none shares its neighbour's. */
function stretchesOf(texts: readonly TimedText[]): Stretch[] {
  const stretches: Stretch[] = [];
  const lacks = ({ start, words }: Stretch, end: number): boolean => end - start < words * SHORTEST_SECONDS - 1e-6;
  for (const text of texts) {
    const last = stretches.at(-1);
    if (last && lacks(last, text.start)) {
      last.texts.push(text);
      [last.end, last.words] = [Math.max(last.end, text.end), last.words + text.words.length];
      continue;
    }
    if (last) last.end = Math.min(text.start, lacks(last, last.end) ? last.start + 0.3 * last.words : last.end);
    stretches.push({ start: text.start, end: text.end, texts: [text], words: text.words.length });
  }
  const last = stretches.at(-1);
  if (last && lacks(last, last.end)) last.end = last.start + 0.3 * last.words;
  return stretches;
}

/** Marks the ends of sentences where punctuation does not, so that every transcript has them to move by. */
function withSentences(words: Word[], phraseEnds: ReadonlySet<number>, sampleRate: number): Word[] {
  const pauseAfter = (at: number): number => (words[at + 1]?.from ?? Number.POSITIVE_INFINITY) - words[at].to;
  const punctuated = words.filter(({ text }) => endsInStop(text)).length * 2 * MOST_SENTENCE_WORDS > words.length;
  for (let start = 0, at = 0; at < words.length - 1; at++) {
    if (endsInStop(words[at].text)) start = at + 1;
    else if (!punctuated && (phraseEnds.has(at) || pauseAfter(at) >= SENTENCE_PAUSE_SECONDS * sampleRate)) {
      [words[at], start] = [{ ...words[at], closes: true }, at + 1];
    } else if (at - start >= MOST_SENTENCE_WORDS) {
      let longest = at;
      for (let other = start + 5; other < at; other++) if (pauseAfter(other) > pauseAfter(longest)) longest = other;
      [words[longest], start] = [{ ...words[longest], closes: true }, longest + 1];
    }
  }
  return words;
}

/** Where the times of a transcript count from, and the part of the track that it may cover. */
export interface Grounds {
  readonly track: TrackAudio;
  readonly sampleRate: number;
  readonly origin: number;
  readonly range: Range;
}

/** The words on the frames of the track. Those that start outside the range are left out. */
export function placeWords(
  texts: readonly TimedText[],
  { track, sampleRate, origin, range }: Grounds,
  progress: (share: number) => void,
): Word[] {
  const frameOf = (seconds: number): number => origin + Math.round(seconds * sampleRate);
  const words: Word[] = [];
  const phraseEnds = new Set<number>();
  const stretches = stretchesOf(inOrder(texts));
  for (const [done, stretch] of stretches.entries()) {
    progress(done / stretches.length);
    const span = { from: Math.max(range.from, frameOf(stretch.start)), to: Math.min(range.to, frameOf(stretch.end)) };
    if (span.from >= span.to) continue;
    const estimated = stretch.words > 1 || stretch.texts[0].estimated;
    const listens = estimated || stretch.end - stretch.start > LONGEST_SECONDS;
    const said = stretch.texts.flatMap((text) => text.words);
    const ranges = listens ? spreadWords(said, soundsIn(track, span, sampleRate)) : [span];
    let at = 0;
    for (const { words: own, speaker, endsPhrase } of stretch.texts) {
      for (const text of own) words.push({ text, speaker, estimated, ...ranges[at++] });
      if (endsPhrase) phraseEnds.add(words.length - 1);
    }
  }
  return withSentences(words, phraseEnds, sampleRate);
}
