import {
  findTones,
  type Levels,
  type LoudnessRequest,
  levelsOf,
  measure,
  outline,
  type Section,
} from '../../../analysis/index.ts';
import { fromDecibels, toDecibels } from '../../../dsp/index.ts';
import type { Loudness } from '../../../dsp/measure/index.ts';
import type { Editor, Row } from '../../../editor/index.ts';
import { count, type Data, type Outcome } from '../../../editor/index.ts';
import { statsOf } from '../../../peaks/index.ts';
import { type Range, trackFrames } from '../../../project/index.ts';
import { Failure, runTask } from '../../../system/index.ts';
import { command, type Family, flag } from '../../language/command.ts';
import { scopeOf, searchBy, silenceLength, silenceLevel } from '../../parameters/search-scope.ts';
import { check } from './check.ts';
import { spectrum } from './spectrum.ts';
import { withTones } from './tones.ts';

/** How much around a place `level` takes in. */
const HERE_SECONDS = 0.1;
/** Words for an RMS level, each from this many decibels up. */
const STRENGTHS = [
  [-12, 'Very loud'],
  [-20, 'Loud'],
  [-32, 'Moderate'],
  [-45, 'Quiet'],
  [Number.NEGATIVE_INFINITY, 'Very quiet'],
] as const;

const SILENCE: Levels = { peak: 0, rms: 0, dc: 0, clipped: 0, channels: [] };

function clippingWords(clipped: number): string {
  return clipped === 0 ? 'no clipping' : `${count(clipped, 'sample')} clipped`;
}

/** A number with its sign in a word where it is spoken. */
function signed({ words }: Editor, amount: number, decimals: number): string {
  const text = (Number(amount.toFixed(decimals)) + 0).toFixed(decimals);
  return words.spoken ? text.replace('-', 'minus ') : text;
}

function levelWords({ words }: Editor, { peak, rms }: Levels): string[] {
  return peak === 0 ? ['digital silence'] : [`peak ${words.level(peak)}`, `RMS ${words.level(rms)}`];
}

function levelData({ peak, rms, dc, clipped }: Levels): Data {
  return { peak, rms, peakDb: toDecibels(peak), rmsDb: toDecibels(rms), dc, clipped };
}

function sentence(parts: readonly string[]): string {
  const text = parts.join(', ');
  return text[0].toUpperCase() + text.slice(1);
}

/** Measures read a track as effects do. Where it is heard otherwise, they say so. */
function caveat({ track }: Editor): string[] {
  return track.envelope.points || track.gain !== 1 ? ['before envelope and gain'] : [];
}

function measured(editor: Editor, range: Range, say: (levels: Levels) => Outcome): Outcome | Promise<Outcome> {
  return editor.scanning.search(
    range,
    (survey) => measure(survey, range),
    (summary) => {
      const levels = levelsOf(statsOf(summary, range.to - range.from));
      const rows = levels.channels.map((own, index) => ({ channel: index + 1, ...levelData(levelsOf([own])) }));
      return { ...say(levels), data: { start: range.from, end: range.to, ...levelData(levels), rows } };
    },
  );
}

function statsOutcome(editor: Editor, range: Range, levels: Levels): Outcome {
  const columns = (own: Levels): string[] => [
    ...levelWords(editor, own),
    `DC ${signed(editor, 100 * own.dc, 3)}%`,
    clippingWords(own.clipped),
  ];
  const rows = levels.channels.map((own, index) => ({
    text: [`Channel ${index + 1}`, ...columns(levelsOf([own]))].join('\t'),
    run: `channel ${index + 1}`,
  }));
  return {
    words: sentence([...columns(levels), `in ${editor.words.length(range.to - range.from)}`, ...caveat(editor)]),
    list: rows.length > 1 ? { rows } : undefined,
  };
}

function sectionWords(editor: Editor, { from, to, silent, levels }: Section): Pick<Row, 'text' | 'spoken'> {
  const { words } = editor;
  const strength = STRENGTHS.find(([decibels]) => levels.rms >= fromDecibels(decibels))?.[1];
  const what = silent ? (levels.peak === 0 ? 'Digital silence' : 'Silence') : `${strength} sound`;
  const clipping = levels.clipped > 0 ? [clippingWords(levels.clipped)] : [];
  const details = levels.peak === 0 ? [] : [[...levelWords(editor, levels), ...clipping].join(', ')];
  return {
    text: [words.time(from), what, words.length(to - from), ...details].join('\t'),
    spoken: [what, ...(levels.clipped > 0 ? ['clipped'] : []), words.length(to - from), `at ${words.time(from)}`].join(
      ', ',
    ),
  };
}

function described(editor: Editor, range: Range, sections: readonly Section[]): Outcome {
  const { words, place } = editor;
  const silentFrames = sections.reduce((sum, { from, to, silent }) => sum + (silent ? to - from : 0), 0);
  const peak = Math.max(...sections.map(({ levels }) => levels.peak));
  const clipped = sections.reduce((sum, { levels }) => sum + levels.clipped, 0);
  const rows = sections.map((section) => ({
    ...sectionWords(editor, section),
    run: `goto ${section.from}smp`,
    data: { start: section.from, end: section.to, silent: section.silent, ...levelData(section.levels) },
  }));
  return {
    words: sentence([
      `${words.length(range.to - range.from)} in ${count(sections.length, 'part')}`,
      ...(silentFrames > 0 ? [`its pauses ${words.length(silentFrames)} in all`] : []),
      peak > 0 ? `peak ${words.level(peak)}` : 'digital silence',
      clippingWords(clipped),
    ]),
    data: { start: range.from, end: range.to, silentFrames, peakDb: toDecibels(peak), clipped },
    list: {
      rows,
      spoken: `${count(sections.length, 'part')}${clipped > 0 ? ' with clipping' : ''}`,
      current: Math.max(
        0,
        sections.findLastIndex(({ from }) => from <= place.cursor),
      ),
    },
  };
}

async function loudness(editor: Editor, mix: boolean): Promise<Outcome> {
  const { project, place, frames } = editor;
  if (mix && frames === 0) throw new Failure('The project is empty');
  const range = mix ? (editor.range ?? { from: 0, to: frames }) : scopeOf(editor);
  if (range.to - range.from < 0.4 * project.sampleRate) throw new Failure('Too short: loudness takes 400 milliseconds');
  const request: LoudnessRequest = { project, range, track: mix ? undefined : place.track };
  const found = await editor.runJob('Measuring', (job) => runTask<Loudness>('measure-loudness', request, job));
  const truePeak = Number.isFinite(found.truePeak) ? [`true peak ${signed(editor, found.truePeak, 1)} dBTP`] : [];
  const body = Number.isFinite(found.integrated)
    ? [`Loudness ${signed(editor, found.integrated, 1)} LUFS`, `range ${found.range.toFixed(1)} LU`]
    : ['Too quiet to measure', `below ${signed(editor, -70, 0)} LUFS`];
  const figures = { integratedLufs: found.integrated, rangeLu: found.range, truePeakDb: found.truePeak };
  return {
    words: [...body, ...truePeak, ...(mix ? [] : caveat(editor))].join(', '),
    data: { start: range.from, end: range.to, ...figures },
  };
}

export const measuring: Family = {
  name: 'Measure',
  commands: [
    command({
      name: 'level',
      help: 'Say the level at the cursor or the playhead, or that of the input while recording',
      run(editor) {
        const { take, meters, here, track, project, words } = editor;
        if (take && meters) return `Input ${words.level(Math.max(...meters.channels.map(({ peak }) => peak)))}`;
        const [frames, end] = [Math.ceil(HERE_SECONDS * project.sampleRate), trackFrames(track)];
        if (end === 0 || here > end)
          return { words: 'Digital silence', data: { start: here, end: here, ...levelData(SILENCE) } };
        const from = Math.max(0, Math.min(end - frames, here - Math.floor(frames / 2)));
        return measured(editor, { from, to: Math.min(end, from + frames) }, (levels) => ({
          words: sentence([
            ...levelWords(editor, levels),
            ...(levels.clipped > 0 ? ['clipping'] : []),
            ...caveat(editor),
          ]),
        }));
      },
    }),
    command({
      name: 'peak',
      help: 'Say the peak of the selection or the track, and whether it clips',
      run: (editor) =>
        measured(editor, scopeOf(editor), (levels) => ({
          words: sentence([levelWords(editor, levels)[0], clippingWords(levels.clipped), ...caveat(editor)]),
        })),
    }),
    command({
      name: 'stats',
      help: 'Say the peak, RMS, DC offset and clipping of the selection or the track, and list them by channel',
      run(editor) {
        const range = scopeOf(editor);
        return measured(editor, range, (levels) => statsOutcome(editor, range, levels));
      },
    }),
    command({
      name: 'loudness',
      help: 'Measure the loudness, its range and the true peak of the selection or the track, to EBU R 128',
      params: { mix: flag('measure all tracks as they are heard and exported') },
      run: (editor, { mix }) => loudness(editor, mix),
    }),
    check,
    spectrum,
    command({
      name: 'describe',
      help: 'Outline the selection or the track in words: its stretches of sound and silence, levels, clipping and steady tones',
      run(editor) {
        const { settings, project } = editor;
        const range = scopeOf(editor);
        const asked = { threshold: settings.get(silenceLevel), minFrames: settings.get(silenceLength) };
        return searchBy(
          editor,
          asked,
          range,
          function* (survey, criteria) {
            const sections = yield* outline(survey, range, criteria, project.sampleRate);
            return { sections, tones: yield* findTones(survey.track, range, project.sampleRate) };
          },
          ({ sections, tones }) => withTones(editor, described(editor, range, sections), tones),
        );
      },
    }),
  ],
};
