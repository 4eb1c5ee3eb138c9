import { APART_BYTES, loadKernel, offsetApartFrom } from '../../system/kernel/index.ts';
import { fromDecibels } from '../level.ts';
import { firstHeardOf, inPlace, type Processor, type StreamShape } from '../processor.ts';
import { remembering } from '../remembering.ts';
import { varyingGain } from './gain.ts';

export interface Compression {
  readonly thresholdDb: number;
  readonly ratio: number;
  /** The width of the bend round the threshold. */
  readonly kneeDb: number;
  /** Time constants. */
  readonly attackFrames: number;
  readonly releaseFrames: number;
  /** A factor for everything, after the compression. */
  readonly makeup: number;
}

const NEPERS_PER_DB = Math.LN10 / 20;
/** A reduction below this has ended. */
const NO_REDUCTION_DB = 1e-7;

/** Those of a batch stay in the first-level cache. */
const BATCH_SAMPLES = 2048;
// All compressors of a thread take turns in one memory:  | constants | a batch, with room for wide frames | its reductions | state |
const SAMPLES_AT = APART_BYTES / 8;
const REDUCTIONS_AT = 4 * BATCH_SAMPLES;
const STATE_AT = REDUCTIONS_AT + BATCH_SAMPLES + 2;

type Exports = Record<'setUp' | 'want' | 'smooth' | 'apply', (...values: number[]) => void>;

const kernelFor = remembering((simd: boolean) => {
  const kernel = loadKernel<Exports>('compress', 8 * (STATE_AT + 2), simd);
  kernel.exports?.setUp();
  return kernel;
});

/**
 * A feed-forward compressor. It follows the loudest channel and gives all channels one gain, so the image stays put.
 * The reduction is held at its peaks, released, and then smoothed by the attack, all in decibels.
 * Without `simd`, plain TypeScript does the same work.
 */
export function compress(shape: StreamShape, settings: Compression, simd = true): Processor {
  const { thresholdDb, ratio, kneeDb, makeup } = settings;
  const [attack, release] = [Math.exp(-1 / settings.attackFrames), Math.exp(-1 / settings.releaseFrames)];
  const [{ channels }, firstHeard] = [shape, firstHeardOf(shape)];
  const kneeStart = fromDecibels(thresholdDb - kneeDb / 2);
  const slope = 1 - 1 / ratio;
  const state = { heldDb: 0, reductionDb: 0 };
  const { memory, exports } = kernelFor(simd);
  if (exports) {
    const batchSamples = Math.ceil(BATCH_SAMPLES / channels) * channels;
    const lent = new Float64Array(memory);
    return inPlace(shape, (samples) => {
      lent.set([state.heldDb, state.reductionDb], STATE_AT);
      for (let at = 0; at < samples.length; at += batchSamples) {
        const batch = samples.subarray(at, at + batchSamples);
        const frames = batch.length / channels;
        const lentAt = SAMPLES_AT + offsetApartFrom(batch) / 8;
        lent.set(batch, lentAt);
        exports.want(8 * lentAt, frames, channels, firstHeard, 8 * REDUCTIONS_AT, kneeStart, kneeDb, slope);
        exports.smooth(8 * REDUCTIONS_AT, frames, 8 * STATE_AT, attack, release, NO_REDUCTION_DB);
        exports.apply(8 * lentAt, frames, channels, 8 * REDUCTIONS_AT, makeup);
        batch.set(lent.subarray(lentAt, lentAt + batch.length));
      }
      [state.heldDb, state.reductionDb] = lent.subarray(STATE_AT);
    });
  }

  return varyingGain(shape, (gains, _, samples) => {
    let { heldDb, reductionDb } = state;
    for (let frame = 0; frame < gains.length; frame++) {
      let peak = 0;
      for (let at = frame * channels + firstHeard; at < (frame + 1) * channels; at++) {
        peak = Math.max(peak, Math.abs(samples[at]));
      }
      let wantedDb = 0;
      if (peak > kneeStart) {
        const overDb = Math.log(peak / kneeStart) / NEPERS_PER_DB;
        wantedDb = slope * (overDb < kneeDb ? (overDb * overDb) / (2 * kneeDb) : overDb - kneeDb / 2);
      }
      heldDb = Math.max(wantedDb, wantedDb + release * (heldDb - wantedDb));
      reductionDb = heldDb + attack * (reductionDb - heldDb);
      if (heldDb + reductionDb < NO_REDUCTION_DB) heldDb = reductionDb = 0;
      gains[frame] = reductionDb === 0 ? makeup : makeup * Math.exp(-reductionDb * NEPERS_PER_DB);
    }
    Object.assign(state, { heldDb, reductionDb });
  });
}

/** Both stages forget at their own pace, from a reduction of up to 90 dB. */
export function compressorLead({ attackFrames, releaseFrames }: Compression): number {
  return 19 * Math.max(attackFrames, releaseFrames) + 5 * Math.min(attackFrames, releaseFrames);
}
