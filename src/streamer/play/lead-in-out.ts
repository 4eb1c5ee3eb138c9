// The few milliseconds that lead into and out of playback with no click.
import { reverseFrames } from '../../dsp/index.ts';
import { FADE_SECONDS, fadeGain, type Layout } from '../output.ts';

// Sound that starts or ends in the middle of a wave clicks. A fade would cure that by changing the very samples that
// the user wants to judge, and playing their real neighbours would let in what lies outside the selection. So the
// samples stay as they are, and a few made-up milliseconds lead from silence into them, or from them into silence.

/** How much of the audio at an edge is looked at. */
export const CONTEXT_FRAMES = 512;
const ORDER = 16;
/** A jump below -60 dB is left alone. */
const SMALLEST_JUMP = 0.001;

/** The weights with which the last samples foretell the next, newest first, by Burg's method. It is always stable. */
function predictor(samples: Float64Array): number[] {
  const [forward, backward] = [samples.slice(), samples.slice()];
  let weights: number[] = [];
  for (let order = 1; order <= Math.min(ORDER, samples.length - 1); order++) {
    let [product, energy] = [0, 0];
    for (let i = order; i < samples.length; i++) {
      product += forward[i] * backward[i - 1];
      energy += forward[i] ** 2 + backward[i - 1] ** 2;
    }
    if (!(energy > 1e-12)) break;
    const reflection = (2 * product) / energy;
    weights = [...weights.map((weight, i, last) => weight - reflection * last[order - 2 - i]), reflection];
    for (let i = samples.length - 1; i >= order; i--) {
      backward[i] = backward[i - 1] - reflection * forward[i];
      forward[i] -= reflection * backward[i - 1];
    }
  }
  return samples.length === 1 ? [1] : weights;
}

/** Whether silence after `samples` makes a larger difference of some order up to `orders` than any within them. */
function jumps(samples: Float64Array, orders: number): boolean {
  let row = [...samples, 0, 0];
  for (let order = 1; order <= orders; order++) {
    row = row.slice(1).map((sample, i) => sample - row[i]);
    const sizes = row.map(Math.abs);
    if (Math.max(...sizes.slice(-2)) > Math.max(SMALLEST_JUMP, ...sizes.slice(0, -2))) return true;
  }
  return false;
}

/**
 * What leads from the end of `samples` into silence: nothing, where that would not be heard as a click.
 * With `corners`, a sudden change of slope counts as one too.
 */
export function bridgeAfter(samples: Float64Array, { channels, sampleRate }: Layout, corners = true): Float64Array {
  const context = samples.subarray(Math.max(0, samples.length - CONTEXT_FRAMES * channels));
  const rows = Array.from({ length: channels }, (_, channel) =>
    Float64Array.from({ length: context.length / channels }, (_, frame) => context[frame * channels + channel]),
  );
  if (!rows.some((row) => jumps(row, corners ? 2 : 1))) return new Float64Array(0);
  const frames = Math.ceil(FADE_SECONDS * sampleRate);
  const bridge = new Float64Array(frames * channels);
  rows.forEach((row, channel) => {
    const weights = predictor(row);
    const limit = Math.max(1, ...row.map(Math.abs));
    const known = [...row];
    for (let frame = 0; frame < frames; frame++) {
      const next = weights.reduce((sum, weight, age) => sum + weight * known[known.length - 1 - age], 0);
      known.push(next);
      bridge[frame * channels + channel] = Math.max(-limit, Math.min(limit, next)) * fadeGain((frame + 1) / frames);
    }
  });
  return bridge;
}

/** What leads from silence into `samples`. */
export function bridgeBefore(samples: Float64Array, layout: Layout, corners: boolean): Float64Array {
  const context = reverseFrames(samples.slice(0, CONTEXT_FRAMES * layout.channels), layout.channels);
  return reverseFrames(bridgeAfter(context, layout, corners), layout.channels);
}
