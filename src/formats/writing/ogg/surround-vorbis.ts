// libvorbis as the package vorbis-encoder-js compiles it. It is slower than the WebAssembly, which takes only two channels.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';
import type { LossyEncoder } from '../lossy-encoder.ts';
import { dependencyFile } from '../lossy-encoder.ts';

interface Library {
  readonly HEAPU8: Uint8Array;
  _encoder_init(channels: number, sampleRate: number, quality: number): number;
  _encoder_stream_init(encoder: number): void;
  _encoder_analysis_buffer(encoder: number, frames: number): number;
  _encoder_process(encoder: number, frames: number): void;
  _encoder_data_len(encoder: number): number;
  _encoder_transfer_data(encoder: number): number;
  _encoder_clear(encoder: number): void;
}

let library: Library | undefined;

/** It claims to be asm.js but is not quite, which V8 would say on the screen. So it is run without the claim. */
function loadLibrary(): Library {
  const path = dependencyFile('vorbis-encoder-js/dist/libvorbis.js');
  const module = { exports: {} };
  compileFunction(readFileSync(path, 'utf8').replace("'use asm';", ''), ['require', 'module'])(
    createRequire(path),
    module,
  );
  return module.exports as Library;
}

/** `quality` is from -1 to 10. */
export function surroundEncoder(channels: number, sampleRate: number, quality: number): LossyEncoder {
  library ??= loadLibrary();
  const vorbis = library;
  const { buffer } = vorbis.HEAPU8;
  const encoder = vorbis._encoder_init(channels, sampleRate, quality / 10);
  vorbis._encoder_stream_init(encoder);
  const processed = (frames: number): Uint8Array => {
    vorbis._encoder_process(encoder, frames);
    const sizeBytes = vorbis._encoder_data_len(encoder);
    return new Uint8Array(buffer, vorbis._encoder_transfer_data(encoder), sizeBytes);
  };
  return {
    encode(frames, fill) {
      const rowsAt = vorbis._encoder_analysis_buffer(encoder, frames);
      fill(Array.from(new Int32Array(buffer, rowsAt, channels), (row) => new Float32Array(buffer, row, frames)));
      return processed(frames);
    },
    flush: () => processed(0),
    free: () => vorbis._encoder_clear(encoder),
  };
}
