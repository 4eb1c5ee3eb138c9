import * as EFFECTS from '../dsp/effects/index.ts';
import type { Processor, StreamShape } from '../dsp/index.ts';
import { projectChannels } from '../project/index.ts';
import type { Converter } from './converter.ts';
import { mixProject } from './mixer.ts';
import type { Pass, Recipe } from './stream.ts';

function startRecipe({ effect, settings }: Recipe, shape: StreamShape): Processor {
  const effects: Record<Recipe['effect'], (shape: StreamShape, settings: never) => Processor> = { ...EFFECTS };
  return effects[effect](shape, settings as never);
}

/** Some neighbouring channels of interleaved samples that have `channels` in all. */
interface Columns {
  readonly samples: Float64Array;
  readonly channels: number;
  readonly first: number;
}

function copyColumns(from: Columns, to: Columns, count: number): void {
  const [source, target] = [from.samples, to.samples];
  for (let channel = 0; channel < count; channel++) {
    let at = to.first + channel;
    for (let i = from.first + channel; i < source.length; i += from.channels, at += to.channels) target[at] = source[i];
  }
}

function reverseFrames(samples: Float64Array, channels: number): void {
  for (let low = 0, high = samples.length - channels; low < high; low += channels, high -= channels) {
    for (let channel = 0; channel < channels; channel++) {
      const sample = samples[low + channel];
      samples[low + channel] = samples[high + channel];
      samples[high + channel] = sample;
    }
  }
}

/**
 * Reads a stream through its effect, and lends `take` what comes out for each lane, in order, or for the key if there
 * is no lane. `progress` gets the number of frames read so far, and may throw to stop.
 */
export function pump(
  { lanes, key, range, sampleRate, backwards, recipe }: Pass,
  converter: Converter,
  take: (lane: number, samples: Float64Array) => void,
  progress: (frames: number) => void,
): void {
  const keyChannels = key ? projectChannels(key) : 0;
  const widths = [...lanes.map((lane) => lane.channels), ...(key ? [keyChannels] : [])];
  const firsts = widths.map((_, lane) => widths.slice(0, lane).reduce((sum, width) => sum + width, 0));
  const channels = widths.reduce((sum, width) => sum + width);
  const processor = recipe && startRecipe(recipe, { channels, sampleRate, keyChannels });
  const chunkFrames = Math.max(1, Math.floor(converter.doubles.length / channels));
  // A lane that is alone is worked on where it was read.
  const chunk = widths.length === 1 ? converter.doubles : new Float64Array(chunkFrames * channels);
  let spare = new Float64Array(0);

  const read = (from: number, samples: Float64Array): void => {
    widths.forEach((width, lane) => {
      const own = converter.doubles.subarray(0, (samples.length / channels) * width);
      if (key && lane === lanes.length) mixProject(key, from, own);
      else converter.read(lanes[lane], from, own.length / width);
      if (widths.length === 1) return;
      copyColumns({ samples: own, channels: width, first: 0 }, { samples, channels, first: firsts[lane] }, width);
    });
  };
  const deliver = (samples: Float64Array): void => {
    if (widths.length === 1) {
      take(0, samples);
      return;
    }
    if (spare.length < samples.length) spare = new Float64Array(samples.length);
    lanes.forEach(({ channels: width }, lane) => {
      const own = spare.subarray(0, (samples.length / channels) * width);
      copyColumns({ samples, channels, first: firsts[lane] }, { samples: own, channels: width, first: 0 }, width);
      take(lane, own);
    });
  };

  for (let done = 0, frames = range.to - range.from; done < frames; ) {
    const count = Math.min(chunkFrames, frames - done);
    const samples = chunk.subarray(0, count * channels);
    read(backwards ? range.to - done - count : range.from + done, samples);
    if (backwards) reverseFrames(samples, channels);
    deliver(processor ? processor.push(samples) : samples);
    done += count;
    progress(done);
  }
  if (processor) deliver(processor.flush());
}
