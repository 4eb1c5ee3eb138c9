import { setTimeout as sleep } from 'node:timers/promises';
import { decodeSamples, frameBytes } from '../../formats/index.ts';
import { Failure, raisePriority } from '../../system/index.ts';
import { LINGER_MS, SoundCard } from '../devices/sound-card.ts';
import { parseStreamHead, type StreamHead } from './wav-stream.ts';

export interface StreamPlaying {
  /** Empty is the system's default. */
  readonly device: string;
  /** How late the sound may arrive without a gap. Everything is heard that much later. */
  readonly cushionSeconds: number;
}

/** With this much queued beyond the cushion, a stream is made to wait, or a live one is skipped. */
const AHEAD_SECONDS = 0.4;
const POLL_MS = 10;

/** Whether so much is queued that more would be heard too late. */
export function isBehind(card: SoundCard, sampleRate: number, cushionSeconds: number): boolean {
  return card.queuedFrames >= card.latencyFrames + (cushionSeconds + AHEAD_SECONDS) * sampleRate;
}

/** Plays a WAV stream to its end, pauses and all. */
export async function playStream(
  input: AsyncIterable<Buffer>,
  { device, cushionSeconds }: StreamPlaying,
): Promise<void> {
  raisePriority();
  const card = new SoundCard(cushionSeconds);
  const until = async (done: () => boolean): Promise<void> => {
    while (!card.fault && !done()) await sleep(POLL_MS);
    if (card.fault) throw new Failure(card.fault);
  };
  let head: StreamHead | undefined;
  let waiting: Buffer = Buffer.alloc(0);
  let leftBytes = 0;
  let resting: NodeJS.Timeout | undefined;
  try {
    for await (const bytes of input) {
      clearTimeout(resting);
      waiting = Buffer.concat([waiting, bytes]);
      if (!head) {
        head = parseStreamHead(waiting);
        if (!head) continue;
        [waiting, leftBytes] = [waiting.subarray(head.headBytes), head.dataBytes];
      }
      const { format, channels, sampleRate, live } = head;
      if (card.fault) throw new Failure(card.fault);
      await card.open(sampleRate, device);
      const stride = frameBytes({ encoding: format, channels });
      const frames = Math.floor(Math.min(waiting.length, leftBytes) / stride);
      const samples = new Float64Array(frames * channels);
      decodeSamples(format, waiting.subarray(0, frames * stride), samples);
      waiting = waiting.subarray(frames * stride);
      leftBytes -= frames * stride;

      const hasRoom = (): boolean => !isBehind(card, sampleRate, cushionSeconds);
      // What is queued is the older part of a backlog, so that is what goes.
      if (live && !hasRoom()) card.cancel();
      await until(hasRoom);
      if (frames > 0) card.write(samples, head);
      if (leftBytes < stride) break;
      resting = setTimeout(() => card.release(), (1000 * card.queuedFrames) / sampleRate + LINGER_MS);
    }
    if (!head) throw new Failure(`standard input: ${waiting.length > 0 ? 'it ends before any audio' : 'it is empty'}`);
    clearTimeout(resting);
    card.finish();
    await until(() => card.queuedFrames === 0);
  } finally {
    clearTimeout(resting);
    card.close();
  }
}
