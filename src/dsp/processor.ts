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
}

/** What a processor is told of its input before it starts. */
export interface StreamShape {
  readonly channels: number;
  readonly sampleRate: number;
  /** How many of the last channels are only listened to, by an effect that follows the level. Without any, all are. */
  readonly keyChannels?: number;
}

/** The first of the channels that an effect which follows the level listens to. */
export function firstHeardOf({ channels, keyChannels }: StreamShape): number {
  return keyChannels ? channels - keyChannels : 0;
}

/** A processor with no delay. `change` also gets the number of the first frame in `samples`. */
export function inPlace(channels: number, change: (samples: Float64Array, startFrame: number) => void): Processor {
  let frame = 0;
  return {
    push(samples) {
      change(samples, frame);
      frame += samples.length / channels;
      return samples;
    },
    flush: () => new Float64Array(0),
  };
}
