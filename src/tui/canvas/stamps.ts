// Remembers drawn tracks, to copy those that have not changed into the next frame.
import type { Grid } from './grid.ts';

interface Stamp {
  readonly inputs: readonly unknown[];
  readonly codes: Uint32Array;
  readonly styles: Uint32Array;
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
    const [slot, from, to] = [`${layer} ${top}`, top * grid.columns, (top + rows) * grid.columns];
    const stamp = this.stamps.get(slot);
    if (stamp?.codes.length === to - from && inputs.every((input, index) => input === stamp.inputs[index])) {
      grid.codes.set(stamp.codes, from);
      grid.styles.set(stamp.styles, from);
    } else {
      draw();
      this.stamps.set(slot, { inputs, codes: grid.codes.slice(from, to), styles: grid.styles.slice(from, to) });
    }
  }
}
