// A run of blocks is the unit that a thread encodes.

import { createHash } from 'node:crypto';
import type { FlacShape } from './frame-encoder.ts';
import { BLOCK_FRAMES, FrameEncoder } from './frame-encoder.ts';

export interface Batch {
  /** Whole blocks, but at the end of the file. */
  readonly samples: Uint8Array;
  readonly firstNumber: number;
  /** Where the frames go, one after another. */
  readonly frames: Uint8Array;
}

/** What a FLAC thread is asked for. Only one is asked for the digest, of every batch in order, and then for its result. */
export type FlacRequest = { readonly encode: Batch } | { readonly digest: Uint8Array } | { readonly result: true };

/** Answers with the sizes of a batch's frames, with nothing, or with the bytes of the MD5. */
export function flacServer(shape: FlacShape): (request: FlacRequest) => number[] {
  const [encoder, hash] = [new FrameEncoder(shape), createHash('md5')];
  const blockBytes = (BLOCK_FRAMES * shape.channels * shape.bits) / 8;
  return (request) => {
    if ('result' in request) return [...hash.digest()];
    if ('digest' in request) {
      hash.update(request.digest);
      return [];
    }
    const { samples, firstNumber, frames } = request.encode;
    const sizes: number[] = [];
    for (let at = 0, end = 0; at < samples.length; at += blockBytes) {
      const frame = encoder.encode(samples.subarray(at, at + blockBytes), firstNumber + sizes.length);
      frames.set(frame, end);
      end += frame.length;
      sizes.push(frame.length);
    }
    return sizes;
  };
}
