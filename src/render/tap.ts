import type { Framing, NoiseProfile } from '../dsp/fourier/index.ts';
import type { RoomTone } from '../dsp/index.ts';
import type { Loudness } from '../dsp/measure/index.ts';
import type { SampleFormat } from '../formats/index.ts';
import { runTask, type Watcher } from '../system/index.ts';
import type { Stream } from './pump.ts';

/** The uses of a stream other than making blocks: what each needs to be told, and what it finds. */
export interface Taps {
  loudness: { settings: { channelMask: number }; result: Loudness };
  noise: { settings: Framing; result: NoiseProfile };
  /** It holds the stream, which must be short. */
  room: { settings: null; result: RoomTone };
  /** Writes the stream to a new file. */
  wav: { settings: { path: string; format: SampleFormat }; result: null };
}

export interface TapRequest<Name extends keyof Taps> {
  readonly name: Name;
  readonly settings: Taps[Name]['settings'];
  /** It has one lane, or else a mix. */
  readonly stream: Stream;
}

/** Listens to a stream on another thread. */
export function tap<Name extends keyof Taps>(
  request: TapRequest<Name>,
  watcher: Watcher,
): Promise<Taps[Name]['result']> {
  return runTask('tap', request, watcher);
}
