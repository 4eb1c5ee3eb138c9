// Hands the memory of a processor that has ended to the next. One is started for each tile, and V8 lets tens of
// megabytes of dead arrays pile up on every thread before it frees any.

const MOST_SPARES = 64;

interface Spare {
  readonly kind: string;
  readonly thing: unknown;
}

/** The latest comes last. */
const spares: Spare[] = [];
let lent: Spare[] | undefined;

/**
 * Something for the processor that is being started, and for it alone. Things of one `kind` must be alike, and hold
 * whatever their last user left in them.
 */
export function recycled<Thing>(kind: string, make: () => Thing): Thing {
  if (!lent) return make();
  const index = spares.findLastIndex((spare) => spare.kind === kind);
  const spare = index < 0 ? { kind, thing: make() } : spares.splice(index, 1)[0];
  lent.push(spare);
  return spare.thing as Thing;
}

/** Numbers of any value. */
export function recycledNumbers(length: number): Float64Array {
  return recycled(`numbers ${length}`, () => new Float64Array(length));
}

/** Runs `start`. What it makes must not be used after `release`, which need never be called. */
export function recycling<Made>(start: () => Made): [made: Made, release: () => void] {
  const outer = lent;
  const own: Spare[] = [];
  const release = (): void => {
    // Backwards, so that the next of its kind gets each thing for the same purpose.
    spares.push(...own.splice(0).reverse());
    spares.splice(0, spares.length - MOST_SPARES);
  };
  lent = own;
  try {
    return [start(), release];
  } finally {
    lent = outer;
  }
}
