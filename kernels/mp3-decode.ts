// AssemblyScript. Decodes frames of MPEG audio Layer III, by ISO/IEC 11172-3 and 13818-3, in the steps of mp3/.
// src/formats/coded/mp3-kernel.ts is the caller. libmpg123 is its fallback, and with ffmpeg the oracle of its tests.

import { LINES, prepareBands } from './mp3/bands';
import {
  emptyReservoir,
  heldBytes,
  keepData,
  loadFrame,
  MOST_FRAME_BYTES,
  moveTo,
  OWN_AT,
  position,
  take,
} from './mp3/bits';
import { granuleOf } from './mp3/granule';
import { readLines, UNSCALED } from './mp3/huffman';
import { clearOverlap, forkChannel, mergeChannels, prepareImdct, transform } from './mp3/imdct';
import { prepareLookups } from './mp3/lookups';
import { clearFactors, prepareSteps, readMpeg1Factors, readMpeg2Factors, scale } from './mp3/scale-factors';
import { INTENSITY, preparePans, separate } from './mp3/stereo';
import { arrangeSubbands, prepareRotations } from './mp3/subbands';
import { clearHistory, prepareSynthesis, synthesize } from './mp3/synthesis';

/** Where the caller puts a frame, and finds its audio as interleaved f32. */
export const INPUT = memory.data(MOST_FRAME_BYTES + 16, 16);
export const OUTPUT = memory.data(2 * 8 * LINES, 16);

// What the frame's head says. The rates are numbered as in mp3/bands.ts.
let rate = 0;
let channels = 0;
let jointKinds = 0;
/** Where the main data of the next granule starts, and where that of the frame ends. */
let nextBit = 0;
let lastBit = 0;

export function prepare(): void {
  prepareBands();
  prepareLookups();
  prepareSteps();
  preparePans();
  prepareRotations();
  prepareImdct();
  prepareSynthesis();
}

/** Forgets every frame so far. */
export function reset(): void {
  emptyReservoir();
  clearOverlap();
  clearHistory();
}

/** Reads the spectrum of one channel, whose side information is next, and says whether it is whole. */
function readChannel(channel: i32, keptFactors: i32): bool {
  const granule = granuleOf(channel);
  if (!granule.read(rate) || nextBit + granule.sizeBits > lastBit) return false;
  const sideBit = position;
  moveTo(nextBit);
  nextBit += granule.sizeBits;
  if (granule.sizeBits === 0) {
    // Some encoders leave the other fields of a silent granule as they were.
    granule.usedLines = 0;
    clearFactors(granule);
  } else {
    if (rate < 3) readMpeg1Factors(granule, keptFactors);
    else readMpeg2Factors(granule, channel === 1 && (jointKinds & INTENSITY) !== 0);
    if (!readLines(granule, nextBit)) return false;
  }
  scale(granule, UNSCALED);
  moveTo(sideBit);
  return true;
}

/** Reads the spectra of a granule. `keptFactors` has four bits for each channel, the first at the top. */
function readGranule(keptFactors: i32): bool {
  for (let channel = 0; channel < channels; channel++) {
    if (!readChannel(channel, (keptFactors >> (4 * (channels - 1 - channel))) & 15)) return false;
  }
  if (jointKinds !== 0) separate(granuleOf(0), granuleOf(1), jointKinds, rate < 3);
  return true;
}

function writeGranule(out: usize, outChannels: i32): void {
  const first = granuleOf(0);
  const subbands = arrangeSubbands(first);
  if (channels > outChannels) forkChannel();
  transform(first, subbands, 0);
  if (channels === 2) transform(granuleOf(1), arrangeSubbands(granuleOf(1)), 1);
  else if (outChannels === 2) transform(first, subbands, 1);
  if (channels > outChannels) mergeChannels();
  if (outChannels === 1) synthesize<f32>(out);
  else synthesize<f64>(out);
}

/**
 * Decodes the frame at INPUT, whose head is sound, to so many channels. Returns false if it is damaged, and is then silent
 * from the damaged granule on. One whose data starts before the first frame that was given is silent, but not damaged.
 */
export function decode(sizeBytes: i32, outChannels: i32): bool {
  const version = (load<u8>(INPUT, 1) >> 3) & 3;
  const mode = load<u8>(INPUT, 3) as i32;
  const isMpeg1 = version === 3;
  rate = (isMpeg1 ? 0 : version === 2 ? 3 : 6) + ((load<u8>(INPUT, 2) >> 2) & 3);
  channels = mode >> 6 === 3 ? 1 : 2;
  jointKinds = mode >> 6 === 1 ? (mode >> 4) & 3 : 0;
  // A check of two bytes may follow the head. Encoders have got it wrong, so it is not looked at.
  const sideAt = load<u8>(INPUT, 1) & 1 ? 4 : 6;
  const dataAt = sideAt + (isMpeg1 ? (channels === 1 ? 17 : 32) : channels === 1 ? 9 : 17);
  const dataBytes = max(0, sizeBytes - dataAt);
  loadFrame(INPUT + sideAt, INPUT + dataAt, dataBytes);

  const borrowedBytes = take(isMpeg1 ? 9 : 8);
  // These bits are for private use.
  take(isMpeg1 ? 7 - 2 * channels : channels);
  const keptFactors = isMpeg1 ? take(4 * channels) : 0;
  nextBit = 8 * (OWN_AT - borrowedBytes);
  lastBit = 8 * (OWN_AT + dataBytes);
  clearFactors(granuleOf(0));
  clearFactors(granuleOf(1));
  const hasData = borrowedBytes <= heldBytes;
  const granules = isMpeg1 ? 2 : 1;
  let isWhole = true;
  for (let index = 0; index < granules; index++) {
    if (hasData && isWhole) isWhole = readGranule(index === 0 ? 0 : keptFactors);
    for (let channel = 0; !(hasData && isWhole) && channel < channels; channel++) granuleOf(channel).silence(rate);
    writeGranule(OUTPUT + 4 * LINES * outChannels * index, outChannels);
  }
  keepData(dataBytes);
  return isWhole;
}
