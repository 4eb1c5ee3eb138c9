// One run of a recipe, from a lead-in before the first frame that is wanted.

import type { Processor, Traits } from '../dsp/index.ts';
import { copyColumns, recycledNumbers, recycling, startRecipe, traitsOf } from '../dsp/index.ts';
import type { Derived } from './tree.ts';

/** Reads on from where it was opened. */
export interface Cursor {
  read(out: Float64Array): void;
  /** Lets the next cursor have its memory. It may be left out, but no read may follow it. */
  close?(): void;
}

/** Audio that can be read in order from any frame from 0 on. It is silent past its end. */
export interface Signal {
  readonly channels: number;
  /** With `rough`, lead-ins are cut short: the samples come quickly, and are good only for a provisional picture. */
  open(from: number, rough?: boolean): Cursor;
}

/** A chunk of this size stays in the processor's cache on its way through several effects. */
const CHUNK_SAMPLES = 2 ** 14;
/** Less than this is not worth a call of a processor that holds audio back. */
const FEWEST_SAMPLES = 2 ** 10;
const ROUGH_LEAD_FRAMES = 1024;

type Run = Pick<Derived, 'recipe' | 'sampleRate' | 'origin'>;

class Pass implements Cursor {
  private readonly processor: Processor;
  private readonly cursors: readonly Cursor[];
  /** The channels of all inputs together. */
  private readonly width: number;
  /** Whether the processor may be run in the caller's array. */
  private readonly keepsShape: boolean;
  private readonly chunk: Float64Array;
  private readonly release: () => void;
  private column: Float64Array | undefined;
  /** What the processor has given and nobody has read. */
  private waiting: Float64Array = new Float64Array(0);
  /** Silence that comes before the inputs, and output that comes before the first wanted frame. */
  private silentFrames: number;
  private unwantedSamples: number;

  constructor(
    { recipe, sampleRate, origin }: Run,
    traits: Traits,
    private readonly inputs: readonly Signal[],
    from: number,
    rough: boolean,
  ) {
    const { ratio, gridFrames, aheadFrames, channels = inputs[0].channels } = traits;
    const leadFrames = rough
      ? Math.min(traits.leadFrames, Math.max(aheadFrames, ROUGH_LEAD_FRAMES))
      : traits.leadFrames;
    const wanted = from + Math.round(-origin * ratio);
    const earliest = ratio === 1 ? Math.max(wanted - leadFrames, -origin) : Math.floor(wanted / ratio) - leadFrames;
    const startFrame = Math.floor(earliest / gridFrames) * gridFrames + 0;
    this.width = inputs.reduce((sum, input) => sum + input.channels, 0);
    const keyChannels = traits.channels ? 0 : this.width - channels;
    [[this.processor, this.chunk], this.release] = recycling((): [Processor, Float64Array] => [
      startRecipe(recipe, { channels: this.width, sampleRate, keyChannels, startFrame }),
      recycledNumbers(Math.ceil(CHUNK_SAMPLES / this.width) * this.width),
    ]);
    this.cursors = inputs.map((input) => input.open(Math.max(0, startFrame + origin), rough));
    this.keepsShape = this.width === channels && ratio === 1;
    this.silentFrames = Math.max(0, -(startFrame + origin));
    this.unwantedSamples = (wanted - (this.processor.startFrame ?? startFrame)) * channels;
  }

  read(out: Float64Array): void {
    const { width, processor } = this;
    const most = this.chunk.length;
    for (let done = 0; done < out.length; ) {
      if (this.waiting.length > 0) {
        const dropped = Math.min(this.unwantedSamples, this.waiting.length);
        const part = this.waiting.subarray(dropped, dropped + out.length - done);
        out.set(part, done);
        done += part.length;
        this.unwantedSamples -= dropped;
        this.waiting = this.waiting.subarray(dropped + part.length);
      } else if (this.keepsShape && this.unwantedSamples === 0 && out.length - done >= FEWEST_SAMPLES) {
        const part = this.filled(out.subarray(done, done + most));
        const result = processor.push(part);
        if (result === part) done += part.length;
        else this.waiting = result.buffer === out.buffer ? result.slice() : result;
      } else {
        const count = Math.max(FEWEST_SAMPLES, this.unwantedSamples + out.length - done);
        this.waiting = processor.push(this.filled(this.chunk.subarray(0, Math.ceil(count / width) * width)));
      }
    }
  }

  close(): void {
    for (const cursor of this.cursors) cursor.close?.();
    this.release();
  }

  /** Reads the next frames of the inputs, side by side. */
  private filled(chunk: Float64Array): Float64Array {
    const { cursors, inputs, width } = this;
    const silent = Math.min(this.silentFrames, chunk.length / width);
    const samples = chunk.fill(0, 0, silent * width).subarray(silent * width);
    this.silentFrames -= silent;
    if (cursors.length === 1) {
      cursors[0].read(samples);
      return chunk;
    }
    this.column ??= new Float64Array(CHUNK_SAMPLES + width);
    for (let input = 0, first = 0; input < inputs.length; first += inputs[input++].channels) {
      const { channels } = inputs[input];
      const own = this.column.subarray(0, (samples.length / width) * channels);
      cursors[input].read(own);
      copyColumns({ samples: own, channels, first: 0 }, { samples, channels: width, first }, channels);
    }
    return chunk;
  }
}

/** A recipe over signals. Over another such signal, the two run as one pass, and their lead-ins add up. */
export function throughRecipe(run: Run, inputs: readonly Signal[]): Signal {
  const traits = traitsOf(run.recipe, run.sampleRate);
  return {
    channels: traits.channels ?? inputs[0].channels,
    open: (from, rough = false) => new Pass(run, traits, inputs, from, rough),
  };
}

/** The signal of anything that can be read at any frame. */
export function signalOf(channels: number, read: (from: number, out: Float64Array, rough: boolean) => void): Signal {
  return {
    channels,
    open(from, rough = false) {
      let at = from;
      return {
        read(out) {
          read(at, out, rough);
          at += out.length / channels;
        },
      };
    },
  };
}
