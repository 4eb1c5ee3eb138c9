// Puts a spectrum in the order of its 32 subbands of 18 lines, and undoes the aliasing between them.

import { LONG, MIXED } from './bands';
import { Granule, SPECTRUM_BYTES } from './granule';
import { add, mul, reversed, sub } from './vectors';

export const SUBBAND_LINES = 18;
export const SUBBAND_BYTES = 4 * SUBBAND_LINES;

/** The tangents of the eight rotations across a boundary: ISO/IEC 11172-3, table B.9. */
const TANGENTS = memory.data<f64>([-0.6, -0.535, -0.33, -0.185, -0.095, -0.041, -0.0142, -0.0037]);
/** Their cosines, and then their sines. */
const ROTATIONS = memory.data(64, 16);
const SCRATCH = memory.data(SPECTRUM_BYTES, 16);

export function prepareRotations(): void {
  for (let index = 0; index < 8; index++) {
    const tangent = load<f64>(TANGENTS + 8 * index);
    const cosine = 1 / Math.sqrt(1 + tangent * tangent);
    store<f32>(ROTATIONS + 4 * index, cosine as f32);
    store<f32>(ROTATIONS + 4 * index, (tangent * cosine) as f32, 32);
  }
}

/** A short band comes a window at a time. Afterwards the three windows of each line lie side by side. */
function interleaveWindows(granule: Granule): void {
  const bands = granule.bands;
  const spectrum = granule.spectrum;
  const first = bands.start(bands.longCount);
  let band = bands.longCount;
  for (; bands.start(band) < granule.usedLines; band += 3) {
    const widthBytes = 4 * (bands.start(band + 1) - bands.start(band));
    let to = SCRATCH + 4 * bands.start(band);
    for (let from = spectrum + 4 * bands.start(band), end = from + widthBytes; from < end; from += 4, to += 12) {
      store<f32>(to, load<f32>(from));
      store<f32>(to, load<f32>(from + widthBytes), 4);
      store<f32>(to, load<f32>(from + 2 * widthBytes), 8);
    }
  }
  granule.usedLines = bands.start(band);
  memory.copy(spectrum + 4 * first, SCRATCH + 4 * first, 4 * (granule.usedLines - first));
}

/** Rotates four lines above a boundary with those as far below it. */
function rotate(below: usize, above: usize, cosines: v128, sines: v128): void {
  const lower = reversed(v128.load(below));
  const upper = v128.load(above);
  v128.store(below, reversed(sub(mul(lower, cosines), mul(upper, sines))));
  v128.store(above, add(mul(upper, cosines), mul(lower, sines)));
}

/** Returns how many subbands may hold anything. */
export function arrangeSubbands(granule: Granule): i32 {
  if (granule.usedLines === 0) return 0;
  if (granule.division !== LONG) interleaveWindows(granule);
  const used = (granule.usedLines + SUBBAND_LINES - 1) / SUBBAND_LINES;
  const boundaries = granule.division === LONG ? min(used, 31) : granule.division === MIXED ? 1 : 0;
  for (let boundary = 1; boundary <= boundaries; boundary++) {
    const at = granule.spectrum + boundary * SUBBAND_BYTES;
    inline.always(rotate(at - 16, at, v128.load(ROTATIONS), v128.load(ROTATIONS, 32)));
    inline.always(rotate(at - 32, at + 16, v128.load(ROTATIONS, 16), v128.load(ROTATIONS, 48)));
  }
  return max(used, boundaries + 1);
}
