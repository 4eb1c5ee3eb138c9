// Which tiles of a source are to be scanned, where not all are. It is asked in every frame, and told after every edit.
import { TileState } from './scan.ts';

interface Span {
  readonly from: number;
  readonly to: number;
}

/** Of more tiles than this, those that are left are counted by a sample. */
const MOST_COUNTED = 128;

/** The same tiles, in order and with none twice, up to `count`. */
function united(spans: readonly Span[], count: number): Span[] {
  const all: Span[] = [];
  for (const span of spans.toSorted((a, b) => a.from - b.from)) {
    const [last, to] = [all.at(-1), Math.min(count, span.to)];
    if (last && span.from <= last.to) all[all.length - 1] = { from: last.from, to: Math.max(last.to, to) };
    else if (span.from < to) all.push({ from: span.from, to });
  }
  return all;
}

/** The parts of some spans that lie in none of the others. Both are in order. */
function without(spans: readonly Span[], others: readonly Span[]): Span[] {
  const rest: Span[] = [];
  let next = 0;
  for (let { from, to } of spans) {
    for (; next < others.length && others[next].from < to; next++) {
      if (others[next].from > from) rest.push({ from, to: others[next].from });
      from = Math.max(from, others[next].to);
      if (from > to) break;
    }
    if (from < to) rest.push({ from, to });
  }
  return rest;
}

export class WantedTiles {
  /** A `TileState` for each, shared with the scanners. */
  readonly states: Uint8Array;
  private spans: readonly Span[] = [];
  /** All wanted tiles before this one are done. */
  private doneTo = 0;

  constructor(count: number) {
    this.states = new Uint8Array(new SharedArrayBuffer(count)).fill(TileState.Unwanted);
  }

  /** About how many are still to be scanned. It is 0 only when none is. */
  get left(): number {
    const { states, spans } = this;
    const step = Math.ceil(spans.reduce((sum, { from, to }) => sum + to - from, 0) / MOST_COUNTED);
    let left = 0;
    let passed = 0;
    for (const { from, to } of spans) {
      for (let tile = from + ((step - (passed % step)) % step); tile < to; tile += step)
        if (states[tile] < TileState.Done) left += step;
      passed += to - from;
    }
    return left > 0 || this.areAllDone() ? left : 1;
  }

  /** It costs as much as differs from what was wanted before. */
  want(wanted: readonly Span[]): void {
    const spans = united(wanted, this.states.length);
    for (const span of without(this.spans, spans)) this.change(span, TileState.Wanted, TileState.Unwanted);
    for (const span of without(spans, this.spans)) {
      this.change(span, TileState.Unwanted, TileState.Wanted);
      this.doneTo = Math.min(this.doneTo, span.from);
    }
    this.spans = spans;
  }

  /** A scanner that failed has left its claim. None may be at work. */
  releaseClaims(): void {
    const { states, spans } = this;
    for (let tile = states.indexOf(TileState.Claimed); tile >= 0; tile = states.indexOf(TileState.Claimed, tile))
      states[tile] = spans.some(({ from, to }) => tile >= from && tile < to) ? TileState.Wanted : TileState.Unwanted;
  }

  private areAllDone(): boolean {
    for (const { from, to } of this.spans) {
      for (this.doneTo = Math.max(this.doneTo, from); this.doneTo < to; this.doneTo++)
        if (this.states[this.doneTo] < TileState.Done) return false;
    }
    return true;
  }

  private change({ from, to }: Span, before: number, after: number): void {
    const { states } = this;
    for (let tile = from; tile < to; tile++) {
      if (states[tile] !== before) continue;
      // Scanners claim only what is wanted.
      if (before === TileState.Wanted) Atomics.compareExchange(states, tile, before, after);
      else states[tile] = after;
    }
  }
}
