// Finds the gain, and the limiter after it, that bring audio to a loudness under a ceiling for its true peak.
import type { Limiting } from '../effects/limiter.ts';
import { fromDecibels } from '../level.ts';
import type { Loudness } from './gating.ts';

const CLOSE_ENOUGH_LU = 0.03;
const MOST_TRIALS = 8;
/** How much more than the plain gain may go into the limiter. Beyond it, nothing of the sound would be left. */
const MOST_DRIVE_DB = 24;
/** The limiter aims this far under the ceiling, since true-peak meters differ by as much. */
const CEILING_MARGIN_DB = 0.1;
/** It lifts audio that lies wholly under the meter's gate to where it can be measured. */
const LIFT_DB = 60;
const LOOKAHEAD_SECONDS = 0.005;
const RELEASE_SECONDS = 0.08;

/** A gain, and the ceiling of a limiter after it if there is one. */
export interface Levelling {
  readonly gainDb: number;
  readonly ceilingDb?: number;
}

/** Measures the audio as a levelling would leave it. */
type Measure = (trial: Levelling) => Promise<Loudness>;

export function limitingOf(gainDb: number, ceilingDb: number, sampleRate: number): Limiting {
  return {
    gain: fromDecibels(gainDb),
    ceiling: fromDecibels(ceilingDb),
    lookaheadFrames: Math.round(LOOKAHEAD_SECONDS * sampleRate),
    releaseFrames: RELEASE_SECONDS * sampleRate,
    truePeak: true,
  };
}

/** The loudness of the audio as it is. It is -Infinity for silence, and for less than 0.4 seconds. */
export async function plainLoudness(measure: Measure): Promise<Loudness> {
  const plain = await measure({ gainDb: 0 });
  if (Number.isFinite(plain.integrated)) return plain;
  const { integrated, truePeak, range } = await measure({ gainDb: LIFT_DB });
  return { integrated: integrated - LIFT_DB, truePeak: truePeak - LIFT_DB, range };
}

/** A gain, with a limiter if the audio's peak would then be over `mostDb`. */
export function levellingBy(gainDb: number, { truePeak }: Loudness, mostDb: number): Levelling {
  return { gainDb, ceilingDb: truePeak + gainDb > mostDb ? mostDb - CEILING_MARGIN_DB : undefined };
}

/**
 * Tries gains until the result measures right. One measurement would not do: a gain moves quiet passages across the
 * meter's gate, and a limiter takes loudness away. Without `lufs`, the gain stays 0 and only the ceiling is sought.
 */
export async function findLevelling(
  before: Loudness,
  lufs: number | undefined,
  mostDb: number,
  measure: Measure,
): Promise<Levelling & Loudness> {
  const missOf = ({ integrated }: Loudness): number => (lufs === undefined ? 0 : lufs - integrated);
  const plainDb = missOf(before);
  let trial = levellingBy(plainDb, before, mostDb);
  let last: { gainDb: number; integrated: number } | undefined;
  for (let turns = 1; ; turns++) {
    const { gainDb, ceilingDb } = trial;
    const result = await measure(trial);
    const [missLu, overDb] = [missOf(result), result.truePeak - mostDb];
    const spent = missLu > 0 && gainDb >= plainDb + MOST_DRIVE_DB;
    if (((Math.abs(missLu) < CLOSE_ENOUGH_LU || spent) && overDb <= 0) || turns === MOST_TRIALS) {
      return { ...trial, ...result };
    }
    const slope = last && last.gainDb !== gainDb ? (result.integrated - last.integrated) / (gainDb - last.gainDb) : 1;
    last = { gainDb, integrated: result.integrated };
    trial = {
      gainDb: Math.min(plainDb + MOST_DRIVE_DB, gainDb + missLu / Math.max(0.05, Math.min(1, slope || 1))),
      ceilingDb: overDb > 0 ? (ceilingDb ?? mostDb + overDb) - overDb - CEILING_MARGIN_DB : ceilingDb,
    };
  }
}
