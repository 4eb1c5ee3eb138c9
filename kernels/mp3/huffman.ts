// Reads the Huffman codes of a granule, as signed magnitudes to the power of 4/3.

import { LINES } from './bands';
import { moveTo, peek, position } from './bits';
import { ESCAPE_BITS } from './codes';
import { Granule, SPECTRUM_BYTES } from './granule';
import { FIRST_BITS, LOOKUPS, POWERS, pairLookup, QUAD_BITS, quadLookup, VALUES } from './lookups';

/** The lines of the granule that was read last, before they are scaled. */
export const UNSCALED = memory.data(SPECTRUM_BYTES, 16);

function pairEntry(lookup: usize, window: u64): u32 {
  const entry = load<u32>(lookup + (((window >>> (64 - FIRST_BITS)) as u32) << 2));
  if (entry & 255) return entry;
  const index = ((window << FIRST_BITS) >>> (64 - (entry >> 8))) as u32;
  return load<u32>(((entry >> 16) + index) << 2, LOOKUPS);
}

function pairOf(entry: u32, window: u64): u64 {
  return load<u64>((entry >> 16) + ((((window << (entry >> 8)) >>> 62) as u32) << 3), VALUES);
}

/** A code and its signs have at most 21 bits, so one load is enough for two. */
function readPairs(lookup: usize, to: usize, stop: usize, endBit: i32): void {
  let bit = position;
  while (to < stop && bit <= endBit) {
    const window = inline.always(peek(bit));
    const entry = inline.always(pairEntry(lookup, window));
    store<u64>(to, inline.always(pairOf(entry, window)));
    bit += entry & 255;
    if (to + 8 === stop) break;
    const rest = window << entry;
    const next = inline.always(pairEntry(lookup, rest));
    store<u64>(to, inline.always(pairOf(next, rest)), 8);
    bit += next & 255;
    to += 16;
  }
  moveTo(bit);
}

/** Stores one value of a pair, whose escape and sign start `window`, and returns how many bits they have. */
function readEscaped(to: usize, value: u32, escapeBits: u32, window: u64): u32 {
  const bits = ((value + 1) >> 4) * escapeBits;
  const tail = (window >>> (63 - bits)) as u32;
  const hasSign = (value !== 0) as u32;
  store<u32>(to, load<u32>((value + (tail >> 1)) << 2, POWERS) | ((tail & hasSign) << 31));
  return bits + hasSign;
}

function readLargePairs(lookup: usize, escapeBits: u32, to: usize, stop: usize, endBit: i32): void {
  let bit = position;
  for (; to < stop && bit <= endBit; to += 8) {
    const window = inline.always(peek(bit));
    const entry = inline.always(pairEntry(lookup, window));
    const x = entry >> 25;
    const y = (entry >> 21) & 15;
    if (((x + 1) | (y + 1)) < 16) {
      store<u64>(to, inline.always(pairOf(entry, window)));
      bit += entry & 255;
    } else {
      let bits = (entry >> 8) & 255;
      bits += inline.always(readEscaped(to, x, escapeBits, window << bits));
      bit += bits + inline.always(readEscaped(to + 4, y, escapeBits, window << bits));
    }
  }
  moveTo(bit);
}

function readRegion(table: i32, from: i32, to: i32, endBit: i32): void {
  const lookup = pairLookup(table);
  const escapeBits = load<u8>(ESCAPE_BITS + table);
  if (lookup === 0) for (let line = from; line < to; line += 2) store<u64>(4 * line, 0, UNSCALED);
  else if (escapeBits === 0) readPairs(lookup, UNSCALED + 4 * from, UNSCALED + 4 * to, endBit);
  else readLargePairs(lookup, escapeBits, UNSCALED + 4 * from, UNSCALED + 4 * to, endBit);
}

/** They go on to the end of the bits, and one that passes it is stuffing. Returns the line after the last. */
function readQuads(lookup: usize, line: i32, endBit: i32): i32 {
  for (let bit = position; line + 4 <= LINES; line += 4) {
    const window = inline.always(peek(bit));
    const entry = load<u32>(lookup + (((window >>> (64 - QUAD_BITS)) as u32) << 2));
    bit += entry & 255;
    if (bit > endBit) break;
    const signs = ((window << (entry >> 8)) >>> 60) as u32;
    v128.store(4 * line, v128.load((entry >> 16) + (signs << 4), VALUES), UNSCALED);
  }
  return line;
}

/** Fills UNSCALED up to the granule's `usedLines`, and says whether its pairs ended by `endBit`. */
export function readLines(granule: Granule, endBit: i32): bool {
  const second = min(granule.secondRegion, granule.pairsEnd);
  const third = min(granule.thirdRegion, granule.pairsEnd);
  readRegion(granule.pairTables >> 10, 0, second, endBit);
  readRegion((granule.pairTables >> 5) & 31, second, third, endBit);
  readRegion(granule.pairTables & 31, third, granule.pairsEnd, endBit);
  if (position > endBit) return false;
  granule.usedLines = readQuads(quadLookup(granule.quadTable), granule.pairsEnd, endBit);
  return true;
}
