// LAME and libvorbis, as the package wasm-media-encoders compiles them. Its WebAssembly is called directly, since its
// JavaScript refuses some of MP3's bit rates; that is why package.json names one version.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Failure } from '../../system/index.ts';

/** So many frames are handed over at a time. */
const STEP_FRAMES = 4096;

/** What each returns is lent until the next call. */
export interface LossyEncoder {
  /** `fill` puts so many frames into a row for each channel. */
  encode(frames: number, fill: (rows: readonly Float32Array[]) => void): Uint8Array;
  flush(): Uint8Array;
  free(): void;
}

interface Exports {
  readonly memory: WebAssembly.Memory;
  _initialize(): void;
  malloc(sizeBytes: number): number;
  enc_init(settings: number): number;
  enc_get_pcm(encoder: number, frames: number): number;
  enc_encode(encoder: number, frames: number): number;
  enc_flush(encoder: number): number;
  enc_get_out_buf(encoder: number): number;
  enc_free(encoder: number): void;
}

const instances = new Map<string, Exports>();

/** Where a file of one of trimbin's dependencies lies. */
export function dependencyFile(name: string): string {
  return createRequire(import.meta.url).resolve(name);
}

function instanceOf(codec: string): Exports {
  const known = instances.get(codec);
  if (known) return known;
  const module = new WebAssembly.Module(readFileSync(dependencyFile(`wasm-media-encoders/wasm/${codec}`)));
  const giveUp = (): never => {
    throw new Failure(`The ${codec} encoder failed`);
  };
  const imports = { env: { emscripten_notify_memory_growth() {} }, wasi_snapshot_preview1: { proc_exit: giveUp } };
  const exports = new WebAssembly.Instance(module, imports).exports as unknown as Exports;
  exports._initialize();
  instances.set(codec, exports);
  return exports;
}

/** The bits of a 32-bit float, for a setting. */
export function floatSetting(value: number): number {
  return new Int32Array(Float32Array.of(value).buffer)[0];
}

/** Starts an encoder of one or two channels. `settings` are the codec's own 32-bit words. */
export function wasmEncoder(
  codec: 'mp3' | 'ogg',
  channels: number,
  sampleRate: number,
  settings: number[],
): LossyEncoder {
  const wasm = instanceOf(codec);
  const words = [channels, sampleRate, ...settings];
  const at = wasm.malloc(4 * words.length);
  new Int32Array(wasm.memory.buffer, at).set(words);
  const encoder = wasm.enc_init(at);
  const output = (sizeBytes: number): Uint8Array => {
    if (sizeBytes < 0) throw new Failure(`The ${codec} encoder failed`);
    return new Uint8Array(wasm.memory.buffer, wasm.enc_get_out_buf(encoder), sizeBytes);
  };
  if (!encoder) throw new Failure(`The ${codec} encoder does not take ${channels} channels at ${sampleRate} Hz`);
  return {
    encode(frames, fill) {
      const rowsAt = wasm.enc_get_pcm(encoder, frames);
      const { buffer } = wasm.memory;
      fill(Array.from(new Int32Array(buffer, rowsAt, channels), (row) => new Float32Array(buffer, row, frames)));
      return output(wasm.enc_encode(encoder, frames));
    },
    flush: () => output(wasm.enc_flush(encoder)),
    free: () => wasm.enc_free(encoder),
  };
}

/** Encodes interleaved f32 samples. `order` names the channel that goes into each of the encoder's rows. */
export function encodeFloats(encoder: LossyEncoder, bytes: Uint8Array, order: readonly number[]): Buffer {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const strideBytes = 4 * order.length;
  const parts: Buffer[] = [];
  for (let from = 0; from < bytes.length; from += STEP_FRAMES * strideBytes) {
    const frames = Math.min(STEP_FRAMES, (bytes.length - from) / strideBytes);
    const fill = (rows: readonly Float32Array[]): void =>
      rows.forEach((row, index) => {
        for (let i = 0, at = from + 4 * order[index]; i < frames; i++, at += strideBytes)
          row[i] = view.getFloat32(at, true);
      });
    parts.push(Buffer.from(encoder.encode(frames, fill)));
  }
  return Buffer.concat(parts);
}
