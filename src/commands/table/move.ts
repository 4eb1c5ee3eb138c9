import { basename } from 'node:path';
import { placeInFile } from '../../analysis/index.ts';
import type { Data, Editor } from '../../editor/index.ts';
import {
  choice,
  count,
  duration,
  integer,
  type Outcome,
  STEP_SIZES,
  stepFrames,
  stepped,
  stepSize,
  time,
} from '../../editor/index.ts';
import { countBefore, countOf, itemsOf } from '../../project/index.ts';
import { Failure } from '../../system/index.ts';
import { command, type Family, optional, required } from '../language/command.ts';
import { selectionWords } from './select.ts';
import { wordsAround } from './words/saying.ts';

/** The file that a frame of the track comes from and the time in it, where a track has several. */
export function fileWords({ track, work, project, words }: Editor, frame: number): string[] {
  const place = work.sources.length > project.tracks.length ? placeInFile(track, frame) : undefined;
  return place ? [`in ${basename(place.path)} at ${words.time(Math.round(place.seconds * project.sampleRate))}`] : [];
}

export const direction = choice(['left', 'right']);
export const steps = optional(integer(1), 'a number of steps', '1');

/** A position in words, which say so if it is the start or the end. */
function positionWords(editor: Editor, frame: number): string {
  if (frame === 0) return 'Start';
  return frame === editor.frames ? `End, ${editor.words.time(frame)}` : editor.words.time(frame);
}

/** Moves the cursor to a place that the user chose. Playback goes on from there. */
export function jump(editor: Editor, frame: number, words: string = positionWords(editor, frame)): Outcome {
  editor.move({ cursor: frame });
  const { cursor } = editor.place;
  return { words, data: { start: cursor, end: cursor }, finished: editor.playback.seek(cursor) };
}

function walk(editor: Editor, frame: number): string {
  editor.move({ cursor: frame });
  return positionWords(editor, editor.place.cursor);
}

function changeStep(editor: Editor, larger: boolean): string {
  const now = stepFrames(editor);
  const sizes = STEP_SIZES.map((text) => ({ text, frames: duration.parse(text, editor) }));
  const next = larger
    ? sizes.find(({ frames }) => frames > now)
    : sizes.findLast(({ frames }) => frames > 0 && frames < now);
  if (!next) throw new Failure(`Step ${editor.words.length(now)}, the ${larger ? 'largest' : 'smallest'}`);
  editor.settings.set(stepSize, next.text);
  return `Step ${editor.words.length(next.frames)}`;
}

/** The marker that starts nearest to the playhead or the cursor, and how far off that is. */
function nearestMarker({ project: { markers }, here, words }: Editor): { words: string; data: Data } | undefined {
  const later = countBefore(markers, here);
  const [marker] = itemsOf(markers, Math.max(0, later - 1), Math.min(countOf(markers), later + 1)).sort(
    (a, b) => Math.abs(a.position - here) - Math.abs(b.position - here),
  );
  if (!marker) return undefined;
  const { position, frames, name } = marker;
  const side = position < here ? 'after' : 'before';
  return {
    words: `${position === here ? 'on' : `${words.length(Math.abs(here - position))} ${side}`} ${name || 'a marker'}`,
    data: { start: position, end: position + frames, name },
  };
}

export const move: Family = {
  name: 'Move',
  settings: [stepSize],
  commands: [
    command({
      name: 'goto',
      help: 'Put the cursor at a time; playback goes on from there',
      params: { time: required(time, 'a time') },
      run: (editor, { time }) => jump(editor, time),
    }),
    command({
      name: 'move',
      help: 'Move the cursor by steps',
      params: { direction: required(direction, 'a direction'), steps },
      run: (editor, { direction, steps }) =>
        walk(editor, stepped(editor, editor.place.cursor, direction === 'left' ? -steps : steps)),
    }),
    command({
      name: 'page',
      help: 'Move the cursor by the width of the screen',
      params: { direction: required(direction, 'a direction'), pages: optional(integer(1), 'a number of pages', '1') },
      run(editor, { direction, pages }) {
        const { window, place, frontEnd } = editor;
        const page = frontEnd.kind === 'screen' ? window.columns * window.framesPerColumn : 60 * stepFrames(editor);
        const distance = Math.round((direction === 'left' ? -pages : pages) * page);
        editor.move({
          view: { ...place.view, from: Math.max(0, Math.min(editor.frames, place.view.from + distance)) },
        });
        return walk(editor, place.cursor + distance);
      },
    }),
    command({ name: 'step larger', help: 'Take longer steps', run: (editor) => changeStep(editor, true) }),
    command({ name: 'step smaller', help: 'Take shorter steps', run: (editor) => changeStep(editor, false) }),
    command({
      name: 'step',
      help: 'Choose how far a step moves, or say it',
      params: { length: optional({ ...stepSize.type, parse: (text: string) => text }, 'a length, or auto') },
      run(editor, { length }) {
        if (length !== undefined) editor.settings.set(stepSize, length);
        return `Step ${editor.words.length(stepFrames(editor))}${editor.settings.get(stepSize) ? '' : ', automatic'}`;
      },
    }),
    command({
      name: 'where',
      help: 'Say the cursor, the nearest marker, the selection and the track',
      run(editor) {
        const { words, place, project, track, tracks, playback } = editor;
        const inFile = placeInFile(track, editor.here);
        const marker = nearestMarker(editor);
        const near = marker ? `, ${marker.words}` : '';
        const moving = editor.take ?? playback.status;
        const said = [
          moving && `${editor.take ? 'Recording' : 'Playing'} at ${words.time(editor.here)}${near}`,
          `Cursor ${words.time(place.cursor)} of ${words.time(editor.frames)}${moving ? '' : near}`,
          ...fileWords(editor, editor.here),
          wordsAround(editor, editor.here),
          selectionWords(editor),
          `track ${place.track + 1} of ${project.tracks.length}, ${track.name}`,
          tracks.length > 1 && `${count(tracks.length, 'track')} selected`,
        ]
          .filter((part) => typeof part === 'string')
          .map((part, index) => (index === 0 ? part : part[0].toLowerCase() + part.slice(1)))
          .join('; ');
        const { frames, range } = editor;
        const { sampleRate } = project;
        const data = { cursor: place.cursor, start: range?.from, end: range?.to, frames, sampleRate };
        return {
          words: said,
          data: {
            ...data,
            track: place.track + 1,
            marker: marker?.data,
            file: inFile?.path,
            fileFrame: inFile?.frame,
            fileSeconds: inFile?.seconds,
          },
        };
      },
    }),
  ],
};
