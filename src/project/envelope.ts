import { type Curve, curveAt, curveExtent } from '../dsp/index.ts';
import type { Change } from './change.ts';
import type { Envelope, EnvelopePoint, Range } from './project.ts';
import { countBefore, itemAt, itemsOf, spliced, timelineOf } from './timeline.ts';

/** The part of an envelope that decides its gain within a range. A spline looks two points to each side. */
export function curveOver({ shape, points }: Envelope, { from, to }: Range): Curve {
  const near = itemsOf(points, countBefore(points, from) - 2, countBefore(points, to) + 2);
  return { shape, points: points ? near.map(({ position, gain }) => ({ x: position, y: gain })) : [{ x: 0, y: 1 }] };
}

export function gainAt(envelope: Envelope, frame: number): number {
  return envelope.points ? curveAt(curveOver(envelope, { from: frame, to: frame + 1 }), frame) : 1;
}

/** The least and greatest gain within a range. */
export function gainExtent(envelope: Envelope, range: Range): [number, number] {
  if (!envelope.points) return [1, 1];
  return curveExtent(curveOver(envelope, range), range.from, Math.max(range.from, range.to - 1));
}

export function pointsWithin({ points }: Envelope, { from, to }: Range): EnvelopePoint[] {
  return itemsOf(points, countBefore(points, from), countBefore(points, to));
}

function pointAt({ points }: Envelope, frame: number): EnvelopePoint | undefined {
  const point = itemAt(points, countBefore(points, frame));
  return point?.position === frame ? point : undefined;
}

/** Puts `points` in place of those within a range, and moves the later ones by `shift`. */
export function withPoints(envelope: Envelope, range: Range, points: readonly EnvelopePoint[], shift = 0): Envelope {
  const [fromIndex, toIndex] = [countBefore(envelope.points, range.from), countBefore(envelope.points, range.to)];
  const edited = spliced(envelope.points, fromIndex, toIndex, points, shift);
  return edited === envelope.points ? envelope : { ...envelope, points: edited };
}

/** Adds a point, in place of any on the same frame. */
export function withPoint(envelope: Envelope, point: EnvelopePoint): Envelope {
  return withPoints(envelope, { from: point.position, to: point.position + 1 }, [point]);
}

export function withoutPoint(envelope: Envelope, { position }: EnvelopePoint): Envelope {
  return withPoints(envelope, { from: position, to: position + 1 }, []);
}

/** Adds those of `pins` that the curve does not pass through anyway. */
function pinned(envelope: Envelope, pins: readonly EnvelopePoint[]): Envelope {
  const fresh = pins.filter((pin) => !pointAt(envelope, pin.position));
  let result = fresh.reduce(withPoint, envelope);
  for (const pin of fresh) {
    const without = withoutPoint(result, pin);
    if (Math.abs(gainAt(without, pin.position) - pin.gain) < 1e-12) result = without;
  }
  return result;
}

/**
 * Scales the envelope of a project of `frames` frames by `gain` within a range. A ramp on each side leads back to the
 * level that was there, unless the project ends first.
 */
export function ducked(envelope: Envelope, range: Range, gain: number, rampFrames: number, frames: number): Envelope {
  const [first, last] = [range.from, range.to - 1];
  const [start, end] = [Math.max(0, first - rampFrames), Math.min(frames - 1, last + rampFrames)];
  const outer = { from: start, to: end + 1 };
  const positions = new Set([
    start,
    first,
    last,
    end,
    ...pointsWithin(envelope, outer).map(({ position }) => position),
  ]);
  const points = [...positions].map((position) => {
    const depth = 1 - Math.max(0, first - position, position - last) / rampFrames;
    return { position, gain: gainAt(envelope, position) * (depth === 1 ? gain : 1 + depth * (gain - 1)) };
  });
  return withPoints(envelope, outer, points);
}

function moved(points: readonly EnvelopePoint[], frames: number): EnvelopePoint[] {
  return points.map(({ position, gain }) => ({ position: position + frames, gain }));
}

/** The part of an envelope that travels with copied audio: nothing, unless the range holds a point. */
export function copyEnvelope(envelope: Envelope, range: Range): Envelope {
  const copy = { ...envelope, points: timelineOf(moved(pointsWithin(envelope, range), -range.from)) };
  if (!copy.points) return copy;
  const edges = [range.from, range.to - 1].map((position) => ({ position, gain: gainAt(envelope, position) }));
  return pinned(copy, moved(edges, -range.from));
}

/**
 * Moves the points through a change in a track of `frames` frames, and adds those that came with pasted audio.
 *
 * Where points go or come, the audio on either side would change its level. So points are put at the edges,
 * to hold the levels that were there.
 */
export function mapEnvelope(envelope: Envelope, change: Change, frames: number, pasted?: Envelope): Envelope {
  const { from, to, inserted } = change;
  const carried = moved(itemsOf(pasted?.points), from);
  const result = withPoints(envelope, change, carried, inserted - (to - from));
  const lost = countBefore(envelope.points, to) - countBefore(envelope.points, from);
  if (lost === 0 && carried.length === 0) return result;

  const pins: EnvelopePoint[] = [];
  if (from > 0) pins.push({ position: from - 1, gain: gainAt(envelope, from - 1) });
  if (to < frames) pins.push({ position: from + inserted, gain: gainAt(envelope, to) });
  if (pasted?.points) {
    for (const frame of [0, inserted - 1]) pins.push({ position: from + frame, gain: gainAt(pasted, frame) });
  }
  return pinned(result, pins);
}
