// Turns the Huffman codes into tables that are looked up by the next bits of the stream. An entry is four bytes:
//
//     | bits of the code and its signs | bits of the code | where its values lie in VALUES, as u16 |
//
// A code longer than FIRST_BITS has a second table. Its entry in the first is:
//
//     | 0 | bits that the second is looked up by | its place in LOOKUPS, in entries, as u16 |

import { CODE_BITS, CODES, SIDES } from './codes';

export const FIRST_BITS = 10;
export const QUAD_BITS = 6;
const FIRST_ENTRIES = 1 << FIRST_BITS;
/** Fifteen tables of pairs, with room for their second tables and for the two of quadruples. */
export const LOOKUPS = memory.data(4 * 18 * FIRST_ENTRIES, 16);
/** Where each of the 32 tables of pairs starts, or 0 if its lines are all zero, and then the two of quadruples. */
const STARTS = memory.data(4 * 34, 4);

/** For each pair, two floats for each value of the two bits after its code. Then the same for quadruples and four bits. */
export const VALUES = memory.data(256 * 32 + 16 * 256, 16);
const QUADS_AT = 256 * 32;
const MAGNITUDES = 15 + (1 << 13);
/** Each magnitude to the power of 4/3. */
export const POWERS = memory.data(4 * MAGNITUDES, 4);

export function pairLookup(table: i32): usize {
  return load<u32>(STARTS + 4 * table);
}

export function quadLookup(table: i32): usize {
  return load<u32>(STARTS + 4 * (32 + table));
}

/** Fills every entry of a table of `tableBits` that starts with a code. */
function spread(lookup: usize, tableBits: i32, code: i32, codeBits: i32, entry: i32): void {
  const spare = tableBits - codeBits;
  for (let index = code << spare; index < (code + 1) << spare; index++) store<i32>(lookup + 4 * index, entry);
}

function entryOf(codeBits: i32, signs: i32, valuesAt: i32): i32 {
  return (codeBits + signs) | (codeBits << 8) | (valuesAt << 16);
}

/** Makes the table of the codes from number `first` on, and returns where it ends. */
function preparePairs(lookup: usize, first: i32, side: i32): usize {
  let end = lookup + 4 * FIRST_ENTRIES;
  for (let index = first; index < first + side * side; index++) {
    const more = (load<u8>(CODE_BITS + index) as i32) - FIRST_BITS;
    if (more <= 0) continue;
    const link = lookup + 4 * ((load<u16>(CODES + 2 * index) as i32) >> more);
    store<u8>(link, max(more, load<u8>(link, 1) as i32), 1);
  }
  for (let link = lookup; link < lookup + 4 * FIRST_ENTRIES; link += 4) {
    if (load<u8>(link, 1) === 0) continue;
    store<u16>(link, (end - LOOKUPS) / 4, 2);
    end += 4 << (load<u8>(link, 1) as i32);
  }
  for (let pair = 0; pair < side * side; pair++) {
    const code = load<u16>(CODES + 2 * (first + pair)) as i32;
    const bits = load<u8>(CODE_BITS + first + pair) as i32;
    const x = pair / side;
    const y = pair % side;
    const entry = entryOf(bits, min(x, 1) + min(y, 1), 32 * (16 * x + y));
    const more = bits - FIRST_BITS;
    if (more <= 0) spread(lookup, FIRST_BITS, code, bits, entry);
    else {
      const link = lookup + 4 * (code >> more);
      spread(LOOKUPS + 4 * (load<u16>(link, 2) as i32), load<u8>(link, 1), code & ((1 << more) - 1), more, entry);
    }
  }
  return end;
}

/** Stores `count` values, whose magnitudes have `bits` each in `packed`. Each that is not 0 takes the next of `signs`. */
function storeValues(to: usize, count: i32, packed: i32, bits: i32, signs: i32): void {
  for (let index = 0, sign = 1 << (count - 1); index < count; index++) {
    const magnitude = (packed >> (bits * (count - 1 - index))) & ((1 << bits) - 1);
    if (magnitude === 0) continue;
    const value = load<f32>(POWERS + 4 * magnitude);
    store<f32>(to + 4 * index, signs & sign ? -value : value);
    sign >>= 1;
  }
}

export function prepareLookups(): void {
  for (let value = 0; value < MAGNITUDES; value++) store<f32>(POWERS + 4 * value, (Math.cbrt(value) * value) as f32);
  for (let index = 0; index < 4 * 256; index++) storeValues(VALUES + 8 * index, 2, index >> 2, 4, index & 3);
  for (let index = 0; index < 256; index++) storeValues(VALUES + QUADS_AT + 16 * index, 4, index >> 4, 1, index & 15);
  let lookup = LOOKUPS;
  let first = 0;
  for (let table = 0; table < 32; table++) {
    const side = load<u8>(SIDES + table) as i32;
    store<u32>(STARTS + 4 * table, side > 0 ? lookup : table > 16 ? pairLookup(table - 1) : 0);
    if (side > 0) lookup = preparePairs(lookup, first, side);
    first += side * side;
  }
  for (let table = 32; table < 34; table++, lookup += 4 << QUAD_BITS) {
    store<u32>(STARTS + 4 * table, lookup);
    for (let quad = 0; quad < 16; quad++, first++) {
      const bits = load<u8>(CODE_BITS + first) as i32;
      spread(lookup, QUAD_BITS, load<u16>(CODES + 2 * first), bits, entryOf(bits, popcnt(quad), QUADS_AT + 256 * quad));
    }
  }
}
