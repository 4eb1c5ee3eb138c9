import type { Loudness, LoudnessBlock, RecentLoudness } from '../dsp/index.ts';
import {
  addSamples,
  addSilence,
  addSummary,
  type ChannelStats,
  emptySummary,
  FIELDS,
  peakOf,
  type Summary,
} from '../peaks/index.ts';
import type { Project, Range } from '../project/index.ts';
import { firstHit, reaching } from './gaps.ts';
import type { Sieve, Steps, Survey } from './survey.ts';

const everything: Sieve = { summaries: () => () => true };

/** The summary of a range. Unlike one for drawing, it is exact under fades and overlaps, and at any cache limit. */
export function* measure(survey: Survey, range: Range): Steps<Summary> {
  const summary = emptySummary(survey.track.channels);
  const channels = Array.from({ length: survey.track.channels }, (_, i) =>
    summary.subarray(i * FIELDS, (i + 1) * FIELDS),
  );
  for (let at = range.from; at < range.to; ) {
    const cell = survey.next(at, range.to, everything, Number.POSITIVE_INFINITY);
    if (!cell || cell.from > at) addSilence(summary);
    if (!cell) break;
    const piece = survey.pieceOf(cell.from);
    const { values, offset = 0 } = cell;
    if (values && piece.kind === 'stored') {
      channels.forEach((own, channel) => {
        const source = piece.routing[channel] ?? -1;
        if (source < 0) addSilence(own);
        else addSummary(own, values, offset + source * FIELDS);
      });
    } else {
      addSamples(summary, survey.read(cell), survey.clipLevelAt(cell.from));
    }
    at = cell.to;
    yield at;
  }
  return summary;
}

/** The levels of some channels taken together. `dc` is that of the one with the most. */
export interface Levels {
  readonly peak: number;
  readonly rms: number;
  readonly dc: number;
  readonly clipped: number;
  readonly channels: readonly ChannelStats[];
}

export function levelsOf(channels: readonly ChannelStats[]): Levels {
  return {
    peak: Math.max(...channels.map(({ min, max }) => Math.max(-min, max))),
    rms: Math.sqrt(channels.reduce((sum, { rms }) => sum + rms * rms, 0) / channels.length),
    dc: channels.reduce((most, { dc }) => (Math.abs(dc) > Math.abs(most) ? dc : most), 0),
    clipped: channels.reduce((sum, { clipped }) => sum + clipped, 0),
    channels,
  };
}

/** What the task `measure-loudness` takes. Without a track, it measures the mix. */
export interface LoudnessRequest {
  readonly project: Project;
  readonly range: Range;
  readonly track?: number;
}

/** What that task gives. `recent` is of the end of the range, and `loudest` counts from its start. */
export interface RangeLoudness extends Loudness {
  readonly recent: RecentLoudness;
  readonly loudest: LoudnessBlock | undefined;
}

export interface Loudest {
  readonly frame: number;
  readonly channel: number;
  readonly level: number;
}

/** The first sample of a range with the greatest magnitude, unless all are zero. */
export function* findLoudest(survey: Survey, range: Range): Steps<Loudest | undefined> {
  const level = peakOf(yield* measure(survey, range));
  const frame = level > 0 ? yield* firstHit(survey, range, reaching(level * (1 - 2 ** -24))) : undefined;
  if (frame === undefined) return undefined;
  const magnitudes = survey.read({ from: frame, to: frame + 1 }).map(Math.abs);
  return { frame, channel: magnitudes.indexOf(Math.max(...magnitudes)), level };
}
