// Reads a source's bytes in a format that the kernels take.
import { ENCODINGS, frameBytes, type Pcm, readPcmBytes } from '../formats/index.ts';

/**
 * Reads frames straight into a kernel's memory, and leaves them there in the sample format that holds their encoding.
 * There must be room for them in either form.
 */
export function readInFormat(pcm: Pcm, from: number, frames: number, memory: ArrayBuffer, offsetBytes: number): void {
  readPcmBytes(pcm, from, new Uint8Array(memory, offsetBytes, frames * frameBytes(pcm)));
  ENCODINGS[pcm.encoding].toFormat(Buffer.from(memory, offsetBytes), frames * pcm.channels);
}
