// Reads the scale factors of a granule, and scales its lines by them.

import { LINES, LONG, MOST_BANDS } from './bands';
import { take } from './bits';
import { Granule } from './granule';
import { mul } from './vectors';

/** The factors come in four runs, each of one width. In MPEG-1 the first two share a width, as do the last two. */
const MPEG1_WIDTHS = memory.data<u8>([
  0x00, 0x01, 0x02, 0x03, 0x30, 0x11, 0x12, 0x13, 0x21, 0x22, 0x23, 0x31, 0x32, 0x33, 0x42, 0x43,
]);

// biome-ignore format: the lengths of the runs in a long, a short and a mixed granule
const RUNS = memory.data<u8>([
  // MPEG-1
  6, 5, 5, 5,    9, 9, 6, 12,    8, 9, 6, 12,
  // MPEG-2
  6, 5, 5, 5,    9, 9, 9, 9,     6, 9, 9, 9,
  6, 5, 7, 3,    9, 9, 12, 6,    6, 9, 12, 6,
  11, 10, 0, 0,  18, 18, 0, 0,   15, 18, 0, 0,
  // MPEG-2, where the factors are positions of intensity stereo
  7, 7, 7, 0,    12, 12, 12, 0,  6, 15, 12, 0,
  6, 6, 6, 3,    12, 9, 9, 6,    6, 12, 9, 6,
  8, 8, 5, 0,    15, 12, 9, 0,   6, 18, 9, 0,
]);

/** What emphasis adds to the factor of each long band. */
const EMPHASIS = memory.data<u8>([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 3, 3, 2, 0]);

/** A gain is in quarters of an octave, up to 255. Factors and a window's gain take less than 256 from it. */
const LOWEST_GAIN = -256;
const UNIT_GAIN = 210;
const STEPS = memory.data(4 * 512, 4);

export function quarterOctaves(count: i32): f32 {
  return Math.exp((Math.LN2 / 4) * count) as f32;
}

export function prepareSteps(): void {
  for (let index = 0; index < 512; index++)
    store<f32>(STEPS + 4 * index, quarterOctaves(index + LOWEST_GAIN - UNIT_GAIN));
}

/** `widths` has a hexadecimal digit for each run and `kept` a bit, the first at the top. */
function readRuns(granule: Granule, row: i32, widths: i32, kept: i32): void {
  const runs = RUNS + 4 * (3 * row + granule.division);
  let band = 0;
  for (let run = 0; run < 4; run++) {
    const width = (widths >> (12 - 4 * run)) & 15;
    const end = band + (load<u8>(runs + run) as i32);
    if (kept & (8 >> run)) band = end;
    for (; band < end; band++) {
      store<u8>(granule.factors + band, inline.always(take(width)));
      store<u8>(granule.factorBits + band, width);
    }
  }
  // The highest band has none.
  store<u32>(granule.factors + band, 0);
}

/** Before a frame, so that no factor is kept from another. */
export function clearFactors(granule: Granule): void {
  for (let band = 0; band < MOST_BANDS; band += 8) store<u64>(granule.factors + band, 0);
}

/** `kept` says which runs are as in the granule before. */
export function readMpeg1Factors(granule: Granule, kept: i32): void {
  const both = load<u8>(MPEG1_WIDTHS + granule.factorWidths) as i32;
  readRuns(granule, 0, (both >> 4) * 0x1100 + (both & 15) * 0x11, granule.division === LONG ? kept : 0);
}

/** The widths are the digits of a number whose last three places have the given bases. */
function digitsOf(code: i32, second: i32, third: i32, fourth: i32): i32 {
  const three = code / fourth;
  const two = three / third;
  return ((two / second) << 12) | ((two % second) << 8) | ((three % third) << 4) | (code % fourth);
}

export function readMpeg2Factors(granule: Granule, arePositions: bool): void {
  const code = granule.factorWidths >> (arePositions ? 1 : 0);
  granule.hasEmphasis = code >= 500;
  if (arePositions) {
    if (code < 180) readRuns(granule, 4, digitsOf(code, 6, 6, 1), 0);
    else if (code < 244) readRuns(granule, 5, digitsOf(code - 180, 4, 4, 1), 0);
    else readRuns(granule, 6, digitsOf(code - 244, 3, 1, 1), 0);
  } else if (code < 400) readRuns(granule, 1, digitsOf(code, 5, 4, 4), 0);
  else if (code < 500) readRuns(granule, 2, digitsOf(code - 400, 5, 4, 1), 0);
  else readRuns(granule, 3, digitsOf(code - 500, 3, 1, 1), 0);
}

/** Fills the spectrum from the unscaled lines at `values`. */
export function scale(granule: Granule, values: usize): void {
  const bands = granule.bands;
  const spectrum = granule.spectrum;
  const usedBytes = 4 * granule.usedLines;
  const shift = granule.hasCoarseFactors ? 2 : 1;
  for (let band = 0; 4 * bands.start(band) < usedBytes; band++) {
    let gain = granule.gain - ((load<u8>(granule.factors + band) as i32) << shift);
    if (band >= bands.longCount) gain -= 8 * ((granule.windowGains >> (6 - 3 * ((band - bands.longCount) % 3))) & 7);
    else if (granule.hasEmphasis) gain -= (load<u8>(EMPHASIS + band) as i32) << shift;
    const step = v128.load32_splat(STEPS + 4 * (gain - LOWEST_GAIN));
    // What runs over into the next band is written again.
    for (let at = 4 * bands.start(band), end = min(usedBytes, 4 * bands.start(band + 1)); at < end; at += 16)
      v128.store(spectrum + at, mul(step, v128.load(values + at)));
  }
  for (let at = usedBytes; at < 4 * LINES; at += 16) v128.store(spectrum + at, f32x4.splat(0));
}
