// The level of speech over time.

import type { TrackAudio } from '../../render/index.ts';
import { readTrack } from '../../render/index.ts';

const READ_FRAMES = 2 ** 15;
/** Far below any recording, so that digital silence has a level in decibels. */
const LEAST_POWER = 1e-12;

/**
 * The power of some tracks together, in each of `hops` steps from a frame on. An offset from zero does not count.
 * What lies before the start is silence.
 */
export function powersOf(tracks: readonly TrackAudio[], from: number, hopFrames: number, hops: number): Float64Array {
  const powers = new Float64Array(hops).fill(LEAST_POWER);
  const skipped = Math.max(0, Math.ceil(-from / hopFrames));
  for (const track of tracks) {
    const { channels } = track;
    const batch = Math.max(1, Math.floor(READ_FRAMES / hopFrames / channels));
    for (let first = skipped; first < hops; first += batch) {
      const samples = new Float64Array(Math.min(batch, hops - first) * hopFrames * channels);
      readTrack(track, from + first * hopFrames, samples);
      for (let hop = first, start = 0; start < samples.length; hop++, start += hopFrames * channels) {
        for (let channel = 0; channel < channels; channel++) {
          let [sum, squares] = [0, 0];
          for (let at = start + channel; at < start + hopFrames * channels; at += channels) {
            sum += samples[at];
            squares += samples[at] * samples[at];
          }
          powers[hop] += Math.max(0, squares - (sum * sum) / hopFrames) / hopFrames;
        }
      }
    }
  }
  return powers;
}
