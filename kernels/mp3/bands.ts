// The scale factor bands, in which the 576 lines of a granule share a step size.

export const LINES = 576;

/** The ways to divide a granule. A mixed one has long bands, and then the short ones from the fourth on. */
export const LONG = 0;
export const SHORT = 1;
export const MIXED = 2;

const LONG_BANDS = 22;
const SHORT_BANDS = 13;
/** Each short band comes three times in a row, once for each window. */
export const MOST_BANDS = 3 * SHORT_BANDS;

// biome-ignore format: a row for each of 44.1, 48, 32, 22.05, 24, 16, 11.025, 12 and 8 kHz
const LONG_WIDTHS = memory.data<u8>([
  4, 4, 4, 4, 4, 4, 6, 6, 8, 8, 10, 12, 16, 20, 24, 28, 34, 42, 50, 54, 76, 158,
  4, 4, 4, 4, 4, 4, 6, 6, 6, 8, 10, 12, 16, 18, 22, 28, 34, 40, 46, 54, 54, 192,
  4, 4, 4, 4, 4, 4, 6, 6, 8, 10, 12, 16, 20, 24, 30, 38, 46, 56, 68, 84, 102, 26,
  6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58, 54,
  6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 18, 22, 26, 32, 38, 46, 54, 62, 70, 76, 36,
  6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58, 54,
  6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58, 54,
  6, 6, 6, 6, 6, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 38, 46, 52, 60, 68, 58, 54,
  12, 12, 12, 12, 12, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 76, 90, 2, 2, 2, 2, 2,
]);

// biome-ignore format: the same rows
const SHORT_WIDTHS = memory.data<u8>([
  4, 4, 4, 4, 6, 8, 10, 12, 14, 18, 22, 30, 56,
  4, 4, 4, 4, 6, 6, 10, 12, 14, 16, 20, 26, 66,
  4, 4, 4, 4, 6, 8, 12, 16, 20, 26, 34, 42, 12,
  4, 4, 4, 6, 6, 8, 10, 14, 18, 26, 32, 42, 18,
  4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 32, 44, 12,
  4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 30, 40, 18,
  4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 30, 40, 18,
  4, 4, 4, 6, 8, 10, 12, 14, 18, 24, 30, 40, 18,
  8, 8, 8, 12, 16, 20, 24, 28, 36, 2, 2, 2, 26,
]);

/** The first line of each band, in the order of the stream. */
@unmanaged
export class Bands {
  count: i32;
  longCount: i32;

  /** That of band `count` is the end. */
  start(band: i32): i32 {
    return load<u16>(changetype<usize>(this) + 2 * band, 8);
  }

  append(width: i32): void {
    store<u16>(changetype<usize>(this) + 2 * this.count, this.start(this.count) + width, 10);
    this.count++;
  }
}

const BANDS_BYTES = 8 + 2 * (MOST_BANDS + 1);
const ALL = memory.data(9 * 3 * BANDS_BYTES, 8);

/** `rate` is the number of a row above. */
export function bandsOf(rate: i32, division: i32): Bands {
  return changetype<Bands>(ALL + (3 * rate + division) * BANDS_BYTES);
}

export function prepareBands(): void {
  for (let rate = 0; rate < 9; rate++) {
    for (let division = LONG; division <= MIXED; division++) {
      const bands = bandsOf(rate, division);
      bands.longCount = division === LONG ? LONG_BANDS : division === SHORT ? 0 : rate < 3 ? 8 : 6;
      for (let band = 0; band < bands.longCount; band++) bands.append(load<u8>(LONG_WIDTHS + LONG_BANDS * rate + band));
      if (division === LONG) continue;
      for (let band = division === MIXED ? 9 : 0; band < MOST_BANDS; band++)
        bands.append(load<u8>(SHORT_WIDTHS + SHORT_BANDS * rate + band / 3));
    }
  }
}
