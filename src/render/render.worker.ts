import { serveTask } from '../system/index.ts';
import { BlockWriter } from './block-writer.ts';
import { Converter } from './converter.ts';
import { pump } from './pump.ts';
import type { Emitted, RenderTask } from './render.ts';

/** Pieces are handed over this many at a time, since each message wakes the other thread. */
const PIECES_AT_ONCE = 32;

function renderParts(
  parts: readonly RenderTask[],
  progress: (share: number) => void,
  emit: (one: Emitted) => void,
): void {
  const allFrames = parts.reduce((sum, { stream }) => sum + stream.range.to - stream.range.from, 0);
  const converter = new Converter();
  let framesDone = 0;
  parts.forEach(({ stream, targets, leadFrames }, part) => {
    const writers = targets.map(
      (target, lane) => new BlockWriter(target, converter, (piece) => emit({ part, lane, piece })),
    );
    const unwanted = targets.map(({ channels }) => leadFrames * channels);
    pump(
      stream,
      converter,
      (lane, samples) => {
        writers[lane].write(samples.subarray(unwanted[lane]));
        unwanted[lane] = Math.max(0, unwanted[lane] - samples.length);
      },
      (frames) => progress((framesDone + frames) / allFrames),
    );
    for (const writer of writers) writer.flush();
    framesDone += stream.range.to - stream.range.from;
  });
}

await serveTask<readonly RenderTask[], null, Emitted[]>((parts, { progress, emit }) => {
  const made: Emitted[] = [];
  try {
    renderParts(parts, progress, (one) => {
      if (made.push(one) === PIECES_AT_ONCE) emit(made.splice(0));
    });
  } finally {
    emit(made);
  }
  return null;
});
