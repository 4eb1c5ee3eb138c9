// Lets an effect act on only some channels of its input.

import type { Processor, StreamShape } from '../processor.ts';
import { copyColumns } from '../processor.ts';
import { SampleQueue } from '../sample-queue.ts';

function columnsOf(samples: Float64Array, width: number, picked: readonly number[], into: SampleQueue): void {
  const out = into.extend((samples.length / width) * picked.length);
  picked.forEach((first, to) => {
    copyColumns({ samples, channels: width, first }, { samples: out, channels: picked.length, first: to }, 1);
  });
}

/**
 * Starts an effect that keeps the length, on one channel if that is given. The others pass as they are, and those of
 * its key do not come out.
 */
export function partly(start: (shape: StreamShape) => Processor, shape: StreamShape, channel?: number): Processor {
  const { channels: width, keyChannels = 0 } = shape;
  if (channel === undefined && keyChannels === 0) return start(shape);
  const all = Array.from({ length: width }, (_, index) => index);
  const own = all.slice(0, width - keyChannels);
  const treated = channel === undefined ? own : [channel];
  const heard = [...treated, ...all.slice(own.length)];
  const inner = start({ ...shape, channels: heard.length });
  const [dry, input] = [new SampleQueue(), new SampleQueue()];

  const merged = (samples: Float64Array): Float64Array => {
    const out = dry.take((samples.length / heard.length) * own.length);
    const target = { samples: out, channels: own.length, first: treated[0] };
    copyColumns({ samples, channels: heard.length, first: 0 }, target, treated.length);
    return out;
  };
  return {
    push(samples) {
      columnsOf(samples, width, own, dry);
      columnsOf(samples, width, heard, input);
      return merged(inner.push(input.take()));
    },
    flush: () => merged(inner.flush()),
  };
}
