// Sentences as text, as subtitles, and as the JSON of Whisper.

import type { Cue } from '../labels/subtitles.ts';
import { srtText, vttText } from '../labels/subtitles.ts';
import { joinWords } from './text.ts';
export interface WrittenWord {
  readonly text: string;
  /** In seconds. */
  readonly start: number;
  readonly end: number;
  readonly estimated?: boolean;
}

export interface Sentence {
  readonly words: readonly WrittenWord[];
  readonly speaker?: string;
  /** From 1. */
  readonly track: number;
}

/** Two lines of a subtitle, and as long as one should stay. */
const CUE_CHARACTERS = 84;
const CUE_SECONDS = 7;

const textOf = (words: readonly WrittenWord[]): string => joinWords(words.map(({ text }) => text));
const endOf = (words: readonly WrittenWord[]): number => words.reduce((last, { end }) => Math.max(last, end), 0);
const rounded = (seconds: number): number => Math.round(seconds * 1000) / 1000;

/** Halves a sentence until each part fits a cue, at a comma or a pause if there is one near the middle. */
function cueParts(words: readonly WrittenWord[]): (readonly WrittenWord[])[] {
  const fits = textOf(words).length <= CUE_CHARACTERS && endOf(words) - words[0].start <= CUE_SECONDS;
  if (fits || words.length === 1) return [words];
  const merit = (at: number): number =>
    Number(/[,;:，、]$/.test(words[at - 1].text)) +
    Math.min(1, 2 * (words[at].start - words[at - 1].end)) -
    4 * Math.abs(at / words.length - 0.5);
  let best = 1;
  for (let at = 2; at < words.length; at++) if (merit(at) > merit(best)) best = at;
  return [...cueParts(words.slice(0, best)), ...cueParts(words.slice(best))];
}

function cuesOf(sentences: readonly Sentence[]): Cue[] {
  return sentences.flatMap(({ words, speaker }) =>
    cueParts(words).map((part) => ({ start: part[0].start, end: endOf(part), text: textOf(part), speaker })),
  );
}

function jsonText(sentences: readonly Sentence[]): string {
  const segments = sentences.map(({ words, speaker, track }, id) =>
    JSON.stringify({
      ...{ id, start: rounded(words[0].start), end: rounded(endOf(words)), text: textOf(words), speaker, track },
      words: words.map(({ text, start, end, estimated }) => {
        return { word: text, start: rounded(start), end: rounded(end), speaker, estimated: estimated || undefined };
      }),
    }),
  );
  const text = JSON.stringify(joinWords(sentences.map(({ words }) => textOf(words))));
  return `{"text":${text},\n"segments":[\n${segments.join(',\n')}\n]}\n`;
}

/** By the ending of their files. */
export const TRANSCRIPT_WRITERS = {
  txt: (sentences) => sentences.map(({ words }) => `${textOf(words)}\n`).join(''),
  srt: (sentences) => srtText(cuesOf(sentences).map((cue) => ({ ...cue, speaker: cue.speaker && `[${cue.speaker}]` }))),
  vtt: (sentences) => vttText(cuesOf(sentences)),
  json: jsonText,
} satisfies Record<string, (sentences: readonly Sentence[]) => string>;
