import { serveTask } from '../../system/index.ts';
import { BlockWriter } from './block-writer.ts';
import { Converter } from './converter.ts';
import { pump } from './pump.ts';
import type { Emitted, Part } from './render.ts';

await serveTask<readonly Part[], null, Emitted>((parts, { progress, emit }) => {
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
  return null;
});
