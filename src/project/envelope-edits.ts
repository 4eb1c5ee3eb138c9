// How an envelope follows an edit. Outside the edit its curve stays as it was, whether straight or a spline.

import type { Bend } from '../dsp/index.ts';
import { bendOver, curveAt } from '../dsp/index.ts';
import type { Change } from './change.ts';
import { curveOver, gainAt, gainExtent, pointAt, pointsWithin, withPoints } from './envelope.ts';
import { type Envelope, type EnvelopePoint, type Range, type Track, trackFrames } from './project.ts';
import { bridgeFrames, SMALLEST_STEP } from './ramps.ts';
import { countBefore, countOf, itemAt, timelineOf } from './timeline.ts';

const TOLERANCE = 1e-12;

/** A point of a curve that is being redrawn. One that is `spare` goes again if the curve is the same without it. */
interface Traced extends EnvelopePoint {
  readonly spare?: boolean;
}

/** Points that draw a range of an envelope among any others: one on each end, and all with their own bends. */
function traced(envelope: Envelope, range: Range): Traced[] {
  if (range.from >= range.to) return [];
  const curve = curveOver(envelope, range);
  const own = new Set(pointsWithin(envelope, range).map(({ position }) => position));
  const positions = [...new Set([range.from, ...own, range.to - 1])];
  return positions.map((position, at) => ({
    position,
    gain: curveAt(curve, position),
    bend: at + 1 < positions.length ? bendOver(curve, position, positions[at + 1]) : undefined,
    spare: !own.has(position),
  }));
}

function moved(points: readonly Traced[], frames: number): Traced[] {
  return points.map((point) => ({ ...point, position: point.position + frames }));
}

function isSameBend(a: Bend, b: Bend): boolean {
  return Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) < TOLERANCE;
}

function isStraight(from: Traced, to: Traced, shape: Envelope['shape']): boolean {
  if (from.gain === to.gain || to.position - from.position === 1) return true;
  return from.bend ? isSameBend(from.bend, [1, 1]) : shape === 'linear';
}

/** Puts traced points in place of those within a range, less the points and bends that the curve does not need. */
function withTraced(envelope: Envelope, range: Range, all: readonly Traced[], shift: number): Envelope {
  const { shape } = envelope;
  const points: Traced[] = [];
  all.forEach((point, at) => {
    const [before, after] = [points.at(-1), all[at + 1]];
    const share = before && after ? (point.position - before.position) / (after.position - before.position) : 0;
    const [start, end] = [before ?? after, after ?? before];
    const inLine = Math.abs((start ? start.gain + share * (end.gain - start.gain) : 1) - point.gain) < TOLERANCE;
    const straight = !before || !after || (isStraight(before, point, shape) && isStraight(point, after, shape));
    if (!point.spare || !inLine || !straight) points.push(point);
    else if (before && after) points[points.length - 1] = { ...before, bend: [1, 1] };
  });
  const bare = points.map(({ position, gain }) => ({ position, gain }));
  const curve = curveOver(withPoints(envelope, range, bare, shift), { from: range.from, to: range.to + shift });
  const goesOn = countBefore(envelope.points, range.to) < countOf(envelope.points);
  const bent = points.map(({ position, gain, bend }, at) => {
    const next = points[at + 1];
    const needed =
      bend && (next ? next.gain !== gain && !isSameBend(bend, bendOver(curve, position, next.position)) : goesOn);
    return needed ? { position, gain, bend } : { position, gain };
  });
  return withPoints(envelope, range, bent, shift);
}

/** Leads straight to the level at `seam` over the frames before it, if the curve has a step there. */
function bridge(points: readonly Traced[], shape: Envelope['shape'], seam: number, frames: number): readonly Traced[] {
  const at = points.findIndex(({ position }) => position === seam);
  const start = Math.max(points[0].position, seam - frames);
  if (at < 1 || points[at - 1].position <= start) return points;
  if (Math.abs(points[at].gain - points[at - 1].gain) < SMALLEST_STEP) return points;
  const spare = new Map(points.map((point) => [point.position, point.spare]));
  const before = traced({ shape, points: timelineOf(points) }, { from: points[0].position, to: start + 1 });
  return [...before.map((point) => ({ ...point, spare: spare.get(point.position) ?? true })), ...points.slice(at)];
}

/**
 * Puts what `redraw` makes of the points of a range in their place, and moves the later ones. Steps at the ends of the
 * range are bridged over `bridging` frames. After `end` there is no audio, and so no level to keep.
 */
export function redrawn(
  envelope: Envelope,
  change: Change,
  bridging: number,
  redraw: (inside: readonly Traced[]) => readonly Traced[],
  end = Number.POSITIVE_INFINITY,
): Envelope {
  const { from, to, inserted } = change;
  const { points, shape } = envelope;
  const shift = inserted - (to - from);
  // A spline looks two points to each side.
  const earlier = countBefore(points, from - bridging);
  const first = (itemAt(points, earlier - 2) ?? itemAt(points, 0))?.position ?? from;
  const later = countBefore(points, to + 1);
  const last = itemAt(points, later + 1) ?? itemAt(points, later) ?? pointAt(envelope, to);
  const outer = { from: Math.max(0, Math.min(first, from - bridging - 1)), to: (last?.position ?? to) + 1 };
  const after = traced(envelope, { from: to, to: outer.to }).filter(({ spare }) => !spare || to < end);
  let all: readonly Traced[] = [
    ...traced(envelope, { from: outer.from, to: from }),
    ...redraw(traced(envelope, change)),
    ...moved(after.length > 0 ? after.with(-1, { ...after[after.length - 1], bend: last?.bend }) : [], shift),
  ];
  if (bridging > 0 && all.length > 0)
    for (const seam of new Set([from, from + inserted])) all = bridge(all, shape, seam, bridging);
  return withTraced(envelope, outer, all, shift);
}

/**
 * Scales the envelope of a project of `frames` frames by `gain` within a range. A ramp on each side leads back to the
 * level that was there, unless the project ends first.
 */
export function ducked(envelope: Envelope, range: Range, gain: number, rampFrames: number, frames: number): Envelope {
  const [first, last] = [range.from, range.to - 1];
  const [from, to] = [Math.max(0, first - rampFrames), Math.min(frames, last + rampFrames + 1)];
  return redrawn(
    envelope,
    { from, to, inserted: to - from },
    0,
    (inside) =>
      [...new Set([first, last, ...inside.map(({ position }) => position)])]
        .filter((position) => position < to)
        .sort((a, b) => a - b)
        .map((position) => {
          const depth = 1 - Math.max(0, first - position, position - last) / rampFrames;
          return { position, gain: gainAt(envelope, position) * (depth === 1 ? gain : 1 + depth * (gain - 1)) };
        }),
    frames,
  );
}

/** Whether a range lies at one level, with no point. */
function isLevel(envelope: Envelope, range: Range): boolean {
  const [low, high] = gainExtent(envelope, range);
  return low === high && countBefore(envelope.points, range.from) === countBefore(envelope.points, range.to);
}

/** The part of an envelope that travels with copied audio: nothing, if it lies at one level with no point. */
export function copyEnvelope(envelope: Envelope, range: Range): Envelope {
  const empty = { ...envelope, points: undefined };
  if (isLevel(envelope, range)) return empty;
  return withTraced(empty, { from: 0, to: range.to - range.from }, moved(traced(envelope, range), -range.from), 0);
}

/** Moves a track's envelope through a change, and adds the curve that came with pasted audio. */
export function mapEnvelope(track: Track, change: Change, sampleRate: number, pasted?: Envelope): Envelope {
  const { envelope } = track;
  const { from, to, inserted } = change;
  const shift = inserted - (to - from);
  if (!pasted?.points && (shift === 0 || isLevel(envelope, { from: from - 1, to: to + 1 }))) {
    return withPoints(envelope, { from: to, to }, [], shift);
  }
  const carried = pasted?.points ? moved(traced(pasted, { from: 0, to: inserted }), from) : [];
  return redrawn(envelope, change, bridgeFrames(sampleRate), () => carried, trackFrames(track));
}
