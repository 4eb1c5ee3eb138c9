import type { Editor } from '../../../editor/index.ts';
import { between, count, integer, type Outcome, text, time, type ValueType } from '../../../editor/index.ts';
import {
  countBefore,
  countOf,
  endOfItem,
  exchanged,
  extentOf,
  itemAt,
  itemsOf,
  type Marker,
  nextName,
  touching,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import type { Result } from '../../language/command.ts';
import { command, type Family, option, optional, required, rest } from '../../language/command.ts';
import { indexNamed, nameFrom, nameWords, needName } from '../../parameters/names.ts';
import { jump } from '../move.ts';
import { choose } from '../select.ts';
import { MARKER_FILES } from './marker-files.ts';

const markerNumber: ValueType<number> = {
  name: 'MARKER',
  choices: (editor) =>
    itemsOf(editor?.project.markers)
      .map(({ name }) => name)
      .filter(Boolean),
  parse: (typed, { project }) =>
    indexNamed(
      typed,
      itemsOf(project.markers).map(({ name }) => name),
      'marker',
    ),
};

/** The marker that was last gone to or made, which tells it from others that start on the same frame. */
class Visited {
  index: number | undefined;
}

function markerAt({ project }: Editor, index: number): Marker {
  return itemAt(project.markers, index) as Marker;
}

function placeWords({ words }: Editor, marker: Marker): string {
  return marker.frames > 0 ? words.span({ from: marker.position, to: endOfItem(marker) }) : words.time(marker.position);
}

function markerWords(editor: Editor, index: number): string {
  const marker = markerAt(editor, index);
  return `${marker.name || 'Unnamed'}, ${placeWords(editor, marker)}, marker ${index + 1} of ${countOf(editor.project.markers)}`;
}

/** The marker that starts at the cursor. Times are shown to the millisecond, so one typed back may be off by that. */
function startingHere(editor: Editor): number | undefined {
  const { markers, sampleRate } = editor.project;
  const { cursor } = editor.place;
  const { index } = editor.service(Visited);
  const away = (at: number): number => Math.abs((itemAt(markers, at)?.position ?? Number.POSITIVE_INFINITY) - cursor);
  const later = countBefore(markers, cursor);
  const [nearest] = [index ?? later, later, later - 1].sort((a, b) => away(a) - away(b) || 0);
  return away(nearest) <= sampleRate / 1000 ? nearest : undefined;
}

/** The marker at the cursor or the range around it; while playing, the last one that was passed. */
function currentMarker(editor: Editor): number {
  const { project, place, here, words } = editor;
  if (!project.markers) throw new Failure('There are no markers');
  const passed = editor.playback.status ? countBefore(project.markers, here + 1) - 1 : -1;
  const index =
    passed >= 0
      ? passed
      : (startingHere(editor) ?? touching(project.markers, place.cursor, place.cursor + 1).at(-1)?.[1]);
  if (index === undefined)
    throw new Failure(`No marker at ${words.time(place.cursor)}; go to one, or give its number or name`);
  return index;
}

/** Commits one marker in place of another, or of none, and returns its index. */
function put(editor: Editor, label: string, replaced: number[], marker: Marker, cursor = editor.place.cursor): number {
  const markers = exchanged(editor.project.markers, replaced, [marker]);
  editor.commit(
    label,
    { ...editor.project, markers },
    { clips: editor.place.clips, ...(cursor !== editor.place.cursor && { cursor }) },
  );
  const index = countBefore(markers, marker.position + 1) - 1;
  editor.service(Visited).index = index;
  return index;
}

function add(editor: Editor, name: string | undefined): Result {
  if (editor.take) return editor.take.addMarker(name);
  const { project, range, here } = editor;
  const isRange = ([marker]: [Marker, number]): boolean =>
    marker.position === range?.from && endOfItem(marker) === range.to;
  // A selection stays when the cursor moves on, but once it is marked, the cursor is what is meant.
  const spent = range && here !== range.from && touching(project.markers, range.from, range.to).some(isRange);
  const span = range && !spent && !editor.playback.status ? range : { from: here, to: here };
  const marker = {
    position: span.from,
    frames: span.to - span.from,
    name: name ?? nextName(project.markers, 'Marker'),
  };
  const index = put(editor, `new marker ${marker.name}`, [], marker);
  // What is said over the sound is kept short.
  if (editor.playback.status && editor.words.spoken) return { words: `Added ${marker.name}`, live: true };
  return `Added ${markerWords(editor, index)}`;
}

function visit(editor: Editor, index: number): Outcome {
  editor.service(Visited).index = index;
  const { position } = markerAt(editor, index);
  const beyond = position > editor.frames ? ', past the end' : '';
  return jump(editor, Math.min(editor.frames, position), markerWords(editor, index) + beyond);
}

function step(editor: Editor, direction: 1 | -1, steps: number): Outcome {
  const { project, here, playback, frames } = editor;
  const { markers, sampleRate } = project;
  if (!markers) throw new Failure('There are no markers');
  const { index = -1 } = editor.service(Visited);
  const visited = itemAt(markers, index);
  // While playing, the marker that has only just been passed is the one that the user wants to get back past.
  const graceFrames = playback.status ? sampleRate : 0;
  const nearest = direction > 0 ? countBefore(markers, here + 1) : countBefore(markers, here - graceFrames) - 1;
  const first = visited && Math.min(frames, visited.position) === here ? index + direction : nearest;
  if (!itemAt(markers, first)) throw new Failure(`No ${direction > 0 ? 'later' : 'earlier'} marker`);
  return visit(editor, Math.max(0, Math.min(countOf(markers) - 1, first + direction * (steps - 1))));
}

function select(editor: Editor, first: number | undefined, last: number | undefined): string {
  const { project, frames, place } = editor;
  const { markers } = project;
  if (!markers) throw new Failure('There are no markers');
  const index = first ?? startingHere(editor) ?? touching(markers, place.cursor, place.cursor + 1).at(-1)?.[1];
  const opening = itemAt(markers, index ?? countBefore(markers, place.cursor) - 1);
  // From between two markers, the selection starts where the earlier one ends.
  const from = !opening ? 0 : index === undefined ? endOfItem(opening) : opening.position;
  const next = itemAt(markers, countBefore(markers, from + 1))?.position ?? frames;
  const own = opening && index !== undefined && opening.frames > 0 ? endOfItem(opening) : next;
  const both = opening && last !== undefined ? extentOf([opening, markerAt(editor, last)]) : { from, to: own };
  const [start, end] = [Math.min(both.from, frames), Math.min(both.to, frames)];
  if (start === end) throw new Failure('There is no audio between those markers');
  return choose(editor, between(start, end), start);
}

const which = option(markerNumber, 'its number or name; the one at the cursor if left out');
const distance = optional(integer(1), 'a number of markers', '1');

export const markers: Family = {
  name: 'Markers',
  commands: [
    command({
      name: 'marker add',
      help: 'Mark this place, also while playing or recording, or mark the selection as a range',
      params: { name: nameWords },
      run: (editor, { name }) => add(editor, nameFrom(name)),
    }),
    command({
      name: 'marker',
      help: 'Go to a marker',
      params: { marker: required(markerNumber, 'its number or name') },
      run: (editor, { marker }) => visit(editor, marker),
    }),
    command({
      name: 'marker next',
      help: 'Go to the next marker',
      params: { markers: distance },
      run: (editor, { markers }) => step(editor, 1, markers),
    }),
    command({
      name: 'marker previous',
      help: 'Go to the previous marker',
      params: { markers: distance },
      run: (editor, { markers }) => step(editor, -1, markers),
    }),
    command({
      name: 'marker list',
      help: 'List the markers, to go to one',
      params: { words: rest(text, 'words that their names must hold') },
      run(editor, { words }) {
        const all = itemsOf(editor.project.markers);
        const shown = [...all.entries()].filter(([, { name }]) =>
          words.every((word) => name.toLowerCase().includes(word.toLowerCase())),
        );
        const rows = shown.map(([index, marker]) => ({
          text: [index + 1, placeWords(editor, marker), marker.name].join('\t'),
          spoken: `${marker.name || 'Unnamed'}, ${placeWords(editor, marker)}`,
          run: `marker ${index + 1}`,
          data: { start: marker.position, end: marker.position + marker.frames, name: marker.name },
        }));
        const current = Math.max(
          0,
          shown.findLastIndex(([, { position }]) => position <= editor.here),
        );
        return {
          words: `${words.length > 0 ? `${rows.length} of ` : ''}${count(all.length, 'marker')}`,
          list: { rows, current },
        };
      },
    }),
    command({
      name: 'marker select',
      help: 'Select a range, the time from a marker to the next, or that from one marker to another',
      params: {
        marker: optional(markerNumber, 'its number or name; those around the cursor if left out'),
        last: optional(markerNumber, 'the marker to select up to'),
      },
      run: (editor, { marker, last }) => select(editor, marker, last),
    }),
    command({
      name: 'marker rename',
      help: 'Give a marker another name',
      params: { name: nameWords, marker: which },
      run(editor, { name, marker = currentMarker(editor) }) {
        const renamed = { ...markerAt(editor, marker), name: needName(name, 'marker rename') };
        return `Renamed to ${markerWords(editor, put(editor, 'renaming of a marker', [marker], renamed))}`;
      },
    }),
    command({
      name: 'marker move',
      help: 'Move a marker to start at a time; a range keeps its length unless it is given an end',
      params: { time: required(time, 'a time'), end: optional(time, 'a new end'), marker: which },
      run(editor, { time, end, marker = currentMarker(editor) }) {
        const old = markerAt(editor, marker);
        if (end !== undefined && end < time) throw new Failure('A range cannot end before it starts');
        const moved = { ...old, position: time, frames: end === undefined ? old.frames : end - time };
        return `Moved ${markerWords(editor, put(editor, `move of marker ${old.name}`, [marker], moved, time))}`;
      },
    }),
    command({
      name: 'marker delete',
      help: 'Remove a marker',
      params: { marker: optional(markerNumber, which.help) },
      run(editor, { marker = currentMarker(editor) }) {
        const { project, place } = editor;
        const name = markerAt(editor, marker).name || 'an unnamed marker';
        const markers = exchanged(project.markers, [marker], []);
        editor.commit(`delete of ${name}`, { ...project, markers }, { clips: place.clips });
        return `Deleted ${name}, ${count(countOf(markers), 'marker')} left`;
      },
    }),
    command({
      name: 'marker clear',
      help: 'Remove every marker',
      run(editor) {
        const { project } = editor;
        if (project.markers) editor.commit('clearing of the markers', { ...project, markers: undefined });
        return `Cleared ${count(countOf(project.markers), 'marker')}`;
      },
    }),
    ...MARKER_FILES,
  ],
};
