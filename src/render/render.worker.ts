import { serveTask } from '../system/index.ts';
import { BlockWriter } from './block-writer.ts';
import { pump } from './pump.ts';
import type { Emitted, RenderTask } from './render.ts';

await serveTask<readonly RenderTask[], null, Emitted>((parts, { progress, emit }) => {
  const allFrames = parts.reduce((sum, { stream }) => sum + stream.range.to - stream.range.from, 0);
  let framesDone = 0;
  parts.forEach(({ stream, targets }, part) => {
    const writers = targets.map((target, lane) => new BlockWriter(target, (piece) => emit({ part, lane, piece })));
    try {
      pump(
        stream,
        (lane, samples) => writers[lane].write(samples),
        (frames) => progress((framesDone + frames) / allFrames),
      );
      for (const writer of writers) writer.flush();
    } finally {
      for (const writer of writers) writer.close();
    }
    framesDone += stream.range.to - stream.range.from;
  });
  return null;
});
