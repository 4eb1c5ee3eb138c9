// The bookkeeping of a processor that works on whole blocks, and so needs silence to bring out its last frames.

import type { Processor } from './processor.ts';
import { SampleQueue } from './sample-queue.ts';

/** Counted in samples: the silence that goes before the input, and after it. */
interface Padding {
  readonly before: number;
  readonly after: number;
}

/** `run` takes all that it can from `input`, and adds to `output`. In the end as much comes out as went in. */
export function inBlocks(
  { before, after }: Padding,
  run: (input: SampleQueue, output: SampleQueue) => void,
): Processor {
  const [input, output] = [new SampleQueue(), new SampleQueue()];
  let owed = 0;
  input.extend(before).fill(0);
  const advance = (): Float64Array => {
    run(input, output);
    const out = output.take(owed);
    owed -= out.length;
    return out;
  };
  return {
    push(samples) {
      owed += samples.length;
      input.add(samples);
      return advance();
    },
    flush() {
      input.extend(after).fill(0);
      return advance();
    },
  };
}
