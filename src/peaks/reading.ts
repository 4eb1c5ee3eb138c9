// Reads a source's bytes in a format that the kernels take.

import type { Pcm } from '../formats/index.ts';
import { ENCODINGS, frameBytes, readPcmBytes } from '../formats/index.ts';
/** Audio that is computed as it is read, as far as peaks need to know it. */
export interface Computed extends Pick<Pcm, 'frames' | 'channels' | 'encoding' | 'validBits' | 'sequenceFrames'> {
  /** What a scanning thread is sent, to make one of its own from. */
  readonly plain: object;
  /** The length of the stretches that are computed each from its own lead-in, if there are any. */
  readonly tileFrames?: number;
  /** A stand-in that is quick to read anywhere. */
  readonly rough?: Computed;
  /** It differs whenever the samples may. */
  identity(): string;
  readBytes(from: number, target: Uint8Array): void;
  /** Works until a time by `performance.now`, and says whether reading at a frame is quick now. */
  prepare(frame: number, deadlineMs: number): boolean;
}

export type Scannable = Pcm | Computed;

export function isComputed(audio: Scannable): audio is Computed {
  return 'readBytes' in audio;
}

/**
 * Reads frames straight into a kernel's memory, and leaves them there in the sample format that holds their encoding.
 * There must be room for them in either form.
 */
export function readInFormat(
  pcm: Scannable,
  from: number,
  frames: number,
  memory: ArrayBuffer,
  offsetBytes: number,
): void {
  const target = new Uint8Array(memory, offsetBytes, frames * frameBytes(pcm));
  if (isComputed(pcm)) pcm.readBytes(from, target);
  else readPcmBytes(pcm, from, target);
  ENCODINGS[pcm.encoding].toFormat(Buffer.from(memory, offsetBytes), frames * pcm.channels);
}
