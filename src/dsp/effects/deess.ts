import { type Framing, Stft } from '../fourier/index.ts';
import { stftReach } from '../fourier/stft.ts';
import { fromDecibels } from '../level.ts';
import { firstHeardOf, type Processor, type Reach, type StreamShape } from '../processor.ts';

interface Deessing {
  /** The low edge of the band that is listened to and turned down. */
  readonly frequencyHz: number;
  /** The RMS level of the band under which nothing is done. */
  readonly thresholdDb: number;
  readonly mostDb: number;
}

const WINDOW_SECONDS = 0.008;
/** The edge of the band slopes over this much below its frequency. */
const EDGE_OCTAVES = 0.5;
/** A sound is sibilant from where the band is this far under the rest, and wholly so where they are level. */
const ONSET_DB = 10;
const RELEASE_SECONDS = 0.03;

function framingAt(sampleRate: number): Framing {
  return { window: 'hann', size: 2 ** Math.max(6, Math.round(Math.log2(WINDOW_SECONDS * sampleRate))), overlap: 4 };
}

/** Adds the power of a spectrum to that of the band and that of the rest. */
function addPowers(powers: Float64Array, spectrum: Float64Array, shares: Float64Array): void {
  let band = 0;
  let rest = 0;
  for (let bin = 0; bin < shares.length; bin++) {
    const power = spectrum[2 * bin] * spectrum[2 * bin] + spectrum[2 * bin + 1] * spectrum[2 * bin + 1];
    band += power * shares[bin];
    rest += power * (1 - shares[bin]);
  }
  powers[0] += band;
  powers[1] += rest;
}

/** Turns the treble down while it is loud and outweighs the rest, as in an s and in no vowel. */
export function deess(shape: StreamShape, { frequencyHz, thresholdDb, mostDb }: Deessing): Processor {
  const { channels, sampleRate } = shape;
  const framing = framingAt(sampleRate);
  const { size, overlap } = framing;
  const shares = Float64Array.from({ length: size / 2 + 1 }, (_, bin) =>
    Math.max(0, Math.min(1, 1 + Math.log2((bin * sampleRate) / size / frequencyHz) / EDGE_OCTAVES)),
  );
  const [powers, gains] = [new Float64Array(2), new Float64Array(shares.length)];
  const fallDb = (mostDb * size) / overlap / sampleRate / RELEASE_SECONDS;
  /** From the summed powers of a Hann window's bins to the mean square of its samples. */
  const scale = 16 / (3 * size * size * (channels - firstHeardOf(shape)));
  let cutDb = 0;
  return new Stft(channels, framing, (spectra) => {
    powers.fill(1e-30);
    for (let channel = firstHeardOf(shape); channel < channels; channel++) addPowers(powers, spectra[channel], shares);
    const sibilance = Math.max(0, Math.min(1, 1 + (10 * Math.log10(powers[0] / powers[1])) / ONSET_DB));
    const overDb = 10 * Math.log10(powers[0] * scale) - thresholdDb;
    cutDb = Math.max(0, cutDb - fallDb, sibilance * Math.min(mostDb, overDb));
    if (cutDb === 0) return 'none';
    const loss = 1 - fromDecibels(-cutDb);
    for (let bin = 0; bin < gains.length; bin++) gains[bin] = 1 - loss * shares[bin];
    return gains;
  });
}

export function deessReach(_: Deessing, sampleRate: number): Reach {
  const reach = stftReach(framingAt(sampleRate));
  return { ...reach, leadFrames: 2 * reach.leadFrames + RELEASE_SECONDS * sampleRate };
}
