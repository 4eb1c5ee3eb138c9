/** The slopes at which a cubic leaves one point and arrives at the next, as multiples of the straight line's. */
export type Bend = readonly [leaving: number, arriving: number];

export interface CurvePoint {
  readonly x: number;
  readonly y: number;
  /** The way to the next point, in place of what the curve's shape would give. */
  readonly bend?: Bend;
}

/**
 * A line through points of rising x, flat before the first and after the last.
 *
 * `spline` is the monotone cubic of Fritsch and Butland. It is smooth, yet stays between each pair of neighbours,
 * so a level never overshoots into clipping or below silence, and a flat stretch stays exactly flat.
 */
export interface Curve {
  readonly shape: 'linear' | 'spline';
  readonly points: readonly CurvePoint[];
}

/** The index of the first point that lies after `x`. */
function indexAfter(points: readonly CurvePoint[], x: number): number {
  let low = 0;
  for (let high = points.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (points[middle].x <= x) low = middle + 1;
    else high = middle;
  }
  return low;
}

function slopeAt(points: readonly CurvePoint[], index: number): number {
  const [before, point, after] = [points[index - 1], points[index], points[index + 1]];
  if (!before || !after) return 0;
  const [widthBefore, widthAfter] = [point.x - before.x, after.x - point.x];
  const [slopeBefore, slopeAfter] = [(point.y - before.y) / widthBefore, (after.y - point.y) / widthAfter];
  if (slopeBefore * slopeAfter <= 0) return 0;
  const [weightBefore, weightAfter] = [widthBefore + 2 * widthAfter, 2 * widthBefore + widthAfter];
  return (weightBefore + weightAfter) / (weightBefore / slopeBefore + weightAfter / slopeAfter);
}

const STRAIGHT: Bend = [1, 1];

/** How a curve bends from `fromX` to `toX`, between which it has no point. */
export function bendOver({ shape, points }: Curve, fromX: number, toX: number): Bend {
  const index = indexAfter(points, fromX);
  const [a, b] = [points[index - 1], points[index]];
  if (!a || !b || a.y === b.y || (shape === 'linear' && !a.bend)) return STRAIGHT;
  const [width, rise] = [b.x - a.x, b.y - a.y];
  const [leaving, arriving] = a.bend ?? [index - 1, index].map((at) => (slopeAt(points, at) * width) / rise);
  const [square, cube] = [3 - 2 * leaving - arriving, leaving + arriving - 2];
  const [s, t] = [(fromX - a.x) / width, (toX - a.x) / width];
  const mean = leaving + square * (s + t) + cube * (s * s + s * t + t * t);
  // No part of a cubic that stays between its ends is more than four times as steep as the whole.
  const slope = (u: number): number => Math.max(0, Math.min(4, (leaving + u * (2 * square + 3 * u * cube)) / mean));
  return mean > 0 ? [slope(s), slope(t)] : STRAIGHT;
}

/** Fills `out` with the curve's values at `fromX`, `fromX + 1` and so on. The curve needs at least one point. */
export function sampleCurve({ shape, points }: Curve, fromX: number, out: Float64Array): void {
  for (let i = 0; i < out.length; ) {
    const index = indexAfter(points, fromX + i);
    const [a, b] = [points[index - 1], points[index]];
    const end = b ? Math.min(out.length, Math.ceil(b.x - fromX)) : out.length;
    if (!a || !b) {
      out.fill((a ?? b).y, i, end);
    } else {
      const [width, rise] = [b.x - a.x, b.y - a.y];
      const [bend, cubic] = [a.bend ?? STRAIGHT, shape === 'spline' && !a.bend];
      const leaving = cubic ? slopeAt(points, index - 1) * width : bend[0] * rise;
      const arriving = cubic ? slopeAt(points, index) * width : bend[1] * rise;
      const square = cubic || a.bend ? 3 * rise - 2 * leaving - arriving : 0;
      const cube = cubic || a.bend ? leaving + arriving - 2 * rise : 0;
      for (let j = i; j < end; j++) {
        const t = (fromX + j - a.x) / width;
        out[j] = a.y + t * (leaving + t * (square + t * cube));
      }
    }
    i = end;
  }
}

const single = new Float64Array(1);

export function curveAt(curve: Curve, x: number): number {
  sampleCurve(curve, x, single);
  return single[0];
}

/** The least and greatest value from `fromX` to `toX`, both included. */
export function curveExtent(curve: Curve, fromX: number, toX: number): [number, number] {
  const [first, last] = [curveAt(curve, fromX), curveAt(curve, toX)];
  let [low, high] = [Math.min(first, last), Math.max(first, last)];
  const { points } = curve;
  for (let i = indexAfter(points, fromX); i < points.length && points[i].x < toX; i++) {
    low = Math.min(low, points[i].y);
    high = Math.max(high, points[i].y);
  }
  return [low, high];
}
