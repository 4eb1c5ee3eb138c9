import { type Curve, type CurvePoint, curveAt } from './curve.ts';

/**
 * How time is stretched, as plain data: a constant factor, or rising points from (0, 0) that each give the output
 * frame `y` of an input frame `x`. Beyond the points, time runs at its own pace.
 */
export type TimeMap = number | readonly CurvePoint[];

/** Straight pieces for each stretch between two points of a curve of factors. */
const PIECES = 256;

/** Where an input frame ends up. It is not rounded. */
export function mapTime(map: TimeMap, frame: number): number {
  if (typeof map === 'number') return frame * map;
  const inside = Math.max(0, Math.min(frame, map[map.length - 1].x));
  return curveAt({ shape: 'linear', points: map }, inside) + frame - inside;
}

export function invertTimeMap(map: TimeMap): TimeMap {
  return typeof map === 'number' ? 1 / map : map.map(({ x, y }) => ({ x: y, y: x }));
}

/** The map of `frames` frames that are each stretched by the factor that a curve gives for it. */
export function timeMapAlong(factors: Curve, frames: number): TimeMap {
  const corners = [...factors.points.map(({ x }) => x).filter((x) => x > 0 && x < frames), frames];
  const map = [{ x: 0, y: 0 }];
  for (const corner of corners) {
    const start = map[map.length - 1].x;
    for (let piece = 1; piece <= PIECES; piece++) {
      const last = map[map.length - 1];
      const x = piece === PIECES ? corner : start + ((corner - start) * piece) / PIECES;
      // Simpson's rule, which is exact for a cubic.
      const sum = curveAt(factors, last.x) + 4 * curveAt(factors, (last.x + x) / 2) + curveAt(factors, x);
      map.push({ x, y: last.y + ((x - last.x) * sum) / 6 });
    }
  }
  return map;
}
