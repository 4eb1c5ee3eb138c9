import { toDecibels } from '../../../dsp/index.ts';
import type { Editor } from '../../../editor/index.ts';
import { channelsText, count, integer, rowOf, TrackSelection, text } from '../../../editor/index.ts';
import { countOf, isAudible, newTrack, trackFrames } from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import { command, type Family, option, optional, rest } from '../../language/command.ts';
import { freeName, nameFrom, nameWords, needName, trackNumber } from '../../parameters/names.ts';
import { align } from './align.ts';
import { APPEND } from './appending.ts';
import { IMPORT } from './importing.ts';
import { changeTrack, MIXING, panWords } from './mixing.ts';

const MOST_CHANNELS = 256;

function stateWords(editor: Editor, index: number): string[] {
  const track = editor.project.tracks[index];
  const shutOut = !track.muted && !isAudible(editor.project, track);
  const held = editor.service(TrackSelection).held.includes(index);
  const live = track.chain?.filter(({ bypassed }) => !bypassed).length ?? 0;
  const effects = track.chain !== undefined && (live > 0 ? `with ${count(live, 'effect')}` : 'effects bypassed');
  return [track.muted && 'muted', track.soloed && 'solo', shutOut && 'not heard', held && 'selected', effects].filter(
    (word) => word !== false,
  );
}

/** The name and its states come before the first comma, so that brief speech keeps them. */
function trackWords(editor: Editor): string {
  const { place, project, track } = editor;
  return `${[track.name, ...stateWords(editor, place.track)].join(' ')}, track ${place.track + 1} of ${project.tracks.length}`;
}

function visit(editor: Editor, index: number): string {
  editor.move(editor.service(TrackSelection).choosing(Math.max(0, Math.min(editor.project.tracks.length - 1, index))));
  return trackWords(editor);
}

function reorder(editor: Editor, distance: number): string {
  const from = editor.place.track;
  const row = rowOf(editor);
  const to = Math.max(0, Math.min(row.length - 1, from + distance));
  if (to === from) throw new Failure(`${editor.track.name} is the ${distance < 0 ? 'first' : 'last'} track already`);
  editor
    .service(TrackSelection)
    .commit(`move of ${editor.track.name}`, row.toSpliced(from, 1).toSpliced(to, 0, from), to);
  return `Moved to track ${to + 1} of ${row.length}, ${editor.track.name}`;
}

function selectTracks(editor: Editor, which: readonly string[]): string {
  const word = which.length === 1 ? which[0].toLowerCase() : '';
  const all = editor.project.tracks.map((_, index) => index);
  if (which.length > 0) {
    const held = word === 'all' ? all : word === 'none' ? [] : which.map((typed) => trackNumber.parse(typed, editor));
    const current = held.length === 0 || held.includes(editor.place.track) ? editor.place.track : held[0];
    editor.move(editor.service(TrackSelection).choosing(current, [...new Set(held)]));
  }
  const names = editor.tracks.map((index) => editor.project.tracks[index].name);
  if (names.length > 4) return `Selected ${names.length} of ${all.length} tracks`;
  return `Selected ${count(names.length, 'track')}, ${names.join(', ')}`;
}

const distance = optional(integer(1), 'a number of tracks', '1');

export const tracks: Family = {
  name: 'Tracks',
  commands: [
    command({
      name: 'track',
      help: 'Go to a track, or say the current one',
      params: { track: optional(trackNumber, 'its number, from 1, or its name') },
      run: (editor, { track = editor.place.track }) => visit(editor, track),
    }),
    command({
      name: 'track next',
      help: 'Go to the track below',
      params: { tracks: distance },
      run: (editor, { tracks }) => visit(editor, editor.place.track + tracks),
    }),
    command({
      name: 'track previous',
      help: 'Go to the track above',
      params: { tracks: distance },
      run: (editor, { tracks }) => visit(editor, editor.place.track - tracks),
    }),
    command({
      name: 'track add',
      help: 'Add an empty track below the others, and go to it',
      params: {
        name: nameWords,
        channels: option(integer(1, MOST_CHANNELS), 'its number of channels; that of the current track if left out'),
      },
      run(editor, { name, channels = editor.track.channels }) {
        const row = rowOf(editor);
        const track = newTrack(nameFrom(name) ?? freeName('Track', editor.project.tracks), channels);
        editor.service(TrackSelection).commit(`new track ${track.name}`, [...row, track], row.length);
        return `Added ${trackWords(editor)}, ${channelsText(channels)}`;
      },
    }),
    command({
      name: 'track delete',
      help: 'Remove the track',
      run(editor) {
        const { place, track } = editor;
        const row = rowOf(editor).toSpliced(place.track, 1);
        if (row.length === 0) throw new Failure(`${track.name} is the only track, and a project needs one`);
        editor.service(TrackSelection).commit(`delete of ${track.name}`, row, Math.min(place.track, row.length - 1));
        return `Deleted ${track.name}, now on ${trackWords(editor)}`;
      },
    }),
    command({
      name: 'track rename',
      help: 'Give the track another name',
      params: { name: nameWords },
      run(editor, { name }) {
        changeTrack(editor, 'renaming', { name: needName(name, 'track rename') });
        return `Renamed to ${trackWords(editor)}`;
      },
    }),
    command({
      name: 'track up',
      help: 'Move the track above the one before it',
      params: { tracks: distance },
      run: (editor, { tracks }) => reorder(editor, -tracks),
    }),
    command({
      name: 'track down',
      help: 'Move the track below the one after it',
      params: { tracks: distance },
      run: (editor, { tracks }) => reorder(editor, tracks),
    }),
    ...MIXING,
    command({
      name: 'track select',
      help: 'Keep the track selected when you move on, so that edits span it too, or let it go',
      run(editor) {
        const places = editor.service(TrackSelection);
        const [{ held }, { track }] = [places, editor.place];
        const holds = !held.includes(track);
        editor.move(places.choosing(track, holds ? [...held, track] : held.filter((other) => other !== track)));
        return `${holds ? 'Selected' : 'Deselected'} ${editor.track.name}, ${count(places.held.length, 'track')} selected`;
      },
    }),
    command({
      name: 'select tracks',
      help: 'Choose the tracks that edits span, or say them',
      params: { tracks: rest({ ...text, choices: () => ['all', 'none'] }, 'all, none, or numbers or names of tracks') },
      run: (editor, { tracks }) => selectTracks(editor, tracks),
    }),
    command({
      name: 'track list',
      help: 'List the tracks, to go to one',
      run(editor) {
        const { project, words, place } = editor;
        const rows = project.tracks.map((track, index) => {
          const content = `${count(countOf(track.clips), 'clip')}, ${words.length(trackFrames(track))}`;
          const mix = [words.level(track.gain), panWords(track.pan), ...stateWords(editor, index)].join(', ');
          return {
            text: [index + 1, track.name, channelsText(track.channels), content, mix].join('\t'),
            spoken: [track.name, ...stateWords(editor, index), words.length(trackFrames(track))].join(', '),
            run: `track ${index + 1}`,
            data: {
              name: track.name,
              channels: track.channels,
              frames: trackFrames(track),
              gainDb: toDecibels(track.gain),
              pan: track.pan,
            },
          };
        });
        return { words: count(rows.length, 'track'), list: { rows, current: place.track } };
      },
    }),
    IMPORT,
    APPEND,
    align,
  ],
};
