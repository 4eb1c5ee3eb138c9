import { type Curve, curveAt } from '../curve.ts';
import { type Framing, type Response, responseAt, type SoftCutoff, Stft, softCutoffAt } from '../fourier/index.ts';
import type { Processor, StreamShape } from '../processor.ts';
import { remembering } from '../remembering.ts';

function binFrequencies(sampleRate: number, { size }: Framing): Float64Array {
  return Float64Array.from({ length: size / 2 + 1 }, (_, bin) => (bin * sampleRate) / size);
}

const binGains = remembering((sampleRate: number, framing: Framing, response: Response) =>
  binFrequencies(sampleRate, framing).map((frequencyHz) => responseAt(response, frequencyHz)),
);

/** A filter of any response, which shifts no phase. */
export function fourierFilter(
  { channels, sampleRate }: StreamShape,
  { framing, response }: { framing: Framing; response: Response },
): Processor {
  const gains = binGains(sampleRate, framing, response);
  const topBin = Math.max(
    0,
    gains.findLastIndex((gain) => gain !== 0),
  );
  return new Stft(channels, { ...framing, topBin }, () => gains);
}

interface Sweep extends SoftCutoff {
  readonly framing: Framing;
  /** The cutoff over frames, in octaves from 1 Hz. */
  readonly cutoff: Curve;
}

/** A low-pass or high-pass whose cutoff moves. A sharp one would be heard to step from bin to bin. */
export function sweep({ channels, sampleRate, startFrame = 0 }: StreamShape, settings: Sweep): Processor {
  const octaves = binFrequencies(sampleRate, settings.framing).map(Math.log2);
  const gains = new Float64Array(octaves.length);
  return new Stft(channels, settings.framing, (_, centreFrame) => {
    const cutoff = curveAt(settings.cutoff, startFrame + centreFrame);
    for (let bin = 0; bin < gains.length; bin++) gains[bin] = softCutoffAt(settings, octaves[bin] - cutoff);
    return gains;
  });
}
