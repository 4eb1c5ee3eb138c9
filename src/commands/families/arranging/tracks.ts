import { fromDecibels, toDecibels } from '../../../dsp/index.ts';
import { countOf, isAudible, newTrack, type Track, trackFrames, withTrack } from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import { command, type Family, option, optional, rest } from '../../command.ts';
import type { Editor } from '../../editor.ts';
import { integer, level, number, onOff, quantity, text, type ValueType } from '../../values.ts';
import { channelsText, count } from '../../words.ts';
import { IMPORT } from './importing.ts';
import { freeName, indexNamed, nameFrom, nameWords, needName } from './naming.ts';
import { rowOf, TrackPlaces } from './track-places.ts';

/** The keys take a track down to this level, and one step further to silence. */
const FLOOR_DB = -60;
const CEILING_DB = 24;
const MOST_CHANNELS = 256;

const trackNumber: ValueType<number> = {
  name: 'TRACK',
  parse: (typed, { project }) =>
    indexNamed(
      typed,
      project.tracks.map(({ name }) => name),
      'track',
    ),
};

const pan: ValueType<number> = {
  name: 'PAN',
  choices: () => ['left', 'centre', 'right'],
  parse(typed) {
    const named = ['left', 'centre', 'right'].indexOf(typed.toLowerCase().replace('center', 'centre'));
    const found = quantity(typed, '%|');
    const amount = named >= 0 ? named - 1 : found && found.amount / (found.unit ? 100 : 1);
    if (amount !== undefined && Math.abs(amount) <= 1) return amount + 0;
    throw new Failure(`${typed} is not a pan; it goes from -1, left, to 1, right`);
  },
};

function panWords(amount: number): string {
  return amount === 0 ? 'centre' : `${Number((Math.abs(amount) * 100).toFixed(1))}% ${amount < 0 ? 'left' : 'right'}`;
}

function stateWords(editor: Editor, index: number): string[] {
  const track = editor.project.tracks[index];
  const shutOut = !track.muted && !isAudible(editor.project, track);
  const held = editor.part(TrackPlaces).held.includes(index);
  return [track.muted && 'muted', track.soloed && 'solo', shutOut && 'not heard', held && 'selected'].filter(
    (word) => word !== false,
  );
}

/** The name and its states come before the first comma, so that brief speech keeps them. */
function trackWords(editor: Editor): string {
  const { place, project, track } = editor;
  return `${[track.name, ...stateWords(editor, place.track)].join(' ')}, track ${place.track + 1} of ${project.tracks.length}`;
}

function visit(editor: Editor, index: number): string {
  editor.move(editor.part(TrackPlaces).choosing(Math.max(0, Math.min(editor.project.tracks.length - 1, index))));
  return trackWords(editor);
}

/** Changes how the current track is mixed or called. The clips are as they were, so they stay selected. */
function change(editor: Editor, label: string, changes: Partial<Track>): void {
  const { project, place, track } = editor;
  editor.commit(`${label} of ${track.name}`, withTrack(project, place.track, changes), { clips: place.clips });
}

function setGain(editor: Editor, gain: number | undefined): string {
  if (gain !== undefined) change(editor, 'gain', { gain });
  return `Gain ${editor.words.level(editor.track.gain)}, ${editor.track.name}`;
}

function adjustGain(editor: Editor, byDb: number): string {
  const wantedDb = Number((Math.max(FLOOR_DB - 1, toDecibels(editor.track.gain)) + byDb).toFixed(6));
  if (wantedDb > CEILING_DB && byDb > 0) throw new Failure(`The keys raise a track no higher than +${CEILING_DB} dB`);
  return setGain(editor, wantedDb < FLOOR_DB && byDb < 0 ? 0 : fromDecibels(wantedDb));
}

function reorder(editor: Editor, distance: number): string {
  const from = editor.place.track;
  const row = rowOf(editor);
  const to = Math.max(0, Math.min(row.length - 1, from + distance));
  if (to === from) throw new Failure(`${editor.track.name} is the ${distance < 0 ? 'first' : 'last'} track already`);
  editor.part(TrackPlaces).commit(`move of ${editor.track.name}`, row.toSpliced(from, 1).toSpliced(to, 0, from), to);
  return `Moved to track ${to + 1} of ${row.length}, ${editor.track.name}`;
}

function selectTracks(editor: Editor, which: readonly string[]): string {
  const word = which.length === 1 ? which[0].toLowerCase() : '';
  const all = editor.project.tracks.map((_, index) => index);
  if (which.length > 0) {
    const held = word === 'all' ? all : word === 'none' ? [] : which.map((typed) => trackNumber.parse(typed, editor));
    const current = held.length === 0 || held.includes(editor.place.track) ? editor.place.track : held[0];
    editor.move(editor.part(TrackPlaces).choosing(current, [...new Set(held)]));
  }
  const names = editor.tracks.map((index) => editor.project.tracks[index].name);
  return `Selected ${count(names.length, 'track')}, ${names.length > 4 ? `of ${all.length}` : names.join(', ')}`;
}

const distance = optional(integer(1), 'a number of tracks', '1');
const decibels = optional(number(0.01, 60, { unit: 'dB' }), 'a number of decibels', '1');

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
        editor.part(TrackPlaces).commit(`new track ${track.name}`, [...row, track], row.length);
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
        editor.part(TrackPlaces).commit(`delete of ${track.name}`, row, Math.min(place.track, row.length - 1));
        return `Deleted ${track.name}, now on ${trackWords(editor)}`;
      },
    }),
    command({
      name: 'track rename',
      help: 'Give the track another name',
      params: { name: nameWords },
      run(editor, { name }) {
        change(editor, 'renaming', { name: needName(name, 'track rename') });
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
    command({
      name: 'track mute',
      help: 'Leave the track out of the mix, or bring it back',
      params: { state: optional(onOff, 'whether it is muted') },
      run(editor, { state = !editor.track.muted }) {
        change(editor, state ? 'mute' : 'unmute', { muted: state });
        return `${state ? 'Muted' : 'Unmuted'} ${editor.track.name}`;
      },
    }),
    command({
      name: 'track solo',
      help: 'Mix only the tracks that are solo, this one among them, or end that',
      params: { state: optional(onOff, 'whether it is solo') },
      run(editor, { state = !editor.track.soloed }) {
        change(editor, state ? 'solo' : 'end of solo', { soloed: state });
        return `Solo ${state ? 'on' : 'off'}, ${editor.track.name}${state && editor.track.muted ? ', but muted' : ''}`;
      },
    }),
    command({
      name: 'track gain',
      help: "Set the track's level in the mix, or say it",
      params: { level: optional(level, 'a level') },
      run: (editor, { level }) => setGain(editor, level),
    }),
    command({
      name: 'track louder',
      help: "Raise the track's gain",
      params: { decibels },
      run: (editor, { decibels }) => adjustGain(editor, decibels),
    }),
    command({
      name: 'track quieter',
      help: "Lower the track's gain",
      params: { decibels },
      run: (editor, { decibels }) => adjustGain(editor, -decibels),
    }),
    command({
      name: 'track pan',
      help: 'Place the track between left and right, or say where it is',
      params: { pan: optional(pan, 'from -1, left, to 1, right') },
      run(editor, { pan }) {
        if (pan !== undefined) change(editor, 'pan', { pan });
        return `Pan ${panWords(editor.track.pan)}, ${editor.track.name}`;
      },
    }),
    command({
      name: 'track select',
      help: 'Keep the track selected when you move on, so that edits span it too, or let it go',
      run(editor) {
        const places = editor.part(TrackPlaces);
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
            run: `track ${index + 1}`,
          };
        });
        return { words: count(rows.length, 'track'), list: { rows, current: place.track } };
      },
    }),
    IMPORT,
  ],
};
