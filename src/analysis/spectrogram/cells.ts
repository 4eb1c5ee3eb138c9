// The pyramid of a source's spectra, as it lies in the cache.
//
// A cell of level 0 sums up `cellFrames` frames, and one of each level above four of the level below. Cells lie in the
// order in which they are finished, so a source that grows only adds to the end. Each is a row for the mean and one for
// the maximum of every channel:
//
//     | check u32 | a byte for each bin | padding to four bytes |
//
// A row whose check fails has not been written, or was damaged. Nothing else records how far a scan has come.
import { type Readable, sharedPowerMeter } from '../../dsp/fourier/index.ts';

export const STATISTICS = ['mean', 'max'] as const;
export type Statistic = (typeof STATISTICS)[number];

export const RADIX = 4;
export const TOP_LEVEL = 4;
/** A thread scans one cell of the top level at a time. */
export const TILE_CELLS: number = RADIX ** TOP_LEVEL;

/** A byte counts steps up from the floor, and 0 is silence. */
const [FLOOR_DB, STEP_DB] = [-160, 2 / 3];
/** The exponent and six bits of the mantissa of a float decide its byte. */
const DROPPED_BITS = 17;
const BATCH_BYTES = 2 ** 19;

export const POWERS: Float32Array = Float32Array.from({ length: 256 }, (_, byte) =>
  byte === 0 ? 0 : 10 ** ((FLOOR_DB + byte * STEP_DB) / 10),
);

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

/** `words` has the row at `at`. It is never 0, as a hole in a file is. */
export function checkOf({ size, seed }: Grain, row: number, words: Int32Array, at: number): number {
  let check = seed ^ row;
  for (let i = at + 1, end = at + rowBytes(size) / 4; i < end; i++) check = (Math.imul(check, 31) + words[i]) | 0;
  return check | 1;
}

let lazyBytes: Uint8Array | undefined;

function byteTable(): Uint8Array {
  const bits = new Int32Array(1);
  const power = new Float32Array(bits.buffer);
  lazyBytes ??= new Uint8Array(2 ** (32 - DROPPED_BITS)).map((_, top) => {
    bits[0] = (2 * top + 1) << (DROPPED_BITS - 1);
    return Math.max(0, Math.min(255, Math.round((10 * Math.log10(power[0]) - FLOOR_DB) / STEP_DB)));
  });
  return lazyBytes;
}

function encode(bits: Int32Array, from: number, bins: number, table: Uint8Array, bytes: Uint8Array, to: number): void {
  for (let bin = 0; bin < bins; bin++) bytes[to + bin] = table[bits[from + bin] >>> DROPPED_BITS];
}

/** Works out the whole cells of one tile, and hands them on in batches, each with the number of its first row. */
export function scanTile(
  audio: Readable,
  grain: Grain,
  tile: number,
  keep: (row: number, bytes: Uint8Array) => void,
): void {
  const { size, cellFrames, channels } = grain;
  const meter = sharedPowerMeter(size, channels);
  const [{ bins }, table] = [meter, byteTable()];
  const width = bins * channels;
  // For each level, the means and then the maxima of the cell in hand.
  const levels = Array.from({ length: TOP_LEVEL + 1 }, () => new Float32Array(2 * width));
  const batch = new Uint8Array(cellBytes(grain) * Math.ceil(BATCH_BYTES / cellBytes(grain)));
  const words = new Int32Array(batch.buffer);
  let [row, filled] = [rowOf(grain, 0, tile * TILE_CELLS, 'mean', 0), 0];
  const flush = (): void => {
    if (filled > 0) keep(row - filled / rowBytes(size), batch.subarray(0, filled));
    filled = 0;
  };
  const finish = (values: Float32Array, above: Float32Array | undefined): void => {
    const bits = new Int32Array(values.buffer);
    for (let from = 0; from < values.length; from += bins, filled += rowBytes(size)) {
      encode(bits, from, bins, table, batch, filled + 4);
      words[filled / 4] = checkOf(grain, row++, words, filled / 4);
    }
    if (filled === batch.length) flush();
    if (above) addCell(above, values, width);
    values.fill(0);
  };
  const end = Math.min((tile + 1) * TILE_CELLS, Math.floor(audio.to / cellFrames));
  for (let cell = tile * TILE_CELLS; cell < end; cell++) {
    meter.measure(audio, cell * cellFrames, (cell + 1) * cellFrames);
    scale(levels[0], meter.sums, 1 / meter.windows);
    levels[0].set(meter.maxima, width);
    for (let level = 0; level <= TOP_LEVEL && (cell + 1) % RADIX ** level === 0; level++)
      finish(levels[level], levels[level + 1]);
  }
  flush();
}

function scale(target: Float32Array, values: Float32Array, factor: number): void {
  for (let at = 0; at < values.length; at++) target[at] = values[at] * factor;
}

function addCell(above: Float32Array, values: Float32Array, width: number): void {
  for (let at = 0; at < width; at++) above[at] += values[at] * (1 / RADIX);
  // Powers are never negative, so their bits are in the same order. This way takes no branch.
  const [most, bits] = [new Int32Array(above.buffer), new Int32Array(values.buffer)];
  for (let at = width; at < 2 * width; at++) {
    const excess = (bits[at] - most[at]) | 0;
    most[at] += excess & ~(excess >> 31);
  }
}
