// The audio thread's side of one playback: a stream for each track, and their mix.
import { reverseFrames } from '../../dsp/index.ts';
import { clearMix, mixTrack } from '../../render/index.ts';
import { ReadStream } from '../io/read-stream.ts';
import { RequestPool } from '../io/request-pool.ts';
import { frameOfStep, lastStep, rangeOfSteps } from './course.ts';
import type { Programme } from './messages.ts';

const PREFETCH_SECONDS = 2;
/** How much must have been read before a deck starts, so that it outlasts a stall of the disk from the first frame. */
const READY_SECONDS = 1;

/** The streams of one programme, kept in step, and their mix. */
export class Deck {
  private readonly streams: ReadStream[];

  constructor(
    readonly programme: Programme,
    public step: number,
  ) {
    const { tracks, sampleRate, speed } = programme;
    const allChannels = tracks.reduce((total, track) => total + track.channels, 0);
    this.streams = tracks.map(({ pool: shared, source, channels }) => {
      const pool = new RequestPool(shared);
      return new ReadStream(pool, {
        source,
        channels,
        framesPerSecond: sampleRate * speed,
        startFrame: step,
        prefetchSeconds: PREFETCH_SECONDS,
        // During an edit two decks are loaded at once. A stream has two blocks at the least.
        maxBlocks: 2 + Math.floor((pool.blockCount / 2 - 2 * tracks.length) * (channels / allChannels)),
      });
    });
  }

  /** The place in the project that it has reached. */
  get frame(): number {
    return frameOfStep(this.programme.course, this.step);
  }

  get remaining(): number {
    return Math.max(0, lastStep(this.programme.course) - this.step);
  }

  /** How many frames can be mixed now. */
  get available(): number {
    const { from, to } = rangeOfSteps(this.programme.course, this.step, this.remaining);
    return this.streams.reduce((least, stream) => Math.min(least, stream.available), to - from);
  }

  /** Whether playback has come up to something that cannot be read. */
  get failed(): boolean {
    return this.remaining > 0 && this.streams.some((stream) => stream.failed && stream.available === 0);
  }

  /** Whether enough has been read to start with, or as much as ever will be. */
  get ready(): boolean {
    const wanted = Math.min(READY_SECONDS * this.programme.sampleRate * this.programme.speed, this.remaining);
    return this.streams.every((stream) => stream.failed || stream.available >= Math.min(wanted, stream.capacityFrames));
  }

  poll(): void {
    for (const stream of this.streams) stream.poll();
  }

  seek(step: number): void {
    this.step = step;
    for (const stream of this.streams) stream.seek(step);
  }

  /** Mixes the next frames, which must be available, and moves past them. */
  mix(frames: number): Float64Array {
    const { channels, tracks, course } = this.programme;
    const { from } = rangeOfSteps(course, this.step, frames);
    const mix = new Float64Array(frames * channels);
    const scratch = new Float64Array(mix.length);
    clearMix(mix);
    this.streams.forEach((stream, index) => {
      const track = tracks[index];
      const samples = scratch.subarray(0, frames * track.channels);
      stream.read(samples);
      // The mixer lays envelopes on in the project's own order.
      if (course.backwards) reverseFrames(samples, track.channels);
      if (track.soloChannel === undefined) {
        mixTrack(mix, channels, track, from, samples);
      } else {
        const alone = samples.filter((_, i) => i % track.channels === track.soloChannel);
        mixTrack(mix, channels, { ...track, channels: 1, pan: 0 }, from, alone);
      }
    });
    this.step += frames;
    return course.backwards ? reverseFrames(mix, channels) : mix;
  }

  destroy(): void {
    for (const stream of this.streams) stream.destroy();
  }
}
