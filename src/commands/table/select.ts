import { nearestZeroCrossing } from '../../dsp/index.ts';
import type { Editor } from '../../editor/index.ts';
import { between, choice, integer, rangeOf, type Selection, stepped, time } from '../../editor/index.ts';
import { readTrack } from '../../render/index.ts';
import { Failure } from '../../system/index.ts';
import { command, type Family, optional, required } from '../language/command.ts';

/** How far to look to each side for a zero crossing: half a cycle of 20 Hz. */
const SNAP_SECONDS = 0.025;
const MOST_SNAP_FRAMES = 8192;

export function selectionWords({ range, place, words }: Editor): string {
  const { start, end } = place.selection;
  if (range) return `Selected ${words.range(range)}`;
  if (start !== undefined) return `Selection starts at ${words.time(start)}`;
  return end === undefined ? 'Nothing selected' : `Selection ends at ${words.time(end)}`;
}

/** Selects, and says what is selected. Without `cursor`, the cursor stays. */
export function choose(editor: Editor, selection: Selection, cursor?: number): string {
  editor.move(cursor === undefined ? { selection } : { selection, cursor });
  return selectionWords(editor);
}

/** Sets one edge. Put past the other, it swaps with a lone edge, and starts afresh from a whole selection. */
function setEdge(editor: Editor, edge: keyof Selection, frame: number): string {
  const selection = { ...editor.place.selection, [edge]: frame };
  const range = rangeOf(selection);
  if (!range || range.from < range.to) return choose(editor, selection);
  return choose(editor, editor.range || range.from === range.to ? { [edge]: frame } : between(range.from, range.to));
}

function snapped(editor: Editor, frame: number): number {
  if (frame === 0 || frame === editor.frames) return frame;
  const { track, project, words } = editor;
  const reach = Math.min(MOST_SNAP_FRAMES, Math.ceil(SNAP_SECONDS * project.sampleRate));
  const from = Math.max(0, frame - reach);
  const samples = new Float64Array((Math.min(editor.frames, frame + reach) - from) * track.channels);
  readTrack(track, from, samples);
  const found = nearestZeroCrossing(samples, track.channels, frame - from);
  if (found === undefined) throw new Failure(`No zero crossing within ${words.length(reach)} of ${words.time(frame)}`);
  return from + found;
}

export const select: Family = {
  name: 'Select',
  commands: [
    command({
      name: 'select',
      help: 'Select from one time up to another',
      params: { from: required(time, 'a start'), to: required(time, 'an end') },
      run(editor, { from, to }) {
        const { words } = editor;
        if (from === to) throw new Failure(`The selection would be empty: it starts and ends at ${words.time(from)}`);
        if (from > to) throw new Failure(`The start, ${words.time(from)}, is after the end, ${words.time(to)}`);
        return choose(editor, between(from, to), from);
      },
    }),
    command({
      name: 'mark in',
      help: 'Start the selection here, also while playing',
      params: { time: optional(time, 'another time') },
      run: (editor, { time }) => setEdge(editor, 'start', time ?? editor.here),
    }),
    command({
      name: 'mark out',
      help: 'End the selection here, also while playing',
      params: { time: optional(time, 'another time') },
      run: (editor, { time }) => setEdge(editor, 'end', time ?? editor.here),
    }),
    command({
      name: 'extend',
      help: 'Move the cursor and take an edge of the selection along',
      params: {
        direction: required(choice(['left', 'right', 'start', 'end']), 'a direction'),
        steps: optional(integer(1), 'a number of steps', '1'),
      },
      run(editor, { direction, steps }) {
        const { cursor, selection } = editor.place;
        const { start, end } = selection;
        const held = cursor === end ? start : cursor === start ? end : editor.range ? undefined : (start ?? end);
        const ends = { start: 0, end: editor.frames };
        const target =
          direction === 'left' || direction === 'right'
            ? stepped(editor, cursor, direction === 'left' ? -steps : steps)
            : ends[direction];
        return choose(editor, between(held ?? cursor, target), target);
      },
    }),
    command({
      name: 'other edge',
      help: 'Put the cursor on the other edge of the selection, to adjust that one',
      run(editor) {
        const { from, to } = editor.needRange();
        const cursor = editor.place.cursor === from ? to : from;
        editor.move({ cursor });
        return `Selection ${cursor === from ? 'start' : 'end'}, ${editor.words.time(cursor)}`;
      },
    }),
    command({
      name: 'select all',
      help: 'Select from the start to the end',
      run: (editor) => choose(editor, between(0, editor.frames)),
    }),
    command({ name: 'select none', help: 'Select nothing', run: (editor) => choose(editor, {}) }),
    command({
      name: 'select last',
      help: 'Bring back the last selection',
      run(editor) {
        const range = rangeOf(editor.place.lastSelection);
        if (!range) throw new Failure('There has been no selection yet');
        return choose(editor, editor.place.lastSelection, range.from);
      },
    }),
    command({
      name: 'snap',
      help: 'Move the edges of the selection, or else the cursor, to the nearest zero crossings',
      run(editor) {
        const { range, place } = editor;
        if (!range) {
          editor.move({ cursor: snapped(editor, place.cursor) });
          return `Snapped to ${editor.words.time(editor.place.cursor)}`;
        }
        const [from, to] = [snapped(editor, range.from), snapped(editor, range.to)];
        if (from >= to) throw new Failure('Both edges are nearest to the same zero crossing');
        choose(
          editor,
          between(from, to),
          place.cursor === range.from ? from : place.cursor === range.to ? to : undefined,
        );
        return `Snapped to ${editor.words.range({ from, to })}`;
      },
    }),
    command({ name: 'selection', help: 'Say what is selected', run: selectionWords }),
  ],
};
