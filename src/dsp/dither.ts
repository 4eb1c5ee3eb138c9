import { Random } from './random.ts';

/** So many samples in a row that need no rounding are taken to be untouched audio, and not chance. */
const EXACT_RUN = 8;

/**
 * Triangular dither, two steps wide, for samples on their way to integers of `bits` bits.
 *
 * Only stretches that would lose bits get it. Audio that already fits, digital silence included, stays exact
 * even when it lies next to audio that does not.
 */
export class Dither {
  /** Whether any sample has been changed. */
  used = false;
  private readonly random: Random;
  private readonly scale: number;

  constructor(
    bits: number,
    private readonly channels: number,
    seed = 1,
  ) {
    this.random = new Random(seed);
    this.scale = 2 ** (bits - 1);
  }

  /** Adds noise in place to interleaved samples. */
  apply(samples: Float64Array): void {
    const { channels, scale, random } = this;
    for (let channel = 0; channel < channels; channel++) {
      let lastInexact = Number.NEGATIVE_INFINITY;
      for (let i = channel; i < samples.length; i += channels) {
        const steps = samples[i] * scale;
        if (steps === Math.floor(steps)) continue;
        const from = i - lastInexact <= EXACT_RUN * channels ? lastInexact + channels : i;
        for (let j = from; j <= i; j += channels) samples[j] += (random.next() - random.next()) / scale;
        lastInexact = i;
      }
      if (lastInexact >= 0) this.used = true;
    }
  }
}
