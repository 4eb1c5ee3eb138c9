// Works out the cells of a pyramid of spectra.

import { type Readable, sharedPowerMeter } from '../../dsp/fourier/index.ts';
import { remembering } from '../../dsp/index.ts';
import { DROPPED_BITS, loadCellSteps, TABLE_BYTES } from './cell-steps.ts';
import { cellBytes, type Grain, RADIX, rowBytes, rowOf, TILE_CELLS, TOP_LEVEL } from './cells.ts';

const BATCH_BYTES = 2 ** 19;

/** For each level, the means and then the maxima of the cell in hand, in rows of `width`. Then a batch of packed cells. */
const workspaceFor = remembering((size: number, channels: number, simd: boolean) => {
  const width = rowBytes(size) - 4;
  const [floats, packedBytes] = [2 * channels * width, cellBytes({ size, channels })];
  const [levelsBytes, batchBytes] = [4 * floats * (TOP_LEVEL + 1), packedBytes * Math.ceil(BATCH_BYTES / packedBytes)];
  const { memory, steps } = loadCellSteps(levelsBytes + batchBytes, simd);
  const levels = Array.from(
    { length: TOP_LEVEL + 1 },
    (_, i) => new Float32Array(memory, TABLE_BYTES + 4 * floats * i, floats),
  );
  return { steps, width, levels, batch: new Uint8Array(memory, TABLE_BYTES + levelsBytes, batchBytes) };
});

/** Works out the whole cells of one tile, and lends them in batches, each with the number of its first row. */
export function scanTile(
  audio: Readable,
  grain: Grain,
  tile: number,
  keep: (row: number, bytes: Uint8Array) => void,
  simd = true,
): void {
  const { size, cellFrames, channels, seed } = grain;
  const meter = sharedPowerMeter(size, channels);
  const { steps, width, levels, batch } = workspaceFor(size, channels, simd);
  let [row, filled] = [rowOf(grain, 0, tile * TILE_CELLS, 'mean', 0), 0];
  const flush = (): void => {
    if (filled > 0) keep(row - filled / rowBytes(size), batch.subarray(0, filled));
    filled = 0;
  };
  const finish = (values: Float32Array, above: Float32Array | undefined): void => {
    for (let from = 0; from < values.length; from += width, filled += rowBytes(size))
      steps.pack(batch.byteOffset + filled, values.byteOffset + 4 * from, width, DROPPED_BITS, seed ^ row++);
    if (filled === batch.length) flush();
    if (above) steps.merge(above.byteOffset, values.byteOffset, channels * width, 1 / RADIX);
    values.fill(0);
  };
  for (const values of levels) values.fill(0);
  const end = Math.min((tile + 1) * TILE_CELLS, Math.floor(audio.to / cellFrames));
  for (let cell = tile * TILE_CELLS; cell < end; cell++) {
    meter.measure(audio, cell * cellFrames, (cell + 1) * cellFrames);
    const { bins, sums, maxima } = meter;
    for (let channel = 0; channel < channels; channel++) {
      levels[0].set(sums.subarray(channel * bins, (channel + 1) * bins), channel * width);
      levels[0].set(maxima.subarray(channel * bins, (channel + 1) * bins), (channels + channel) * width);
    }
    steps.scale(levels[0].byteOffset, channels * width, 1 / meter.windows);
    for (let level = 0; level <= TOP_LEVEL && (cell + 1) % RADIX ** level === 0; level++)
      finish(levels[level], levels[level + 1]);
  }
  flush();
}
