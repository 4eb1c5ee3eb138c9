import { fromDecibels } from '../level.ts';
import { firstHeardOf, type Processor, type StreamShape } from '../processor.ts';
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

/**
 * A feed-forward compressor. It follows the loudest channel and gives all channels one gain, so the image stays put.
 * The reduction is held at its peaks, released, and then smoothed by the attack, all in decibels.
 */
export function compress(shape: StreamShape, settings: Compression): Processor {
  const { thresholdDb, ratio, kneeDb, makeup } = settings;
  const [attack, release] = [Math.exp(-1 / settings.attackFrames), Math.exp(-1 / settings.releaseFrames)];
  const [{ channels }, firstHeard] = [shape, firstHeardOf(shape)];
  const kneeStart = fromDecibels(thresholdDb - kneeDb / 2);
  const slope = 1 - 1 / ratio;
  const state = { heldDb: 0, reductionDb: 0 };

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
