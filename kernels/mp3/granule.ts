// One channel of one granule: what the side information says of it, and the memory that it is decoded in.

import { Bands, bandsOf, LINES, LONG, MIXED, SHORT } from './bands';
import { take } from './bits';

/** The block type of three short windows. The others are the long window, and those that lead to and from it. */
export const SHORT_BLOCK = 2;
/** A spectrum, with room for a vector that runs over. */
export const SPECTRUM_BYTES = 4 * LINES + 16;

@unmanaged
export class Granule {
  /** The length of its scale factors and its codes. */
  sizeBits: i32;
  /** The lines up to here are coded in pairs, in three regions with a table each. Quadruples of -1, 0 or 1 follow. */
  pairsEnd: i32;
  secondRegion: i32;
  thirdRegion: i32;
  /** Five bits for each region, the first at the top. */
  pairTables: i32;
  quadTable: i32;
  gain: i32;
  /** Three bits for each short window, the first at the top. */
  windowGains: i32;
  /** The code for the widths of the scale factors. */
  factorWidths: i32;
  hasCoarseFactors: bool;
  hasEmphasis: bool;
  blockType: i32;
  /** Whether the lowest two subbands have the long window, whatever the block type. */
  isMixed: bool;
  division: i32;
  bands: Bands;
  /** The spectrum is zero from this line on. */
  usedLines: i32;

  /** A byte for each band. */
  get factors(): usize {
    return changetype<usize>(this) + FACTORS_AT;
  }

  /** How many bits each of those had. */
  get factorBits(): usize {
    return changetype<usize>(this) + FACTOR_BITS_AT;
  }

  get spectrum(): usize {
    return changetype<usize>(this) + SPECTRUM_AT;
  }

  /** Reads its side information, and says whether that can be right. */
  read(rate: i32): bool {
    const isMpeg1 = rate < 3;
    const long = bandsOf(rate, LONG);
    this.sizeBits = take(12);
    this.pairsEnd = 2 * take(9);
    this.gain = take(8);
    this.factorWidths = take(isMpeg1 ? 4 : 9);
    const switches = take(1) !== 0;
    this.blockType = switches ? take(2) : 0;
    this.isMixed = switches && take(1) !== 0;
    this.division = this.blockType !== SHORT_BLOCK ? LONG : this.isMixed ? MIXED : SHORT;
    this.bands = bandsOf(rate, this.division);
    if (switches) {
      this.pairTables = take(10) << 5;
      this.windowGains = take(9);
      this.secondRegion = this.division === LONG ? long.start(8) : bandsOf(rate, SHORT).start(9);
      this.thirdRegion = LINES;
    } else {
      this.pairTables = take(15);
      const second = take(4) + 1;
      this.secondRegion = long.start(second);
      this.thirdRegion = long.start(min(long.count, second + take(3) + 1));
    }
    this.hasEmphasis = isMpeg1 && take(1) !== 0;
    this.hasCoarseFactors = take(1) !== 0;
    this.quadTable = take(1);
    return this.pairsEnd <= LINES && (!switches || this.blockType !== 0);
  }

  /** Makes it a long block of silence. */
  silence(rate: i32): void {
    this.blockType = 0;
    this.isMixed = false;
    this.division = LONG;
    this.bands = bandsOf(rate, LONG);
    this.usedLines = 0;
  }
}

const FACTORS_AT = 80;
const FACTOR_BITS_AT = FACTORS_AT + 48;
const SPECTRUM_AT = FACTOR_BITS_AT + 48;
const GRANULE_BYTES = SPECTRUM_AT + SPECTRUM_BYTES;
const GRANULES = memory.data(2 * GRANULE_BYTES, 16);

export function granuleOf(channel: i32): Granule {
  return changetype<Granule>(GRANULES + channel * GRANULE_BYTES);
}
