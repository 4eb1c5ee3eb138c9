// What the four bytes of an "integer" sample really hold. Writers differ, and their headers look alike, so the audio decides.

import type { Chunk } from '../chunks/chain.ts';
import type { Dialect } from '../chunks/dialect.ts';
import type { Encoding } from '../encodings.ts';
import { encodingNamed } from '../encodings.ts';
import type { HeaderReader } from '../header-reader.ts';

/** Most files show at a glance that they are what they say. */
const GLANCE = { places: 8, words: 1024 };
/** Before a header is overruled, much more is looked at. */
const STUDY = { places: 256, words: 4096 };
const LOW_WIDTHS = [16, 18, 20, 24];
const FLOAT_BIAS = 127;
/** A float's exponent lies between these in any audio but the last of a fade. An integer's top bits seldom do. */
const [LEAST_EXPONENT, MOST_EXPONENT] = [FLOAT_BIAS - 48, FLOAT_BIAS + 26];
/** Audio that stays under this might as well be very quiet 32-bit audio. It is -30 dB in 24 bits. */
const LEAST_LOW_PEAK = 2 ** 18;
const LEAST_LOW_WORDS = 1024;

/** What has been seen of some words. */
class Words {
  count = 0;
  /** The bits that any has set, and the same of their sizes. */
  bits = 0;
  sizeBits = 0;
  /** How many are not zero as floats, how many of those are no likely float, and the exponents of the rest. */
  sounding = 0;
  unlikely = 0;
  readonly exponents = new Uint8Array(256);

  constructor(reader: HeaderReader, { bigEndian }: Dialect, data: Chunk, { places, words }: typeof GLANCE) {
    const all = Math.floor(data.sizeBytes / 4);
    const step = Math.max(words, Math.floor(all / places));
    for (let first = 0; first < all; first += step) {
      const bytes = reader.bytes(data.offsetBytes + 4 * first, 4 * Math.min(words, all - first));
      const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
      for (let at = 0; at + 4 <= bytes.length; at += 4) this.add(view.getInt32(at, !bigEndian));
    }
  }

  /** Whether every word holds a sample of this width at its low end, under its sign or under zeros. */
  areLow(width: number): boolean {
    return this.sizeBits >>> (width - 1) === 0 || this.bits >>> width === 0;
  }

  /** The largest float is under 2 to the power of this. Undefined if they are no floats. */
  get floatPeak(): number | undefined {
    const spread = this.exponents.reduce((sum, seen) => sum + seen, 0);
    const likely = spread >= 4 && this.bits < 0 && this.unlikely <= this.sounding / 50;
    return likely ? this.exponents.lastIndexOf(1) - FLOAT_BIAS + 1 : undefined;
  }

  private add(word: number): void {
    const exponent = (word >>> 23) & 255;
    this.count++;
    this.bits |= word;
    this.sizeBits |= word ^ (word >> 31);
    if (word << 1 === 0) return;
    this.sounding++;
    if (exponent < LEAST_EXPONENT || exponent > MOST_EXPONENT) this.unlikely++;
    else this.exponents[exponent] = 1;
  }
}

export interface WordAudio {
  /** How samples of `bits` bits, fewer than 32, lie in four bytes. Undefined if they fit every way, as silence does, or none. */
  narrow(bits: number): Encoding | undefined;
  /** What audio that is said to be 32-bit integers is, if it is plainly something else. */
  mislabelled(mayBeLow: boolean): Encoding | undefined;
}

export function wordAudio(reader: HeaderReader, dialect: Dialect, data: Chunk): WordAudio {
  const seen = (amount: typeof GLANCE): Words => new Words(reader, dialect, data, amount);
  return {
    narrow(bits) {
      const words = seen(GLANCE);
      if (bits === 24 && words.floatPeak !== undefined && words.floatPeak > 4) return 'f24.0';
      if ((words.bits & 255) === 0) return words.sizeBits >>> 24 === 0 ? undefined : 's32';
      // Narrower samples may also lie at the top of the low three bytes, and then leave the bits under them clear.
      const isOwnWidth = LOW_WIDTHS.includes(bits) && words.areLow(bits) && (words.bits & (2 ** (24 - bits) - 1)) !== 0;
      return isOwnWidth ? encodingNamed(`s${bits}in32`) : words.areLow(24) ? 's24in32' : undefined;
    },
    mislabelled(mayBeLow) {
      const glance = seen(GLANCE);
      if (glance.floatPeak === undefined && !(mayBeLow && glance.areLow(24))) return undefined;
      const words = seen(STUDY);
      if (words.floatPeak !== undefined)
        return words.floatPeak <= 3 ? 'f32' : words.floatPeak <= 17 ? 'f16.8' : 'f24.0';
      const usesAll = (words.bits & 1) === 1 && words.sizeBits >= LEAST_LOW_PEAK && words.count >= LEAST_LOW_WORDS;
      return mayBeLow && usesAll && words.areLow(24) ? 's24in32' : undefined;
    },
  };
}
