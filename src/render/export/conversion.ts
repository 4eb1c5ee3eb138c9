import type { Levelling } from '../../dsp/index.ts';
import { foldToStereo, fromDecibels, gain, limit, limitingOf, type Processor } from '../../dsp/index.ts';
import { createResampler } from '../../dsp/resample/index.ts';

interface Shape {
  readonly sampleRate: number;
  readonly channels: number;
  readonly channelMask: number;
}

/**
 * Mono goes to every channel, and other audio to the first of more. Named speakers fold to stereo as they are heard.
 * Otherwise the channels are dealt out in turn and averaged, so none is lost and nothing comes to clip.
 */
export function remixed(samples: Float64Array, from: Shape, channels: number): Float64Array {
  if (from.channels === channels) return samples;
  if (channels === 2 && from.channels > 2 && from.channelMask !== 0) {
    return Float64Array.from(foldToStereo(samples, from.channels, from.channelMask));
  }
  const frames = samples.length / from.channels;
  const out = new Float64Array(frames * channels);
  for (let route = 0; route < (from.channels === 1 ? channels : from.channels); route++) {
    const [source, target] = [route % from.channels, route % channels];
    const share = 1 / Math.max(1, Math.ceil((from.channels - target) / channels));
    for (let frame = 0; frame < frames; frame++) {
      out[frame * channels + target] += samples[frame * from.channels + source] * share;
    }
  }
  return out;
}

function leveller(shape: Shape, { gainDb, ceilingDb }: Levelling): Processor {
  if (ceilingDb === undefined) return gain(shape, { factor: fromDecibels(gainDb) });
  return limit(shape, limitingOf(gainDb, ceilingDb, shape.sampleRate));
}

/** Changes channels and rate, and then the level. Undefined if all stay as they are. */
export function conversionOf(from: Shape, to: Shape, levelling: Levelling = { gainDb: 0 }): Processor | undefined {
  const levels = levelling.gainDb !== 0 || levelling.ceilingDb !== undefined;
  if (from.channels === to.channels && from.sampleRate === to.sampleRate && !levels) return undefined;
  const resampler = createResampler({ channels: to.channels, fromRate: from.sampleRate, toRate: to.sampleRate });
  const converter: Processor = {
    push: (samples) => resampler.push(remixed(samples, from, to.channels)),
    flush: () => resampler.flush(),
  };
  if (!levels) return converter;
  const last = leveller(to, levelling);
  return {
    push: (samples) => last.push(converter.push(samples)),
    flush: () => Float64Array.from([...last.push(converter.flush())].concat([...last.flush()])),
  };
}
