import { alone, measureProgramme } from '../../../analysis/index.ts';
import type { RoomTone } from '../../../dsp/index.ts';
import { Random, recipeOf, roomToneIn, roomWindowSize } from '../../../dsp/index.ts';
import type { Editor } from '../../../editor/index.ts';
import { duration } from '../../../editor/index.ts';
import type { Range, Track } from '../../../project/index.ts';
import {
  clipNamer,
  countBefore,
  endOfItem,
  itemAt,
  itemsOf,
  newTrack,
  replaceRange,
  trackFrames,
  wholeClip,
} from '../../../project/index.ts';
import type { Stream } from '../../../render/index.ts';
import { readTrack, tap } from '../../../render/index.ts';
import { derive, sequenceOf, silence } from '../../../sequence/index.ts';
import type { Watcher } from '../../../system/index.ts';
import { Failure } from '../../../system/index.ts';
import type { Command } from '../../language/command.ts';
import { command, optional } from '../../language/command.ts';
import type { EffectCommand } from '../../language/effect-command.ts';
import { effect } from '../../language/effect-command.ts';
import { keepSample, profilesOf, sampleTracks } from './samples.ts';

/** More of a sample would tell no more about a room. */
const LONGEST_SAMPLE_SECONDS = 10;
const JOIN_SECONDS = 0.008;

async function quietestRange(editor: Editor, watcher: Watcher): Promise<Range> {
  const { project, track } = editor;
  const range = { from: 0, to: trackFrames(track) };
  if (range.to === 0) throw new Failure(`${track.name} is empty`);
  const { pause } = await measureProgramme({ project: alone(project, track), range, pauseFrames: 0 }, watcher);
  if (!pause) throw new Failure(`${track.name} has no pause of half a second; select some room tone`);
  return pause;
}

export const roomSample: Command = command({
  name: 'room sample',
  help: "Take the selection, or else the track's quietest pause, as the room tone for room fill",
  async run(editor) {
    const { project, words, range: selected } = editor;
    const least = roomWindowSize(project.sampleRate);
    if (selected && selected.to - selected.from < least) {
      throw new Failure(`The selection is too short: a room sample takes at least ${words.length(least)}`);
    }
    const [range, sample] = await editor.runJob('Sampling the room', async (job) => {
      const { from, to } = selected ?? (await quietestRange(editor, job));
      const used = { from, to: Math.min(to, from + LONGEST_SAMPLE_SECONDS * project.sampleRate) };
      const measure = (stream: Stream, watcher: Watcher): Promise<RoomTone> =>
        tap({ name: 'room', settings: null, stream }, watcher);
      return [used, await sampleTracks(editor, used, job, measure)] as const;
    });
    if (!sample.tracks.some(({ profile }) => profile.sizes.some((row) => row.some(Boolean)))) {
      throw new Failure('The selection is digital silence; select some room tone');
    }
    keepSample(editor, 'room', sample);
    return {
      words: `Room sampled, ${words.length(range.to - range.from)}${selected ? '' : ` at ${words.time(range.from)}`}`,
      data: { start: range.from, end: range.to },
    };
  },
});

/** The gap of the current track that the cursor is in, or else the cursor. */
function gapAtCursor({ track: { clips }, place: { cursor }, frames }: Editor): Range {
  const next = countBefore(clips, cursor + 1);
  const from = itemsOf(clips, 0, next).reduce((end, clip) => Math.max(end, endOfItem(clip)), 0);
  return from > cursor
    ? { from: cursor, to: cursor }
    : { from, to: Math.max(cursor, itemAt(clips, next)?.position ?? frames) };
}

function samplesAt(track: Track, from: number, frames: number): number[] {
  if (from < 0 || from + frames > trackFrames(track)) return [];
  const samples = new Float64Array(frames * track.channels);
  readTrack(track, from, samples);
  return Array.from(samples, (sample) => Number(sample.toPrecision(5)));
}

export const roomFill: EffectCommand = effect({
  name: 'room fill',
  help: 'Put room tone over the selection, or into the gap at the cursor',
  doing: 'Filling',
  allChannels: true,
  params: { duration: optional(duration, 'a length to insert at the cursor, or in place of the selection') },
  rangeOf: (editor) => editor.range ?? gapAtCursor(editor),
  async apply({ editor, project, tracks, whole, destination }, { duration }) {
    const profileOf = profilesOf(editor, 'room');
    const { cursor } = editor.place;
    const replaced = duration === undefined || editor.range ? whole : { from: cursor, to: cursor };
    const frames = duration ?? whole.to - whole.from;
    if (frames === 0) throw new Failure('There is no gap at the cursor; select what to fill, or give a length');
    const joinFrames = Math.min(frames >> 1, Math.round(JOIN_SECONDS * project.sampleRate));
    const made = tracks.map((index) => {
      const track = project.tracks[index];
      const recipe = recipeOf('roomTone', {
        ...roomToneIn(track.channels, profileOf({ index, track })),
        seed: new Random(replaced.from + 7919 * index + editor.work.history.index).next() * 2 ** 32,
        frames,
        before: samplesAt(track, replaced.from - joinFrames, joinFrames),
        after: samplesAt(track, replaced.to, joinFrames),
      });
      const sequence = sequenceOf(derive(recipe, [silence(track.channels, frames)], project.sampleRate));
      return newTrack('', track.channels, [wholeClip(clipNamer(track.clips)('room tone'), sequence, 0)]);
    });
    const target = { project, tracks, store: destination.store, spliceFrames: 0 };
    const edit = replaceRange(target, replaced, { tracks: made, frames });
    const range = { from: replaced.from, to: replaced.from + frames };
    if (range.to !== replaced.to) return { ...edit, words: 'Inserted room tone', range, cursor: range.to };
    const filled = project.tracks.map((track, index) => ({ ...track, clips: edit.project.tracks[index].clips }));
    return { project: { ...project, tracks: filled }, changes: [], words: 'Filled with room tone', range };
  },
});
