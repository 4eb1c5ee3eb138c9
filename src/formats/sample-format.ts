/** The formats that trimbin writes. An n-bit integer x stands for x / 2^(n-1). */
export const SAMPLE_FORMATS = ['u8', 's16', 's24', 's32', 'f32', 'f64'] as const;
export type SampleFormat = (typeof SAMPLE_FORMATS)[number];

export const FORMAT_BITS: Record<SampleFormat, number> = { u8: 8, s16: 16, s24: 24, s32: 32, f32: 32, f64: 64 };

export function isFloat(format: SampleFormat): boolean {
  return format === 'f32' || format === 'f64';
}

/** The smallest format that holds every value of both exactly. */
export function widerFormat(a: SampleFormat, b: SampleFormat): SampleFormat {
  if ((a === 's32' && b === 'f32') || (a === 'f32' && b === 's32')) return 'f64';
  return SAMPLE_FORMATS.indexOf(a) > SAMPLE_FORMATS.indexOf(b) ? a : b;
}
