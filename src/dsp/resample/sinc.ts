function besselI0(x: number): number {
  let sum = 1;
  for (let k = 1, term = 1; term > 1e-12 * sum; k++) {
    term *= (x * x) / (4 * k * k);
    sum += term;
  }
  return sum;
}

interface SincShape {
  /** An even number. */
  readonly taps: number;
  /** As a share of half the input's rate. */
  readonly cutoff: number;
  /** That of the Kaiser window: higher is a deeper stop band and a wider slope. */
  readonly beta: number;
}

/** The weights that give the signal's value at `fraction` of a sample after tap `taps / 2 - 1`. They sum to 1. */
export function sincRow({ taps, cutoff, beta }: SincShape, fraction: number): Float64Array {
  const row = new Float64Array(taps);
  let sum = 0;
  for (let tap = 0; tap < taps; tap++) {
    const distance = tap - (taps / 2 - 1) - fraction;
    const angle = Math.PI * cutoff * distance;
    const window = besselI0(beta * Math.sqrt(Math.max(0, 1 - ((2 * distance) / taps) ** 2)));
    row[tap] = window * (angle === 0 ? 1 : Math.sin(angle) / angle);
    sum += row[tap];
  }
  return row.map((weight) => weight / sum);
}
