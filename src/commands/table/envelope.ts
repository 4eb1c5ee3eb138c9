import { toDecibels } from '../../dsp/index.ts';
import type { Editor, Place } from '../../editor/index.ts';
import { choice, count, level, stepped, time } from '../../editor/index.ts';
import {
  countBefore,
  countOf,
  type Envelope,
  type EnvelopePoint,
  gainAt,
  itemAt,
  itemsOf,
  pointsWithin,
  withoutPoint,
  withPoint,
  withShape,
  withTrack,
} from '../../project/index.ts';
import { Failure } from '../../system/index.ts';
import { command, type Family, optional, required } from '../language/command.ts';
import { decibels, steppedGain } from '../parameters/level-steps.ts';
import { duck } from './ducking.ts';
import { direction, steps } from './move.ts';

function pointWords({ track, words }: Editor, { position, gain }: EnvelopePoint): string {
  const { points } = track.envelope;
  return `${words.level(gain)} at ${words.time(position)}, point ${countBefore(points, position) + 1} of ${countOf(points)}`;
}

function change(editor: Editor, label: string, envelope: Envelope, after?: Partial<Place>): void {
  editor.commit(label, withTrack(editor.project, editor.place.track, { envelope }), after);
}

/** The point at a time. Times are shown to the millisecond, so one typed back may be off by that much. */
function pointNear(editor: Editor, frame: number): EnvelopePoint {
  const reach = Math.ceil(editor.project.sampleRate / 1000);
  const near = pointsWithin(editor.track.envelope, { from: frame - reach, to: frame + reach + 1 });
  const [nearest] = near.sort((a, b) => Math.abs(a.position - frame) - Math.abs(b.position - frame));
  if (!nearest) throw new Failure(`No envelope point at ${editor.words.time(frame)}`);
  return nearest;
}

function visit(editor: Editor, forwards: boolean, distance: number): string {
  const { points } = editor.track.envelope;
  if (!points) throw new Failure('The envelope has no points');
  const next = forwards ? countBefore(points, editor.place.cursor + 1) : countBefore(points, editor.place.cursor) - 1;
  if (!itemAt(points, next)) throw new Failure(`No ${forwards ? 'later' : 'earlier'} point`);
  const index = Math.max(0, Math.min(countOf(points) - 1, next + (forwards ? distance - 1 : 1 - distance)));
  const point = itemAt(points, index) as EnvelopePoint;
  editor.move({ cursor: point.position });
  return pointWords(editor, point);
}

function adjust(editor: Editor, byDb: number): string {
  const { envelope } = editor.track;
  const position = editor.place.cursor;
  const point = { position, gain: steppedGain(gainAt(envelope, position), byDb, 'a point') };
  change(editor, `envelope level ${editor.words.level(point.gain)}`, withPoint(envelope, point));
  return pointWords(editor, point);
}

export const envelope: Family = {
  name: 'Envelope',
  commands: [
    command({
      name: 'envelope add',
      help: "Add a point to the track's envelope, or set the one that is there",
      params: {
        time: optional(time, 'a time; the cursor if left out'),
        level: optional(level, "a level; the envelope's own if left out"),
      },
      run(editor, { time: position = editor.here, level }) {
        const point = { position, gain: level ?? gainAt(editor.track.envelope, position) };
        change(editor, 'new envelope point', withPoint(editor.track.envelope, point));
        return `Added ${pointWords(editor, point)}`;
      },
    }),
    command({
      name: 'envelope delete',
      help: 'Remove the point at a time, or at the cursor',
      params: { time: optional(time, 'a time') },
      run(editor, { time = editor.place.cursor }) {
        const point = pointNear(editor, time);
        change(editor, 'delete of an envelope point', withoutPoint(editor.track.envelope, point));
        return `Deleted the point at ${editor.words.time(point.position)}, ${countOf(editor.track.envelope.points)} left`;
      },
    }),
    command({
      name: 'envelope next',
      help: 'Go to the next point',
      params: { steps },
      run: (editor, { steps }) => visit(editor, true, steps),
    }),
    command({
      name: 'envelope previous',
      help: 'Go to the previous point',
      params: { steps },
      run: (editor, { steps }) => visit(editor, false, steps),
    }),
    command({
      name: 'envelope raise',
      help: 'Raise the point at the cursor, adding one if there is none',
      params: { decibels },
      run: (editor, { decibels }) => adjust(editor, decibels),
    }),
    command({
      name: 'envelope lower',
      help: 'Lower the point at the cursor, adding one if there is none',
      params: { decibels },
      run: (editor, { decibels }) => adjust(editor, -decibels),
    }),
    duck,
    command({
      name: 'envelope move',
      help: 'Move the point at the cursor by steps, as far as its neighbour',
      params: { direction: required(direction, 'a direction'), steps },
      run(editor, { direction, steps }) {
        const point = pointNear(editor, editor.place.cursor);
        const rest = withoutPoint(editor.track.envelope, point);
        const index = countBefore(rest.points, point.position);
        const earliest = (itemAt(rest.points, index - 1)?.position ?? -1) + 1;
        const latest = (itemAt(rest.points, index)?.position ?? Number.POSITIVE_INFINITY) - 1;
        const position = Math.max(
          earliest,
          Math.min(latest, stepped(editor, point.position, direction === 'left' ? -steps : steps)),
        );
        if (position === point.position) throw new Failure(`The point can go no further ${direction}`);
        change(editor, 'move of an envelope point', withPoint(rest, { ...point, position }), { cursor: position });
        return pointWords(editor, { ...point, position });
      },
    }),
    command({
      name: 'envelope curve',
      help: 'Join the points by straight lines or a cubic spline; alone, switch to the other',
      params: { shape: optional(choice(['linear', 'spline']), 'a shape') },
      run(editor, { shape = editor.track.envelope.shape === 'linear' ? 'spline' : 'linear' }) {
        change(editor, `${shape} envelope`, withShape(editor.track.envelope, shape));
        return `Envelope curve ${shape}`;
      },
    }),
    command({
      name: 'envelope list',
      help: "List the points of the track's envelope",
      run({ track, words }) {
        const rows = itemsOf(track.envelope.points).map(({ position, gain }) => ({
          text: `${words.time(position)}  ${words.level(gain)}`,
          run: `goto ${position}smp`,
          data: { start: position, end: position, gainDb: toDecibels(gain) },
        }));
        return { words: `Envelope, ${count(rows.length, 'point')}, ${track.envelope.shape}`, list: { rows } };
      },
    }),
    command({
      name: 'envelope clear',
      help: 'Remove every point',
      run(editor) {
        const points = countOf(editor.track.envelope.points);
        if (points > 0) change(editor, 'clearing of the envelope', { ...editor.track.envelope, points: undefined });
        return `Cleared ${count(points, 'envelope point')}`;
      },
    }),
  ],
};
