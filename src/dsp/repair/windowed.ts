import { inBlocks } from '../in-blocks.ts';
import { copyColumns, type Processor, type Reach, type StreamShape } from '../processor.ts';
import { recycledNumbers } from '../recycling.ts';

/** The power of two that is nearest to a time. */
export function windowFramesFor(seconds: number, sampleRate: number): number {
  return 2 ** Math.max(9, Math.min(15, Math.round(Math.log2(seconds * sampleRate))));
}

/** Windows of `size` frames overlap so that all but `margin` at each end of one is kept. */
export interface Windowing {
  readonly size: number;
  readonly margin: number;
}

export function windowedReach({ size, margin }: Windowing): Required<Reach> {
  return { leadFrames: margin, aheadFrames: size, gridFrames: size - 2 * margin };
}

/**
 * Shows `mend` each window of each channel, and the frame at which its kept part starts. It changes the window in
 * place and says whether it did. No window sees what was done to another, so a start on the grid changes nothing.
 */
export function windowed(
  { channels, startFrame = 0 }: StreamShape,
  { size, margin }: Windowing,
  mend: (window: Float64Array, keptFrame: number) => boolean,
): Processor {
  const [window, hop] = [recycledNumbers(size), size - 2 * margin];
  const kept = { samples: window.subarray(margin, size - margin), channels: 1, first: 0 };
  let keptFrame = startFrame;
  return inBlocks({ before: margin * channels, after: size * channels }, (input, output) => {
    for (; input.samples.length >= size * channels; input.take(hop * channels)) {
      const samples = input.samples.subarray(0, size * channels);
      const out = output.extend(hop * channels);
      out.set(samples.subarray(margin * channels, (size - margin) * channels));
      for (let first = 0; first < channels; first++) {
        copyColumns({ samples, channels, first }, { samples: window, channels: 1, first: 0 }, 1);
        if (mend(window, keptFrame)) copyColumns(kept, { samples: out, channels, first }, 1);
      }
      keptFrame += hop;
    }
  });
}
