// Reads audio from its start to its end, through an effect if there is one.

import type { Recipe } from '../dsp/index.ts';
import { copyColumns, startRecipe } from '../dsp/index.ts';
import type { Project, Range } from '../project/index.ts';
import { projectChannels, timelineOf, wholeClip } from '../project/index.ts';
import type { Sequence } from '../sequence/index.ts';
import { framesOf } from '../sequence/index.ts';
import type { TrackAudio } from './mixer.ts';
import { mixProject, readTrack } from './mixer.ts';
/** Audio to be read in order, as plain data for a thread. */
export interface Stream {
  /** They are read side by side, and the effect gets all their channels. */
  readonly lanes: readonly TrackAudio[];
  /** A project whose mix is read in place of any lane. */
  readonly mix?: Project;
  readonly range: Range;
  readonly sampleRate: number;
  /** Its own time starts with the range. Without one, the samples pass unchanged. */
  readonly recipe?: Recipe;
}

/** A chunk of this size stays in the processor's cache from the read to the write. */
const CHUNK_SAMPLES = 2 ** 15;

/**
 * Lends `take` what comes out for each lane, in order, or for the mix. `progress` gets the number of frames read so
 * far, and may throw to stop.
 */
export function pump(
  { lanes, mix, range, sampleRate, recipe }: Stream,
  take: (lane: number, samples: Float64Array) => void,
  progress: (frames: number) => void,
): void {
  const widths = mix ? [projectChannels(mix)] : lanes.map((lane) => lane.channels);
  const firsts = widths.map((_, lane) => widths.slice(0, lane).reduce((sum, width) => sum + width, 0));
  const channels = widths.reduce((sum, width) => sum + width);
  const processor = recipe && startRecipe(recipe, { channels, sampleRate });
  const chunkFrames = Math.max(1, Math.floor(CHUNK_SAMPLES / channels));
  const chunk = new Float64Array(chunkFrames * channels);
  let spare = new Float64Array(widths.length > 1 ? chunk.length : 0);

  const read = (from: number, samples: Float64Array): void => {
    if (mix) mixProject(mix, from, samples);
    else if (lanes.length === 1) readTrack(lanes[0], from, samples);
    else
      widths.forEach((width, lane) => {
        const own = spare.subarray(0, (samples.length / channels) * width);
        readTrack(lanes[lane], from, own);
        copyColumns({ samples: own, channels: width, first: 0 }, { samples, channels, first: firsts[lane] }, width);
      });
  };
  const deliver = (samples: Float64Array): void => {
    if (widths.length === 1) {
      take(0, samples);
      return;
    }
    if (spare.length < samples.length) spare = new Float64Array(samples.length);
    widths.forEach((width, lane) => {
      const own = spare.subarray(0, (samples.length / channels) * width);
      copyColumns({ samples, channels, first: firsts[lane] }, { samples: own, channels: width, first: 0 }, width);
      take(lane, own);
    });
  };

  for (let done = 0, frames = range.to - range.from; done < frames; ) {
    const count = Math.min(chunkFrames, frames - done);
    const samples = chunk.subarray(0, count * channels);
    read(range.from + done, samples);
    deliver(processor ? processor.push(samples) : samples);
    done += count;
    progress(done);
  }
  if (processor) deliver(processor.flush());
}

/** All of a sequence. */
export function streamOf(sequence: Sequence, sampleRate: number, recipe?: Recipe): Stream {
  const lane = { channels: sequence.channels, clips: timelineOf([wholeClip('', sequence, 0)]) };
  return { lanes: [lane], range: { from: 0, to: framesOf(sequence) }, sampleRate, recipe };
}
