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

const [COMMA, MINUS, ZERO] = [0x2c, 0x2d, 0x30];
/** A comma, a sign and five digits. */
const LONGEST_VALUE = 7;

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

/** Some of the values. Digits are written by hand, which is several times as fast as making strings. */
export function encodeValues(shorts: Int16Array, { json, bits }: ValueFormat, first: boolean): Uint8Array {
  const values = bits === 8 ? new Int8Array(shorts.length) : shorts;
  for (let i = 0; bits === 8 && i < shorts.length; i++) values[i] = shorts[i] / 256;
  if (!json) return new Uint8Array(values.buffer);
  const text = new Uint8Array(LONGEST_VALUE * values.length);
  let at = 0;
  for (let i = 0; i < values.length; i++) {
    if (i > 0 || !first) text[at++] = COMMA;
    if (values[i] < 0) text[at++] = MINUS;
    let rest = Math.abs(values[i]);
    at += rest < 100 ? (rest < 10 ? 1 : 2) : rest < 1000 ? 3 : rest < 10_000 ? 4 : 5;
    let digitAt = at;
    do {
      text[--digitAt] = ZERO + (rest % 10);
      rest = (rest / 10) | 0;
    } while (rest > 0);
  }
  return text.slice(0, at);
}
