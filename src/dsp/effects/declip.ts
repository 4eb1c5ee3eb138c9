import type { Processor, Reach, StreamShape } from '../processor.ts';
import { Predictor } from '../repair/predictor.ts';
import { windowed, windowedReach, windowFramesFor } from '../repair/windowed.ts';

interface Declipping {
  /** The level from which every sample counts as clipped. Without it, flat tops are looked for. */
  readonly threshold?: number;
}

const WINDOW_SECONDS = 0.12;
const ROUNDS = 3;
/** The model's order is cut to where about this many clipped samples lie within it, since the work goes by their square. */
const MOST_COUPLED = 40;
/** How firmly a sample that came out too low is held at the level in later rounds. */
const HOLD = 0.005;
/** Dither leaves a flat top rough by three steps of 16 bits. A quiet top is allowed only a share of its level. */
const ROUGHNESS = 3.5 / 32768;
const ROUGHNESS_SHARE = 0.004;
/** Below this, the steps of 16 bits make every crest flat. */
const QUIETEST_TOP = 0.003;
/** A top that would rise by less than this share was a round crest after all. */
const LEAST_RISE = 0.003;
/** With more than this share of a window missing, too little is left to go by. */
const MOST_CLIPPED = 0.9;

const roughnessAt = (top: number): number => Math.min(ROUGHNESS, ROUGHNESS_SHARE * top);

function topOf(window: Float64Array, sign: number): number {
  let top = 0;
  for (let i = 0; i < window.length; i++) if (sign * window[i] > top) top = sign * window[i];
  return top;
}

/** Clipping heaps samples up at one level. A round crest has more of them just under its top than at it. */
function isFlat(window: Float64Array, sign: number, top: number): boolean {
  if (top < QUIETEST_TOP) return false;
  const roughness = roughnessAt(top);
  let [equal, at, under] = [0, 0, 0];
  for (let i = 0; i < window.length; i++) {
    const depth = top - sign * window[i];
    if (depth > 9 * roughness) continue;
    if (depth === 0) equal++;
    if (depth <= roughness) at++;
    else under++;
  }
  return (equal >= 3 && equal > under) || (at >= 6 && at > 1.5 * under);
}

/** The levels from which samples above and below zero are clipped. */
function clipLevels(window: Float64Array): [number, number] {
  const tops = [topOf(window, 1), topOf(window, -1)];
  const flat = [isFlat(window, 1, tops[0]), isFlat(window, -1, tops[1])];
  const alike = Math.abs(tops[0] - tops[1]) <= roughnessAt(tops[0]);
  const levelOf = (side: number): number =>
    flat[side] || (alike && flat[1 - side]) ? tops[side] - roughnessAt(tops[side]) : Number.POSITIVE_INFINITY;
  return [levelOf(0), levelOf(1)];
}

/** Rebuilds flat tops. It fits a model and the clipped samples to each other in turn, and never lowers a sample. */
export function declip(shape: StreamShape, { threshold }: Declipping): Processor {
  const size = windowFramesFor(WINDOW_SECONDS, shape.sampleRate);
  const predictor = new Predictor(size);
  const before = new Float64Array(size);
  return windowed(shape, { size, margin: size / 4 }, (window) => {
    const [high, low] = threshold === undefined ? clipLevels(window) : [threshold, threshold];
    if (Math.min(high, low) === Number.POSITIVE_INFINITY) return false;
    const clipped: number[] = [];
    for (let i = 0; i < size; i++) if (window[i] >= high || -window[i] >= low) clipped.push(i);
    const share = clipped.length / size;
    if (share > MOST_CLIPPED || !clipped.some((at) => at >= size / 4 && at < (3 * size) / 4)) return false;
    const order = Math.round(Math.min(size / 16, MOST_COUPLED / share));
    const places = clipped.filter((at) => at >= order && at < size - order);
    const stiffness = new Float64Array(places.length);
    before.set(window);
    let rise = 0;
    for (let round = 0; round < ROUNDS; round++) {
      if (!predictor.fit(window, order)) return false;
      predictor.measure(window);
      const excess = predictor.excessAt(places, stiffness);
      rise = 0;
      for (let i = 0; i < places.length; i++) {
        const at = places[i];
        const ratio = (window[at] - excess[i]) / before[at];
        window[at] = before[at] * Math.max(1, ratio);
        if (ratio < 1) stiffness[i] = HOLD * predictor.coupling[0];
        rise = Math.max(rise, ratio - 1);
      }
    }
    return rise > LEAST_RISE;
  });
}

export function declipReach(_: Declipping, sampleRate: number): Reach {
  const size = windowFramesFor(WINDOW_SECONDS, sampleRate);
  return windowedReach({ size, margin: size / 4 });
}
