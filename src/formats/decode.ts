import type { SampleFormat } from './sample-format.ts';

/** How samples lie in a file. `s24in32` is 24 bits in the low three of four bytes. */
export type Encoding = SampleFormat | 's24in32';

interface Decoder {
  readonly bytes: number;
  /** The written format that holds these samples. */
  readonly format: SampleFormat;
  /** Fills `out`. Each encoding has a loop of its own, so that each is compiled for one kind of load. */
  decode(view: DataView, out: Float64Array): void;
}

export const ENCODINGS: Record<Encoding, Decoder> = {
  u8: {
    bytes: 1,
    format: 'u8',
    decode(view, out) {
      for (let i = 0; i < out.length; i++) out[i] = (view.getUint8(i) - 128) / 0x80;
    },
  },
  s16: {
    bytes: 2,
    format: 's16',
    decode(view, out) {
      for (let i = 0; i < out.length; i++) out[i] = view.getInt16(2 * i, true) / 0x8000;
    },
  },
  s24: {
    bytes: 3,
    format: 's24',
    decode(view, out) {
      for (let i = 0; i < out.length; i++) {
        out[i] = (view.getUint16(3 * i, true) | (view.getInt8(3 * i + 2) << 16)) / 0x800000;
      }
    },
  },
  s24in32: {
    bytes: 4,
    format: 's24',
    decode(view, out) {
      for (let i = 0; i < out.length; i++) out[i] = (view.getInt32(4 * i, true) << 8) / 0x80000000;
    },
  },
  s32: {
    bytes: 4,
    format: 's32',
    decode(view, out) {
      for (let i = 0; i < out.length; i++) out[i] = view.getInt32(4 * i, true) / 0x80000000;
    },
  },
  f32: {
    bytes: 4,
    format: 'f32',
    decode(view, out) {
      for (let i = 0; i < out.length; i++) out[i] = view.getFloat32(4 * i, true);
    },
  },
  f64: {
    bytes: 8,
    format: 'f64',
    decode(view, out) {
      for (let i = 0; i < out.length; i++) out[i] = view.getFloat64(8 * i, true);
    },
  },
};

/** Fills `out` with samples whose full scale is 1. NaN and infinity become silence; returns how many did. */
export function decodeSamples(encoding: Encoding, bytes: Uint8Array, out: Float64Array): number {
  const { decode, format } = ENCODINGS[encoding];
  decode(new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength), out);
  let invalid = 0;
  if (format === 'f32' || format === 'f64') {
    for (let i = 0; i < out.length; i++) {
      if (Number.isFinite(out[i])) continue;
      out[i] = 0;
      invalid++;
    }
  }
  return invalid;
}
