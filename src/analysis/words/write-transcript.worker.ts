import { TRANSCRIPT_WRITERS } from '../../formats/transcripts/index.ts';
import { grouped, wordsWithin } from '../../project/index.ts';
import { attempt, flushFileSync, serveTask, writeAll } from '../../system/index.ts';
import type { WritingRequest } from './tasks.ts';

await serveTask(({ speakers, range, format, fd, name }: WritingRequest, { progress }): number => {
  const { sampleRate } = speakers.project;
  const words = wordsWithin(speakers, range);
  if (words.length === 0) return 0;
  const secondsOf = (frame: number): number =>
    (Math.max(range.from, Math.min(range.to, frame)) - range.from) / sampleRate;
  const sentences = [...grouped(words, 'sentence', sampleRate)].map((sentence) => ({
    speaker: sentence[0].speaker,
    track: sentence[0].track + 1,
    words: sentence.map(({ text, from, to, estimated }) => ({
      text,
      start: secondsOf(from),
      end: secondsOf(to),
      estimated,
    })),
  }));
  progress(0.3);
  const bytes = Buffer.from(TRANSCRIPT_WRITERS[format](sentences));
  progress(0.9);
  attempt(`Cannot write ${name}`, () => {
    writeAll(fd, bytes);
    flushFileSync(fd);
  });
  return words.length;
});
