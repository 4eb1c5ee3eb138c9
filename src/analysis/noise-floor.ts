// What counts as silence in a recording, going by its own noise floor.
import { fromDecibels } from '../dsp/index.ts';
import { peakOf } from '../peaks/index.ts';
import { trackFrames } from '../project/index.ts';
import { measure } from './levels.ts';
import type { Criteria } from './search.ts';
import type { Steps, Survey } from './survey.ts';

/** The floor is the peak level that the quietest twentieth of some short stretches stay under. A tick spoils only one. */
const MOST_PROBES = 400;
const PROBE_SECONDS = 0.1;
const [QUIET_SHARE, LOUD_SHARE] = [0.05, 0.9];
/** Steady noise stays under this many times its usual peak. */
const HEADROOM = fromDecibels(7);
/** However clean the recording, what is this far under its loud parts is silence. */
const DEEPEST = fromDecibels(-45);
/** Where the pauses are digital silence, what is less than this far under the loud parts is sound and no floor. */
const SHALLOWEST = fromDecibels(-20);
/** Above these, what seems a floor is the soft part of music, or a held note. */
const HIGHEST_UNSTEADY = fromDecibels(-30);
const HIGHEST_STEADY = fromDecibels(-20);
const STEADY = fromDecibels(2);
const TICK_SECONDS = 0.02;

/** The threshold just above a track's noise floor, and the length of the ticks that do not break its silences. */
export function* floorCriteria(survey: Survey, sampleRate: number): Steps<Omit<Criteria, 'minFrames'>> {
  const frames = trackFrames(survey.track);
  const probeFrames = Math.min(frames, Math.ceil(PROBE_SECONDS * sampleRate));
  const probes = Math.min(MOST_PROBES, Math.floor((2 * frames) / probeFrames) - 1);
  const peaks: number[] = [];
  for (let probe = 0; probe < probes; probe++) {
    const from = Math.round(((frames - probeFrames) * probe) / Math.max(1, probes - 1));
    peaks.push(peakOf(yield* measure(survey, { from, to: from + probeFrames })));
  }
  const sounding = peaks.filter((peak) => peak > 0).sort((a, b) => a - b);
  const levelAt = (share: number): number => sounding[Math.floor(share * sounding.length)] ?? 0;
  const [floor, loud] = [levelAt(QUIET_SHARE), levelAt(LOUD_SHARE)];
  const isGated = sounding.length < (1 - QUIET_SHARE) * peaks.length && floor > SHALLOWEST * loud;
  const isSteady = levelAt(2 * QUIET_SHARE) < STEADY * levelAt(QUIET_SHARE / 2) && floor < HIGHEST_STEADY;
  const above = isSteady ? HEADROOM * floor : Math.min(HIGHEST_UNSTEADY, HEADROOM * floor);
  const threshold = Math.max(DEEPEST * loud, isGated ? 0 : above);
  return { threshold, tickFrames: Math.ceil(TICK_SECONDS * sampleRate) };
}
