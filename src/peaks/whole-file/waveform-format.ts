// audiowaveform's two formats. The binary one is little-endian:
//
//     | version i32 | flags u32 | rate i32 | frames in a bin i32 | bins u32 | channels i32, in version 2 only | values |
//
// Flag 1 means 8-bit values. One channel is written as version 1, but JSON always says 2.

export interface ValueFormat {
  readonly json: boolean;
  readonly bits: 8 | 16;
}

export interface WaveformShape {
  readonly sampleRate: number;
  readonly binFrames: number;
  readonly bins: number;
  readonly channels: number;
}

/** For each value that has been met, eight bytes: a comma, any sign and its digits, and in the last byte their number. */
const SPELLINGS = new DataView(new ArrayBuffer(8 * 2 ** 16));

let scratch = new DataView(new ArrayBuffer(0));

function spell(value: number, at: number): void {
  const digits = `${value}`;
  SPELLINGS.setUint8(at, 0x2c);
  for (let i = 0; i < digits.length; i++) SPELLINGS.setUint8(at + 1 + i, digits.charCodeAt(i));
  SPELLINGS.setUint8(at + 7, 1 + digits.length);
}

/** What comes before the values, and what comes after. */
export function waveformFraming(shape: WaveformShape, { json, bits }: ValueFormat): [Uint8Array, Uint8Array] {
  const { sampleRate, binFrames, bins, channels } = shape;
  if (json) {
    const head = { version: 2, channels, sample_rate: sampleRate, samples_per_pixel: binFrames, bits, length: bins };
    return [Buffer.from(`${JSON.stringify(head).slice(0, -1)},"data":[`), Buffer.from(']}\n')];
  }
  const fields = [channels === 1 ? 1 : 2, bits === 8 ? 1 : 0, sampleRate, binFrames, bins];
  return [new Uint8Array(Uint32Array.from(channels === 1 ? fields : [...fields, channels]).buffer), new Uint8Array(0)];
}

/** Some of the values. Each is spelt once and then copied, which is faster than working out its digits. */
export function encodeValues(shorts: Int16Array, { json, bits }: ValueFormat, first: boolean): Uint8Array {
  const values = bits === 8 ? new Int8Array(shorts.length) : shorts;
  for (let i = 0; bits === 8 && i < shorts.length; i++) values[i] = shorts[i] / 256;
  if (!json) return new Uint8Array(values.buffer);
  if (scratch.byteLength < 8 * values.length) scratch = new DataView(new ArrayBuffer(8 * values.length));
  const text = scratch;
  let length = 0;
  for (let i = 0; i < values.length; i++) {
    const at = 8 * (values[i] & 0xffff);
    if (SPELLINGS.getUint8(at) === 0) spell(values[i], at);
    text.setInt32(length, SPELLINGS.getInt32(at, true), true);
    text.setInt32(length + 4, SPELLINGS.getInt32(at + 4, true), true);
    length += SPELLINGS.getUint8(at + 7);
  }
  return new Uint8Array(text.buffer.slice(first ? 1 : 0, length));
}
