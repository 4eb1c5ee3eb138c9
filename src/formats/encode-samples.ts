import { FORMAT_BITS, type SampleFormat } from './sample-format.ts';

const LARGEST_F32 = 3.4028234663852886e38;

/** Writes samples little-endian into `target`. Integers are rounded to the nearest step and saturate. */
export function encodeSamples(format: SampleFormat, samples: Float64Array, target: Uint8Array): void {
  const view = new DataView(target.buffer, target.byteOffset, target.byteLength);
  const count = samples.length;
  const scale = 2 ** (FORMAT_BITS[format] - 1);
  switch (format) {
    case 'u8':
      for (let i = 0; i < count; i++) target[i] = quantize(samples[i], scale) + 128;
      break;
    case 's16':
      for (let i = 0; i < count; i++) view.setInt16(2 * i, quantize(samples[i], scale), true);
      break;
    case 's24':
      for (let i = 0; i < count; i++) {
        const value = quantize(samples[i], scale);
        view.setUint16(3 * i, value, true);
        target[3 * i + 2] = value >> 16;
      }
      break;
    case 's32':
      for (let i = 0; i < count; i++) view.setInt32(4 * i, quantize(samples[i], scale), true);
      break;
    case 'f32':
      for (let i = 0; i < count; i++) {
        view.setFloat32(4 * i, Math.max(-LARGEST_F32, Math.min(LARGEST_F32, samples[i])), true);
      }
      break;
    case 'f64':
      for (let i = 0; i < count; i++) view.setFloat64(8 * i, samples[i], true);
  }
}

function quantize(sample: number, scale: number): number {
  return Math.max(-scale, Math.min(scale - 1, Math.floor(sample * scale + 0.5))) | 0;
}
