// AssemblyScript. Decodes one FLAC frame, by RFC 9639, in the steps of flac/. src/formats/coded/flac-kernel.ts is the caller,
// and draws the memory. It is built with and without SIMD, and the reference decoder is the oracle of its tests.

import { at, end, moveTo } from './flac/bits';
import { crc } from './flac/crc';
import { LEFT_SIDE, put, SIDE_RIGHT, unmix } from './flac/output';
import { restore } from './flac/predict';
import { fitsLanes, writeStereo } from './flac/stereo';
import { readSubframe, subframeOf } from './flac/subframe';

export { mirror } from './flac/bits';
export { prepare } from './flac/crc';

const BAD = -1;
const CUT_SHORT = -2;

function writePair(planes: i32, frames: i32, layout: i32, bits: i32, out: i32): void {
  const first = subframeOf(0);
  const second = subframeOf(1);
  if (ASC_FEATURE_SIMD) {
    if (fitsLanes(first, second, frames, bits)) {
      writeStereo(first, second, planes + 16 * frames, frames, layout, bits, out);
      return;
    }
  }
  const bytes = (bits + 7) >> 3;
  restore(first, frames);
  restore(second, frames);
  if (layout >= LEFT_SIDE) unmix(first.plane, second.plane, frames, layout);
  put(first.plane, frames, out, 2 * bytes, bytes, 8 * bytes - bits);
  put(second.plane, frames, out + bytes, 2 * bytes, bytes, 8 * bytes - bits);
}

/**
 * Decodes the frame that lies `start` bytes into the input, and whose subframes lie at `body`. Returns where it ends,
 * or BAD, or CUT_SHORT if the input ends first. `planes` has room for four channels of i64.
 */
export function frame(
  input: i32,
  start: i32,
  body: i32,
  frames: i32,
  layout: i32,
  bits: i32,
  planes: i32,
  out: i32,
): i32 {
  const channels = layout >= LEFT_SIDE ? 2 : layout + 1;
  const bytes = (bits + 7) >> 3;
  moveTo(8 * body);
  for (let channel = 0; channel < channels; channel++) {
    const isSide = layout >= LEFT_SIDE && channel === (layout === SIDE_RIGHT ? 0 : 1);
    const subframe = subframeOf(channel & 1);
    const whole = readSubframe(subframe, planes + 8 * frames * (channel & 1), frames, isSide ? bits + 1 : bits);
    if (at + 16 > end) return CUT_SHORT;
    if (!whole) return BAD;
    if (channels === 2) continue;
    restore(subframe, frames);
    put(subframe.plane, frames, out + channel * bytes, channels * bytes, bytes, 8 * bytes - bits);
  }
  const stop = ((at + 7) >> 3) + 2;
  if (8 * stop > end) return CUT_SHORT;
  if (crc(input + start, input + stop) !== 0) return BAD;
  if (channels === 2) writePair(planes, frames, layout, bits, out);
  return stop;
}
