import { clearMix, mixTrack } from '../project/index.ts';
import type { Programme } from './messages.ts';
import { ReadStream } from './read-stream.ts';
import type { RequestPool } from './request-pool.ts';

const PREFETCH_SECONDS = 2;

/** The streams of one programme, kept in step, and their mix. */
export class Deck {
  private readonly streams: ReadStream[];

  constructor(
    pool: RequestPool,
    readonly programme: Programme,
    public position: number,
  ) {
    const { tracks, sampleRate } = programme;
    const allChannels = tracks.reduce((total, track) => total + track.channels, 0);
    this.streams = tracks.map(
      ({ source, channels }) =>
        new ReadStream(pool, {
          source,
          channels,
          sampleRate,
          startFrame: position,
          prefetchSeconds: PREFETCH_SECONDS,
          // During an edit two decks are loaded at once.
          maxBlocks: Math.floor((pool.blockCount / 2) * (channels / allChannels)),
        }),
    );
  }

  get remaining(): number {
    return Math.max(0, this.programme.endFrame - this.position);
  }

  /** How many frames can be mixed now. */
  get available(): number {
    return this.streams.reduce((least, stream) => Math.min(least, stream.available), this.remaining);
  }

  /** Whether playback has come up to something that cannot be read. */
  get failed(): boolean {
    return this.remaining > 0 && this.streams.some((stream) => stream.failed && stream.available === 0);
  }

  /** Whether `frames` frames are there, or as many as ever will be. */
  holds(frames: number): boolean {
    const wanted = Math.min(frames, this.remaining);
    return this.streams.every((stream) => stream.failed || stream.available >= Math.min(wanted, stream.capacityFrames));
  }

  poll(): void {
    for (const stream of this.streams) stream.poll();
  }

  seek(frame: number): void {
    this.position = frame;
    for (const stream of this.streams) stream.seek(frame);
  }

  /** Mixes the next frames, which must be available, and moves past them. */
  mix(frames: number): Float64Array {
    const { channels, tracks } = this.programme;
    const mix = new Float64Array(frames * channels);
    const scratch = new Float64Array(mix.length);
    clearMix(mix);
    this.streams.forEach((stream, index) => {
      const samples = scratch.subarray(0, frames * tracks[index].channels);
      stream.read(samples);
      mixTrack(mix, channels, tracks[index], this.position, samples);
    });
    this.position += frames;
    return mix;
  }

  destroy(): void {
    for (const stream of this.streams) stream.destroy();
  }
}
