import { readFileSync, statSync } from 'node:fs';
import { readTranscript, type TimedText } from '../../formats/transcripts/index.ts';
import { transcriptOf } from '../../project/index.ts';
import { attempt, Failure, serveTask } from '../../system/index.ts';
import { placeWords } from './placing.ts';
import type { LoadedTranscript, TranscriptRequest } from './tasks.ts';

/** whisper.cpp's fullest JSON for a day of speech. A recording named by mistake is not read. */
const LARGEST_BYTES = 2 ** 27;

await serveTask((request: TranscriptRequest, { progress }): LoadedTranscript => {
  const { path, name, origin, sampleRate, range } = request;
  const bytes = attempt(name, () => {
    if (statSync(path).size > LARGEST_BYTES) throw new Failure(`${name}: it is too large to be a transcript`);
    return readFileSync(path);
  });
  const texts = readTranscript(bytes, name);
  const frameOf = (seconds: number): number => origin + Math.round(seconds * sampleRate);
  const wordsAmong = (some: readonly TimedText[]): number => some.reduce((sum, { words }) => sum + words.length, 0);
  return {
    transcript: transcriptOf(placeWords(texts, request, progress)),
    count: wordsAmong(texts),
    late: wordsAmong(texts.filter(({ start }) => frameOf(start) >= range.to)),
    firstStart: frameOf(texts.reduce((first, { start }) => Math.min(first, start), Number.POSITIVE_INFINITY)),
    lastStart: frameOf(texts.reduce((last, { start }) => Math.max(last, start), 0)),
    end: frameOf(texts.reduce((last, { end }) => Math.max(last, end), 0)),
  };
});
