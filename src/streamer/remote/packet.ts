import { Failure, hasShape, isCount } from '../../system/index.ts';
import { nowMs } from '../clock.ts';
import { LAYOUT, type Layout } from '../output.ts';

/**
 * What an editor sends a listener on the same machine, all as float64:
 *
 *     | samples | sent at | rate | channels | channel mask | sample 0 | sample 1 | … |
 *
 * A packet without samples says that the sound pauses.
 */
export interface Packet extends Layout {
  readonly sentAtMs: number;
  readonly samples: Float64Array;
}

/** The layout of a packet that tells a listener to drop what it has got early. */
export const RECALL: Layout = { sampleRate: 0, channels: 0, channelMask: 0 };

export function isRecall({ channels }: Layout): boolean {
  return channels === RECALL.channels;
}

const HEAD = 5;
/** Far more than the 20 ms of any layout. */
const MOST_SAMPLES = 2 ** 26;
export const DAMAGED = 'The sound arrived damaged';

export function packetBytes(samples: Float64Array, { sampleRate, channels, channelMask }: Layout): Uint8Array {
  const packet = new Float64Array(HEAD + samples.length);
  packet.set([samples.length, nowMs(), sampleRate, channels, channelMask]);
  packet.set(samples, HEAD);
  return new Uint8Array(packet.buffer);
}

/** Refuses a count of samples that is not whole frames of a layout that can be. */
export function checkSound(layout: Layout, count: number): void {
  if (!hasShape(layout, LAYOUT) || count % layout.channels !== 0) throw new Failure(DAMAGED);
}

export async function* packetsOf(input: AsyncIterable<Buffer>): AsyncGenerator<Packet> {
  let waiting = Buffer.alloc(0);
  for await (const bytes of input) {
    waiting = Buffer.concat([waiting, bytes]);
    while (waiting.length >= 8) {
      const count = waiting.readDoubleLE(0);
      if (!isCount(count) || count > MOST_SAMPLES) throw new Failure(DAMAGED);
      const sizeBytes = 8 * (HEAD + count);
      if (waiting.length < sizeBytes) break;
      const packet = new Float64Array(new Uint8Array(waiting.subarray(0, sizeBytes)).buffer);
      const [, sentAtMs, sampleRate, channels, channelMask] = packet;
      const layout = { sampleRate, channels, channelMask };
      if (!isRecall(layout)) checkSound(layout, count);
      yield { ...layout, sentAtMs, samples: packet.subarray(HEAD) };
      waiting = waiting.subarray(sizeBytes);
    }
  }
}
