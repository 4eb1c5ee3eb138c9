// A track's stretches of sound and silence, for saying in words what a picture would show.
import { toDecibels } from '../dsp/index.ts';
import { addSummary, emptySummary, type Summary, statsOf } from '../peaks/index.ts';
import type { Range } from '../project/index.ts';
import { type Levels, levelsOf, measure } from './levels.ts';
import { type Criteria, findSilences } from './search.ts';
import type { Steps, Survey } from './survey.ts';

/** Together these keep an outline to about a screenful, whatever its length. */
const MOST_SILENCES = 7;
const SLICES = 12;
/** A silence that is a smaller share of the whole than this is left in its sound. */
const LEAST_SILENT_SHARE = 1 / 2000;
/** Shorter slices of speech or music differ by chance. */
const LEAST_SLICE_SECONDS = 3;
/** Neighbouring slices whose RMS levels are closer than this are one section. */
const ALIKE_DB = 5;

export interface Section extends Range {
  readonly silent: boolean;
  readonly levels: Levels;
}

function alike(a: Levels, b: Levels): boolean {
  return a.clipped > 0 === b.clipped > 0 && (a.rms === b.rms || Math.abs(toDecibels(a.rms / b.rms)) < ALIKE_DB);
}

/** Cuts a stretch into `slices`, and joins again those that sound alike. */
function* sectionsOf(survey: Survey, { from, to }: Range, slices: number, silent: boolean): Steps<Section[]> {
  const sections: Section[] = [];
  let joined: Summary = emptySummary(survey.track.channels);
  const edge = (slice: number): number => from + Math.round(((to - from) * slice) / slices);
  for (let slice = 0; slice < slices; slice++) {
    const range = { from: edge(slice), to: edge(slice + 1) };
    const summary = yield* measure(survey, range);
    const last = sections.at(-1);
    if (last && alike(last.levels, levelsOf(statsOf(summary, range.to - range.from)))) {
      addSummary(joined, summary);
      range.from = last.from;
      sections.pop();
    } else {
      joined = summary;
    }
    sections.push({ ...range, silent, levels: levelsOf(statsOf(joined, range.to - range.from)) });
  }
  return sections;
}

/** A range as a short row of sections: its longest silences, and between them, stretches of a steady level. */
export function* outline(survey: Survey, range: Range, criteria: Criteria, sampleRate: number): Steps<Section[]> {
  const frames = range.to - range.from;
  const minFrames = Math.min(frames, Math.max(criteria.minFrames, Math.round(frames * LEAST_SILENT_SHARE)));
  const silences = (yield* findSilences(survey, range, { ...criteria, minFrames }))
    .sort((a, b) => b.to - b.from - (a.to - a.from))
    .slice(0, MOST_SILENCES)
    .sort((a, b) => a.from - b.from);
  const sliceFrames = Math.max(frames / SLICES, LEAST_SLICE_SECONDS * sampleRate);
  const sections: Section[] = [];
  let { from } = range;
  for (const silence of [...silences, { from: range.to, to: range.to }]) {
    const slices = Math.max(1, Math.floor((silence.from - from) / sliceFrames));
    if (from < silence.from) sections.push(...(yield* sectionsOf(survey, { from, to: silence.from }, slices, false)));
    if (silence.from < silence.to) sections.push(...(yield* sectionsOf(survey, silence, 1, true)));
    from = silence.to;
  }
  return sections;
}
