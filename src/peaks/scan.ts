import { frameBytes, type Pcm } from '../formats/index.ts';
import { type CachePlace, PeakFile } from './cache.ts';
import { Pyramid, type SharedPyramid } from './pyramid.ts';
import type { Reducer } from './reduce.ts';
import { FIELDS } from './summary.ts';

/** Roughly how much of the source is scanned, published and cached at a time. */
const TILE_BYTES = 4 * 2 ** 20;

/** The slots of a scan's shared Int32Array. The interface writes the focus; the scanner writes the rest. */
export const Slot = { FocusFromBin: 0, FocusToBin: 1, BinsDone: 2, InvalidSamples: 3, Count: 4 } as const;

export interface ScanJob {
  readonly pcm: Pcm;
  readonly pyramid: SharedPyramid;
  /** The bins to fill. Those before them are there already. */
  readonly fromBin: number;
  readonly toBin: number;
  readonly slots: Int32Array;
  readonly cache?: CachePlace;
}

/** Fills a pyramid from its cache, and then from the source: the focus first, then on from there. Yields each tile. */
export function* scan(
  { pcm, pyramid: shared, fromBin, toBin, slots, cache }: ScanJob,
  reducer: Reducer,
): Generator<void> {
  const pyramid = new Pyramid(shared);
  const { binFrames } = shared;
  const bins = toBin - fromBin;
  const width = pcm.channels * FIELDS;
  const tileBins = Math.ceil(TILE_BYTES / (binFrames * frameBytes(pcm)));
  const done = new Uint8Array(Math.ceil(bins / tileBins));
  const file = cache && new PeakFile(cache, tileBins * width * 4, bins * width * 4);

  const binsOf = (tile: number): [number, number] => [
    fromBin + tile * tileBins,
    fromBin + Math.min(bins, (tile + 1) * tileBins),
  ];
  const bytesOf = (tile: number): Uint8Array => {
    const { buffer, byteOffset, byteLength } = pyramid.base(...binsOf(tile));
    return new Uint8Array(buffer, byteOffset, byteLength);
  };
  const publish = (tile: number, invalid: number): void => {
    const [from, to] = binsOf(tile);
    pyramid.seal(from, to);
    done[tile] = 1;
    Atomics.store(slots, Slot.InvalidSamples, Math.min(2 ** 31 - 1, slots[Slot.InvalidSamples] + invalid));
    Atomics.add(slots, Slot.BinsDone, to - from);
  };
  const nextTile = (): number => {
    const tile = done.indexOf(
      0,
      Math.max(0, Math.floor((Atomics.load(slots, Slot.FocusFromBin) - fromBin) / tileBins)),
    );
    return tile >= 0 && binsOf(tile)[0] < Atomics.load(slots, Slot.FocusToBin) ? tile : done.indexOf(0);
  };

  try {
    for (let tile = 0; file && tile < done.length; tile++) {
      const invalid = file.load(tile, bytesOf(tile));
      if (invalid !== undefined) publish(tile, invalid);
    }
    for (let tile = nextTile(); tile >= 0; tile = nextTile()) {
      const [from, to] = binsOf(tile);
      const base = pyramid.base(from, to);
      let at = 0;
      reducer.invalidSamples = 0;
      reducer.eachBin(pcm, from * binFrames, to * binFrames, binFrames, (totals) => {
        for (let field = 0; field < width; field++) base[at++] = totals[field];
      });
      file?.save(tile, bytesOf(tile), reducer.invalidSamples);
      publish(tile, reducer.invalidSamples);
      yield;
    }
  } finally {
    file?.close();
  }
}
