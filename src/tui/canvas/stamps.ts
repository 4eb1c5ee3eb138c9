// Remembers drawn tracks, to copy those that have not changed into the next frame.
import type { Grid } from './grid.ts';

interface Stamp {
  inputs: readonly unknown[];
  readonly codes: Uint32Array;
  readonly styles: Uint32Array;
}

function areSame(some: readonly unknown[], others: readonly unknown[]): boolean {
  for (let i = 0; i < some.length; i++) if (some[i] !== others[i]) return false;
  return some.length === others.length;
}

/** Remembers whole rows of a picture, and copies them in for as long as what they were drawn from stays the same. */
export class Stamps {
  private readonly stamps = new Map<string, Stamp>();

  /** `inputs` are all that `draw` depends on, with whatever is under it, and are compared by identity. */
  draw(
    grid: Grid,
    layer: string,
    { top, rows }: { top: number; rows: number },
    inputs: unknown[],
    draw: () => void,
  ): void {
    const slot = `${layer} ${top}`;
    const from = top * grid.columns;
    const to = Math.min(grid.codes.length, from + rows * grid.columns);
    const stamp = this.stamps.get(slot);
    if (stamp?.codes.length !== to - from) {
      draw();
      this.stamps.set(slot, { inputs, codes: grid.codes.slice(from, to), styles: grid.styles.slice(from, to) });
    } else if (areSame(inputs, stamp.inputs)) {
      grid.codes.set(stamp.codes, from);
      grid.styles.set(stamp.styles, from);
    } else {
      draw();
      stamp.inputs = inputs;
      stamp.codes.set(grid.codes.subarray(from, to));
      stamp.styles.set(grid.styles.subarray(from, to));
    }
  }
}
