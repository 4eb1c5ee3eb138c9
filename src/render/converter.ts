import { ENCODINGS, encodeSamples, type SampleFormat } from '../formats/index.ts';
import { steadyPart, voicesIn } from '../project/index.ts';
import { eachRun, getBytes } from '../sequence/index.ts';
import { loadKernel } from '../system/kernel/index.ts';
import { readTrack, type TrackAudio } from './mixer.ts';

/** A chunk of this size stays in the processor's cache from the read to the write. */
const CHUNK_SAMPLES = 2 ** 15;
/** Room after each region, for what the kernel does past the last sample. */
const SLACK_BYTES = 32;

type Convert = (input: number, count: number, out: number) => void;
type Exports = Record<'s16' | 's24' | 's32' | 'float32' | 'narrow', Convert>;

/**
 * Takes samples from their stored format to f64 and on to f32, with SIMD and without copies.
 * It gives the very samples that `readTrack` and `encodeSamples` give, and leaves to them whatever is not common.
 *
 *     | doubles | stored samples, of at most four bytes |
 */
export class Converter {
  readonly doubles: Float64Array;
  private readonly stored: Uint8Array;
  private readonly decoders: Partial<Record<SampleFormat, Convert>>;
  private readonly narrow: Convert | undefined;

  constructor() {
    const storedAt = 8 * CHUNK_SAMPLES + SLACK_BYTES;
    const { memory, exports } = loadKernel<Exports>('doubles', storedAt + 4 * CHUNK_SAMPLES + SLACK_BYTES);
    this.doubles = new Float64Array(memory, 0, CHUNK_SAMPLES);
    this.stored = new Uint8Array(memory, storedAt, 4 * CHUNK_SAMPLES);
    this.decoders = { s16: exports?.s16, s24: exports?.s24, s32: exports?.s32, f32: exports?.float32 };
    this.narrow = exports?.narrow;
  }

  /** `readTrack` into the start of `doubles`. */
  read(track: TrackAudio, from: number, frames: number): void {
    if (this.readStored(track, from, from + frames)) return;
    readTrack(track, from, this.doubles.subarray(0, frames * track.channels));
  }

  /** No more samples than `doubles` holds, as f32. They are lent until the next call. */
  toSingles(samples: Float64Array): Uint8Array {
    const { doubles, stored, narrow } = this;
    if (narrow && samples.buffer !== doubles.buffer) doubles.set(samples);
    if (narrow) narrow(samples.buffer === doubles.buffer ? samples.byteOffset : 0, samples.length, stored.byteOffset);
    else encodeSamples('f32', samples, stored);
    return stored.subarray(0, 4 * samples.length);
  }

  /** Reads a range that is nothing but samples stored in one common format. Says whether it was. */
  private readStored({ clips, channels }: TrackAudio, from: number, to: number): boolean {
    const voices = voicesIn(clips, { from, to });
    if (voices.length !== 1) return false;
    const steady = steadyPart(voices[0]);
    const { sequence, offset, position, routing } = voices[0].clip;
    if (routing || from < steady.from || to > steady.to) return false;
    const start = offset + from - position;
    let format: SampleFormat = 's16';
    eachRun(sequence.root, start, start + to - from, ({ source }) => {
      if (source) format = ENCODINGS[source.encoding].format;
    });
    const [decode, count] = [this.decoders[format], (to - from) * channels];
    if (!decode || !getBytes(sequence, start, format, this.stored.subarray(0, count * ENCODINGS[format].bytes)))
      return false;
    decode(this.stored.byteOffset, count, 0);
    return true;
  }
}
