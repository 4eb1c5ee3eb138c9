/**
 * Streaming signal code. Interleaved frames go in, in pieces of any size, and interleaved frames come out.
 *
 * What comes out, joined up, does not depend on how the input was cut, and has any delay taken off its start.
 * A processor may change the array that it is given, and what it returns is only lent until the next call.
 */
export interface Processor {
  push(samples: Float64Array): Float64Array;
  /** Says that the input has ended, and returns the rest. */
  flush(): Float64Array;
  /** For one that changes the rate: the number of the first frame that comes out. */
  readonly startFrame?: number;
}

/** What a processor is told of its input before it starts. */
export interface StreamShape {
  readonly channels: number;
  readonly sampleRate: number;
  /** How many of the last channels are only listened to, by an effect that follows the level. Without any, all are. */
  readonly keyChannels?: number;
  /**
   * The number of the first frame that goes in, where the effect's own time starts at 0. It is 0 if left out, and
   * negative for audio that lies before the selection.
   */
  readonly startFrame?: number;
}

/** The first of the channels that an effect which follows the level listens to. */
export function firstHeardOf({ channels, keyChannels }: StreamShape): number {
  return keyChannels ? channels - keyChannels : 0;
}

/** A processor with no delay. `change` also gets the number of the first frame in `samples`. */
export function inPlace(
  { channels, startFrame = 0 }: Pick<StreamShape, 'channels' | 'startFrame'>,
  change: (samples: Float64Array, startFrame: number) => void,
): Processor {
  let frame = startFrame;
  return {
    push(samples) {
      change(samples, frame);
      frame += samples.length / channels;
      return samples;
    },
    flush: () => new Float64Array(0),
  };
}

/** Some neighbouring channels of interleaved samples that have `channels` in all. */
export interface Columns {
  readonly samples: Float64Array;
  readonly channels: number;
  readonly first: number;
}

export function copyColumns(from: Columns, to: Columns, count: number): void {
  const [source, target] = [from.samples, to.samples];
  for (let channel = 0; channel < count; channel++) {
    let at = to.first + channel;
    for (let i = from.first + channel; i < source.length; i += from.channels, at += to.channels) target[at] = source[i];
  }
}

/** Turns interleaved frames round in place. */
export function reverseFrames(samples: Float64Array, channels: number): Float64Array {
  for (let low = 0, high = samples.length - channels; low < high; low += channels, high -= channels) {
    for (let channel = 0; channel < channels; channel++) {
      const sample = samples[low + channel];
      samples[low + channel] = samples[high + channel];
      samples[high + channel] = sample;
    }
  }
  return samples;
}

/** How much input on each side decides a frame of output, to within -120 dBFS. */
export interface Reach {
  /** Infinite for an effect that never forgets, whose result must be stored. */
  readonly leadFrames: number;
  readonly aheadFrames?: number;
  /** For an effect that works in blocks: it may start only on a multiple of this. */
  readonly gridFrames?: number;
}
