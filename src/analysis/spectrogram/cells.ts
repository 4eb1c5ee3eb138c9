// The pyramid of a source's spectra, as it lies in the cache.
//
// A cell of level 0 sums up `cellFrames` frames, and one of each level above four of the level below. Cells lie in the
// order in which they are finished, so a source that grows only adds to the end. Each is a row for the mean and one for
// the maximum of every channel:
//
//     | check u32 | a byte for each bin | padding to four bytes |
//
// A row whose check fails has not been written, or was damaged. Nothing else records how far a scan has come.

export const STATISTICS = ['mean', 'max'] as const;
export type Statistic = (typeof STATISTICS)[number];

export const RADIX = 4;
export const TOP_LEVEL = 4;
/** A thread scans one cell of the top level at a time. */
export const TILE_CELLS: number = RADIX ** TOP_LEVEL;

/** A byte counts steps up from the floor, and 0 is silence. */
const [FLOOR_DB, STEP_DB] = [-160, 2 / 3];

export const POWERS: Float32Array = Float32Array.from({ length: 256 }, (_, byte) =>
  byte === 0 ? 0 : 10 ** ((FLOOR_DB + byte * STEP_DB) / 10),
);

export function byteOf(power: number): number {
  return Math.max(0, Math.min(255, Math.round((10 * Math.log10(power) - FLOOR_DB) / STEP_DB)));
}

export interface Grain {
  /** That of the windows. */
  readonly size: number;
  readonly cellFrames: number;
  readonly channels: number;
  /** A number from all that the rows depend on, which each check starts from. */
  readonly seed: number;
}

export function rowBytes(size: number): number {
  return size / 2 + 8;
}

export function cellBytes({ size, channels }: Pick<Grain, 'size' | 'channels'>): number {
  return STATISTICS.length * channels * rowBytes(size);
}

/** How many cells of all levels are finished with the first `count` of level 0. */
export function cellsUpTo(count: number): number {
  let cells = 0;
  for (let span = 1; span <= TILE_CELLS; span *= RADIX) cells += Math.floor(count / span);
  return cells;
}

/** The number of a row among all of a source's. */
export function rowOf({ channels }: Grain, level: number, cell: number, statistic: Statistic, channel: number): number {
  return ((cellsUpTo((cell + 1) * RADIX ** level - 1) + level) * 2 + Number(statistic === 'max')) * channels + channel;
}

/** Of the words of a row, from the grain's seed xor the row's number. It is never 0, as a hole in a file is. */
export function checkOf(seed: number, words: Int32Array): number {
  let check = seed;
  for (let i = 1; i < words.length; i++) check = (Math.imul(check, 31) + words[i]) | 0;
  return check | 1;
}
