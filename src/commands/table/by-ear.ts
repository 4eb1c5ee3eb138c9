// What a glance at the waveform and the meters would tell.

import type { LoudnessRequest, RangeLoudness } from '../../analysis/index.ts';
import { findPeak, levelsOf, measure } from '../../analysis/index.ts';
import type { RecentLoudness } from '../../dsp/index.ts';
import { fromDecibels, toDecibels } from '../../dsp/index.ts';
import type { Editor, Outcome } from '../../editor/index.ts';
import {
  announce,
  between,
  InputMonitor,
  levelTone,
  Previews,
  peakLevel,
  peakWatcher,
  TakeControl,
} from '../../editor/index.ts';
import { statsOf } from '../../peaks/index.ts';
import { trackFrames } from '../../project/index.ts';
import { Failure, runTask } from '../../system/index.ts';
import type { Command, Family } from '../language/command.ts';
import { command, flag, option } from '../language/command.ts';
import { channelWords, scopeOf } from '../parameters/search-scope.ts';
import { jump } from './move.ts';

/** Samples closer together than this are one peak to the ear. */
const PEAK_SECONDS = 0.25;
/** With no level given, a peak is within this much of the track's highest. */
const NEAR_HIGHEST_DB = 3;
/** Short-term loudness takes in three seconds, and its filter needs a moment before them. */
const RECENT_SECONDS = 3.2;

function stepToPeak(editor: Editor, forwards: boolean, chosen: number | undefined): Outcome | Promise<Outcome> {
  const { here, track, project, words } = editor;
  const all = { from: 0, to: trackFrames(track) };
  const minFrames = Math.round(PEAK_SECONDS * project.sampleRate);
  const frame = !forwards && editor.playback.status ? Math.max(0, here - 2 * minFrames) : here;
  return editor.scanning.search(
    all,
    function* (survey) {
      const threshold =
        chosen ?? levelsOf(statsOf(yield* measure(survey, all), all.to)).peak * fromDecibels(-NEAR_HIGHEST_DB);
      return { threshold, found: yield* findPeak(survey, frame, forwards, { threshold, minFrames }) };
    },
    ({ threshold, found }) => {
      if (!found) {
        const least = threshold > 0 ? ` of ${words.level(threshold)} or more` : '';
        throw new Failure(`No ${forwards ? 'later' : 'earlier'} peak${least}`);
      }
      const channel = track.channels > 1 ? `, ${channelWords([found.channel])}` : '';
      return {
        ...jump(editor, found.frame, `Peak ${words.level(found.level)} at ${words.time(found.frame)}${channel}`),
        data: {
          start: found.frame,
          end: found.frame + 1,
          channels: [found.channel + 1],
          levelDb: toDecibels(found.level),
        },
      };
    },
  );
}

function peakCommand(way: 'next' | 'previous'): Command {
  return command({
    name: `${way} peak`,
    help: `Go to the ${way} peak that reaches a level`,
    params: {
      threshold: option(
        peakLevel,
        `the level; that of peak-watcher, or ${NEAR_HIGHEST_DB} dB under the highest, if left out`,
      ),
    },
    run: (editor, { threshold = editor.settings.get(peakWatcher) }) => stepToPeak(editor, way === 'next', threshold),
  });
}

function lufsWords({ words }: Editor, lufs: number): string {
  return `${lufs.toFixed(1).replace('-', words.spoken ? 'minus ' : '-')} LUFS`;
}

async function loudestPassage(editor: Editor, mix: boolean): Promise<Outcome> {
  const { project, place, frames } = editor;
  const range = mix ? (editor.range ?? { from: 0, to: frames }) : scopeOf(editor);
  if (range.to - range.from < 0.4 * project.sampleRate) throw new Failure('Too short, loudness takes 400 milliseconds');
  const request: LoudnessRequest = { project, range, track: mix ? undefined : place.track };
  const { loudest } = await editor.runJob('Measuring', (job) =>
    runTask<RangeLoudness>('measure-loudness', request, job),
  );
  if (!loudest) throw new Failure('No loudest passage, it is too quiet to measure');
  const [from, to] = [range.from + loudest.from, range.from + loudest.to];
  editor.move({ selection: between(from, to), cursor: from });
  return {
    words: `Selected ${lufsWords(editor, loudest.lufs)}, ${editor.words.span({ from, to })}`,
    data: { start: from, end: to, loudnessLufs: loudest.lufs },
  };
}

/** Of the input while that is open, or else of what has just been heard, or lies before the cursor. */
async function recentLoudness(editor: Editor): Promise<RecentLoudness> {
  const monitored = editor.service(InputMonitor).loudness;
  if (monitored) return monitored;
  const { take, preview } = editor;
  const { project, frame } = take
    ? { project: preview ?? editor.project, frame: take.head }
    : (editor.playback.heard ?? { project: editor.project, frame: editor.here });
  const range = { from: Math.max(0, frame - Math.round(RECENT_SECONDS * project.sampleRate)), to: frame };
  const taken = editor.service(TakeControl).take?.link.state.plan.placing?.track;
  const request: LoudnessRequest = { project, range, track: preview && take ? taken : undefined };
  return (await runTask<RangeLoudness>('measure-loudness', request)).recent;
}

async function loudnessNow(editor: Editor): Promise<Outcome> {
  const { shortTermLufs, momentaryLufs } = await recentLoudness(editor);
  const level = (lufs: number): string => (lufs > -70 ? lufsWords(editor, lufs) : 'silence');
  const words =
    shortTermLufs === undefined
      ? momentaryLufs === undefined
        ? 'No loudness yet, it takes 400 milliseconds'
        : `Momentary ${level(momentaryLufs)}`
      : `Short-term ${level(shortTermLufs)}, momentary ${level(momentaryLufs as number)}`;
  return { words, live: true, data: { shortTermLufs, momentaryLufs } };
}

async function previewReduction(editor: Editor): Promise<Outcome> {
  const found = await editor.service(Previews).reduction();
  const [most, average] = [found?.mostDb ?? 0, found?.averageDb ?? 0].map((decibels) => Number(decibels.toFixed(1)));
  return {
    words: most > 0 ? `Reduction ${most} dB at most, ${average} on average` : 'No gain reduction',
    live: true,
    data: { mostDb: found?.mostDb ?? 0, averageDb: found?.averageDb ?? 0 },
  };
}

export const byEar: Family = {
  name: 'Levels by ear',
  settings: [announce, peakWatcher, levelTone],
  commands: [
    peakCommand('next'),
    peakCommand('previous'),
    command({
      name: 'loudest passage',
      help: 'Select the loudest three seconds of the selection or the track, by short-term loudness',
      params: { mix: flag('measure all tracks as they are heard and exported') },
      run: (editor, { mix }) => loudestPassage(editor, mix),
    }),
    command({
      name: 'loudness now',
      help: 'Say the loudness of the last three seconds and the last moment: of the input, or up to the playhead or cursor',
      run: loudnessNow,
    }),
    command({
      name: 'preview reduction',
      help: 'Say how far the previewed effect turns the sound down, apart from its make-up gain',
      run: previewReduction,
    }),
  ],
};
