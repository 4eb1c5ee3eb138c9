import { type Framing, Stft } from '../fourier/index.ts';
import { stftReach } from '../fourier/stft.ts';
import { fromDecibels } from '../level.ts';
import { firstHeardOf, type Processor, type Reach, type StreamShape } from '../processor.ts';
import { SampleQueue } from '../sample-queue.ts';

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

/** The power of some bins of a spectrum. */
function powerOf(spectrum: Float64Array, from: number, to: number): number {
  let real = 0;
  let imaginary = 0;
  for (let at = 2 * from; at < 2 * to; at += 2) {
    real += spectrum[at] * spectrum[at];
    imaginary += spectrum[at + 1] * spectrum[at + 1];
  }
  return real + imaginary;
}

/** Adds `samples` to `out`. They are mostly silence. */
function addSparse(out: Float64Array, samples: Float64Array): Float64Array {
  for (let at = 0; at < samples.length; at++) if (samples[at] !== 0) out[at] += samples[at];
  return out;
}

/** Turns the treble down while it is loud and outweighs the rest, as in an s and in no vowel. */
export function deess(shape: StreamShape, { frequencyHz, thresholdDb, mostDb }: Deessing): Processor {
  const { channels, sampleRate } = shape;
  const framing = framingAt(sampleRate);
  const { size, overlap } = framing;
  const shares = Float64Array.from({ length: size / 2 + 1 }, (_, bin) =>
    Math.max(0, Math.min(1, 1 + Math.log2((bin * sampleRate) / size / frequencyHz) / EDGE_OCTAVES)),
  );
  const [edgeFrom, edgeTo] = [shares.lastIndexOf(0) + 1, shares.findLastIndex((share) => share < 1) + 1];
  const gains = new Float64Array(shares.length);
  const fallDb = (mostDb * size) / overlap / sampleRate / RELEASE_SECONDS;
  /** From the summed powers of a Hann window's bins to the mean square of its samples. */
  const scale = 16 / (3 * size * size * (channels - firstHeardOf(shape)));
  const threshold = fromDecibels(thresholdDb) ** 2 / scale;
  const wantedDbOf = (spectra: readonly Float64Array[]): number => {
    let band = 1e-30;
    let rest = 1e-30;
    for (let channel = firstHeardOf(shape); channel < channels; channel++) {
      band += powerOf(spectra[channel], edgeTo, shares.length);
      for (let bin = edgeFrom; bin < edgeTo; bin++) {
        const power = powerOf(spectra[channel], bin, bin + 1);
        band += power * shares[bin];
        rest += power * (1 - shares[bin]);
      }
    }
    if (band <= threshold) return 0;
    for (let channel = firstHeardOf(shape); channel < channels; channel++)
      rest += powerOf(spectra[channel], 0, edgeFrom);
    const sibilance = Math.max(0, Math.min(1, 1 + (10 * Math.log10(band / rest)) / ONSET_DB));
    return sibilance * Math.min(mostDb, 10 * Math.log10(band / threshold));
  };
  let cutDb = 0;
  // It makes only what is to be taken away, so a window that loses nothing need not be transformed back.
  const losses = new Stft(channels, framing, (spectra) => {
    cutDb = Math.max(0, cutDb - fallDb, wantedDbOf(spectra));
    if (cutDb === 0) return 'silence';
    const loss = 1 - fromDecibels(-cutDb);
    for (let bin = 0; bin < gains.length; bin++) gains[bin] = -loss * shares[bin];
    return gains;
  });
  const dry = new SampleQueue();
  const lessened = (lost: Float64Array): Float64Array => addSparse(dry.take(lost.length), lost);
  return {
    push(samples) {
      dry.add(samples);
      return lessened(losses.push(samples));
    },
    flush: () => lessened(losses.flush()),
  };
}

export function deessReach(_: Deessing, sampleRate: number): Reach {
  const reach = stftReach(framingAt(sampleRate));
  return { ...reach, leadFrames: 2 * reach.leadFrames + RELEASE_SECONDS * sampleRate };
}
