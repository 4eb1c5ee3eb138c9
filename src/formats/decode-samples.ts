import { ENCODINGS, type Encoding, roomBytes } from './encodings.ts';
import { isFloat, type SampleFormat } from './sample-format.ts';

/** Each fills `out`. Every format has a loop of its own, so that each is compiled for one kind of load. */
const DECODERS: Record<SampleFormat, (view: DataView, out: Float64Array) => void> = {
  u8(view, out) {
    for (let i = 0; i < out.length; i++) out[i] = (view.getUint8(i) - 128) / 0x80;
  },
  s16(view, out) {
    for (let i = 0; i < out.length; i++) out[i] = view.getInt16(2 * i, true) / 0x8000;
  },
  s24(view, out) {
    for (let i = 0; i < out.length; i++) {
      out[i] = (view.getUint16(3 * i, true) | (view.getInt8(3 * i + 2) << 16)) / 0x800000;
    }
  },
  s32(view, out) {
    for (let i = 0; i < out.length; i++) out[i] = view.getInt32(4 * i, true) / 0x80000000;
  },
  f32(view, out) {
    for (let i = 0; i < out.length; i++) out[i] = view.getFloat32(4 * i, true);
  },
  f64(view, out) {
    for (let i = 0; i < out.length; i++) out[i] = view.getFloat64(8 * i, true);
  },
};

let room = Buffer.alloc(0);

/** `count` samples in the format of their encoding. What it returns is only lent until the next call. */
function inFormat(encoding: Encoding, bytes: Uint8Array, count: number): Uint8Array {
  const { format, toFormat, bytes: sampleBytes } = ENCODINGS[encoding];
  if (format === encoding) return bytes;
  if (room.length < count * roomBytes(encoding)) room = Buffer.allocUnsafeSlow(count * roomBytes(encoding));
  room.set(bytes.subarray(0, count * sampleBytes));
  toFormat(room, count);
  return room.subarray(0, count * ENCODINGS[format].bytes);
}

/** Fills `out` with samples whose full scale is 1. NaN and infinity become silence; returns how many did. */
export function decodeSamples(encoding: Encoding, bytes: Uint8Array, out: Float64Array): number {
  const { format } = ENCODINGS[encoding];
  const { buffer, byteOffset, byteLength } = inFormat(encoding, bytes, out.length);
  DECODERS[format](new DataView(buffer, byteOffset, byteLength), out);
  let invalid = 0;
  if (isFloat(format)) {
    for (let i = 0; i < out.length; i++) {
      if (Number.isFinite(out[i])) continue;
      out[i] = 0;
      invalid++;
    }
  }
  return invalid;
}
