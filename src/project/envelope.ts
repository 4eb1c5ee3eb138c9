import { type Curve, curveAt, curveExtent } from '../dsp/index.ts';
import type { Envelope, EnvelopePoint, Range } from './project.ts';
import { countBefore, itemAt, itemsOf, spliced, timelineOf } from './timeline.ts';

/** The part of an envelope that decides its gain within a range. A spline looks two points to each side. */
export function curveOver({ shape, points }: Envelope, { from, to }: Range): Curve {
  const near = itemsOf(points, countBefore(points, from) - 2, countBefore(points, to) + 2);
  return {
    shape,
    points: points ? near.map(({ position, gain, bend }) => ({ x: position, y: gain, bend })) : [{ x: 0, y: 1 }],
  };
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

export function pointAt({ points }: Envelope, frame: number): EnvelopePoint | undefined {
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

/** The same points, joined in another way. */
export function withShape({ points }: Envelope, shape: Envelope['shape']): Envelope {
  return { shape, points: timelineOf(itemsOf(points).map(({ position, gain }) => ({ position, gain }))) };
}
