// Turns the two spectra of joint stereo into left and right.

import { Granule } from './granule';
import { quarterOctaves } from './scale-factors';
import { add, mul, sub } from './vectors';

/** The bits of a frame's head that say which kinds it uses. */
export const INTENSITY = 1;
const MID_SIDE = 2;

/** The gains of left and right for each position: in MPEG-1, and in the finer and the coarser steps of MPEG-2. */
const PANS = memory.data(3 * 16 * 8, 8);

export function preparePans(): void {
  for (let position = 0; position < 7; position++) {
    const angle = (Math.PI / 12) * position;
    const left = Math.sin(angle) / (Math.sin(angle) + Math.cos(angle));
    store<f32>(PANS + 8 * position, left as f32);
    store<f32>(PANS + 8 * position, (1 - left) as f32, 4);
  }
  for (let index = 16; index < 48; index++) {
    const position = index % 16;
    const lesser = quarterOctaves(-(index / 16) * ((position + 1) >> 1));
    store<f32>(PANS + 8 * index, position & 1 ? lesser : 1);
    store<f32>(PANS + 8 * index, position & 1 ? 1 : lesser, 4);
  }
}

function unmix(left: usize, right: usize, from: i32, to: i32): void {
  const half = f32x4.splat(Math.SQRT1_2 as f32);
  for (let at = 4 * from; at < 4 * to; at += 16) {
    const mid = v128.load(left + at);
    const side = v128.load(right + at);
    const sum = mul(half, add(mid, side));
    const difference = mul(half, sub(mid, side));
    if (at + 8 === 4 * to) {
      v128.store64_lane(left + at, sum, 0);
      v128.store64_lane(right + at, difference, 0);
    } else {
      v128.store(left + at, sum);
      v128.store(right + at, difference);
    }
  }
}

function pan(left: usize, right: usize, from: i32, to: i32, gains: usize): void {
  for (let at = 4 * from; at < 4 * to; at += 4) {
    const value = load<f32>(left + at);
    store<f32>(left + at, value * load<f32>(gains));
    store<f32>(right + at, value * load<f32>(gains, 4));
  }
}

function isSilent(spectrum: usize, from: i32, to: i32): bool {
  while (from < to && load<f32>(spectrum + 4 * from) === 0) from++;
  return from === to;
}

/**
 * Where a band lies between left and right, or -1 if it is not placed. In MPEG-2 the standard says that of the highest
 * value of any width, but ffmpeg and libmpg123 both place those of one, two and four bits, and so does this.
 */
function positionOf(right: Granule, band: i32, isMpeg1: bool): i32 {
  const position = load<u8>(right.factors + band) as i32;
  if (isMpeg1) return position >= 7 ? -1 : position;
  return position >= 16 || (position === 7 && load<u8>(right.factorBits + band) === 3) ? -1 : position;
}

/** Above the last line of the right channel, in each window, its scale factors say where the left one lies. */
function spreadIntensity(left: Granule, right: Granule, isMpeg1: bool, hasMidSide: bool): void {
  const bands = right.bands;
  const windows = bands.longCount === bands.count ? 1 : 3;
  const pans = PANS + (isMpeg1 ? 0 : 128 << (right.factorWidths & 1));
  // A bit for each window in which a line has been met.
  let heard = 0;
  for (let band = bands.count - 1; band >= 0; band--) {
    const from = bands.start(band);
    const to = bands.start(band + 1);
    const own = band < bands.longCount ? 7 : 1 << ((band - bands.longCount) % 3);
    if (!(heard & own) && !isSilent(right.spectrum, from, to)) heard |= own;
    // The highest band goes with the one below.
    const position = positionOf(right, band + windows < bands.count ? band : band - windows, isMpeg1);
    if (!(heard & own) && position >= 0) pan(left.spectrum, right.spectrum, from, to, pans + 8 * position);
    else if (hasMidSide) unmix(left.spectrum, right.spectrum, from, to);
  }
}

export function separate(left: Granule, right: Granule, kinds: i32, isMpeg1: bool): void {
  const usedLines = max(left.usedLines, right.usedLines);
  if (kinds & INTENSITY) spreadIntensity(left, right, isMpeg1, (kinds & MID_SIDE) !== 0);
  else unmix(left.spectrum, right.spectrum, 0, usedLines);
  left.usedLines = usedLines;
  right.usedLines = usedLines;
}
