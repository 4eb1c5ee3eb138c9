// Small audio files for tests, written and read without any of the product's code.
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const FORMATS = ['u8', 's16', 's24', 's32', 'f32', 'f64'];

export function scratchFolder() {
  return mkdtempSync(join(process.env.TRIMBIN_TEST_HOME, 'scratch-'));
}

export function seeded(seed) {
  let state = seed * 2654435761 + 12345;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

const bitsOf = (format) => Number(format.slice(1));

/** Random samples that use every bit of `format`, and that it holds exactly. */
export function noise(count, format = 's16', seed = 1, level = 1) {
  const random = seeded(seed);
  const scale = 2 ** (bitsOf(format) - 1);
  return Float64Array.from({ length: count }, () => {
    const value = (2 * random() - 1) * level;
    if (format === 'f64') return value * (1 - random() / 1e6);
    return format === 'f32' ? Math.fround(value) : Math.floor(value * scale) / scale;
  });
}

export function sine(frames, frequencyHz, rate, level = 0.5) {
  return Float64Array.from({ length: frames }, (_, i) => level * Math.sin((2 * Math.PI * frequencyHz * i) / rate));
}

export function pcmBytes(samples, format) {
  const size = bitsOf(format) / 8;
  const scale = 2 ** (bitsOf(format) - 1);
  const bytes = Buffer.alloc(samples.length * size);
  samples.forEach((sample, i) => {
    const integer = Math.max(-scale, Math.min(scale - 1, Math.round(sample * scale)));
    if (format === 'f32') bytes.writeFloatLE(sample, i * size);
    else if (format === 'f64') bytes.writeDoubleLE(sample, i * size);
    else if (format === 'u8') bytes[i] = integer + 128;
    else bytes.writeIntLE(integer, i * size, size);
  });
  return bytes;
}

export function chunk(id, body, size = body.length) {
  const head = Buffer.alloc(8, id, 'latin1');
  head.writeUInt32LE(size, 4);
  return Buffer.concat([head, body, Buffer.alloc(body.length % 2)]);
}

export function fmtChunk({ format = 's16', channels = 1, rate = 8000 } = {}) {
  const body = Buffer.alloc(16);
  const frameBytes = (channels * bitsOf(format)) / 8;
  body.writeUInt16LE(format[0] === 'f' ? 3 : 1, 0);
  body.writeUInt16LE(channels, 2);
  body.writeUInt32LE(rate, 4);
  body.writeUInt32LE(rate * frameBytes, 8);
  body.writeUInt16LE(frameBytes, 12);
  body.writeUInt16LE(bitsOf(format), 14);
  return chunk('fmt ', body);
}

export function riff(...chunks) {
  return chunk('RIFF', Buffer.concat([Buffer.from('WAVE'), ...chunks]));
}

/** Writes interleaved samples as a WAV file, and returns its path. */
export function writeWav(samples, options = {}) {
  const { format = 's16', path = join(scratchFolder(), 'take.wav') } = options;
  writeFileSync(path, riff(fmtChunk(options), chunk('data', pcmBytes(samples, format))));
  return path;
}

/** The format, chunks, audio bytes and interleaved samples of a well-formed WAV file. */
export function readWav(path) {
  const file = readFileSync(path);
  const chunks = {};
  for (let at = 12; at + 8 <= file.length; ) {
    const size = file.readUInt32LE(at + 4);
    chunks[file.toString('latin1', at, at + 4)] = file.subarray(at + 8, at + 8 + size);
    at += 8 + size + (size % 2);
  }
  const { 'fmt ': fmt, data } = chunks;
  const bits = fmt.readUInt16LE(14);
  const float = fmt.readUInt16LE(fmt.readUInt16LE(0) === 0xfffe ? 24 : 0) === 3;
  const size = bits / 8;
  const samples = Float64Array.from({ length: data.length / size }, (_, i) => {
    if (float) return bits === 32 ? data.readFloatLE(i * size) : data.readDoubleLE(i * size);
    return (bits === 8 ? data[i] - 128 : data.readIntLE(i * size, size)) / 2 ** (bits - 1);
  });
  const format = `${float ? 'f' : bits === 8 ? 'u' : 's'}${bits}`;
  return { format, channels: fmt.readUInt16LE(2), rate: fmt.readUInt32LE(4), chunks, data, samples };
}

/** The largest difference between two rows of samples. It is infinite if their lengths differ. */
export function difference(a, b) {
  if (a.length !== b.length) return Number.POSITIVE_INFINITY;
  let largest = 0;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i] - b[i]));
  return largest;
}

export function rms(samples) {
  return Math.sqrt(samples.reduce((sum, sample) => sum + sample * sample, 0) / samples.length);
}

export const decibels = (gain) => 20 * Math.log10(gain);
