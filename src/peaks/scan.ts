import type { CachePlace } from './cache.ts';
import { PeakFile } from './cache.ts';
import type { SharedPyramid } from './pyramid.ts';
import { Pyramid } from './pyramid.ts';
import type { Scannable } from './reading.ts';
import type { Reducer } from './reduce.ts';
import { FIELDS } from './summary.ts';
/** The slots of a scan's shared Int32Array. The interface writes the focus; the scanners write the rest. */
export const Slot = { FocusFromBin: 0, FocusToBin: 1, BinsDone: 2, InvalidSamples: 3, Count: 4 } as const;

/** The states of a tile. Any number of scanners share a job, and each claims the tile that it takes. */
export const TileState = { Wanted: 0, Claimed: 1, Done: 2, Unwanted: 3 } as const;

export interface ScanJob<Audio = Scannable> {
  readonly pcm: Audio;
  readonly pyramid: SharedPyramid;
  /** The bins to fill. Those before them are there already. */
  readonly fromBin: number;
  readonly toBin: number;
  /** How many are scanned, published and cached at a time, and the state of each such tile, in shared memory. */
  readonly tileBins: number;
  readonly tiles: Uint8Array;
  readonly slots: Int32Array;
  readonly cache?: CachePlace;
}

/** Fills a pyramid from its cache, and then from the source: the focus first, then on from there. Yields each tile. */
export function* scan(job: ScanJob, reducer: Reducer): Generator<void> {
  const { pcm, pyramid: shared, fromBin, toBin, tileBins, tiles, slots, cache } = job;
  const pyramid = new Pyramid(shared);
  const { binFrames } = shared;
  const bins = toBin - fromBin;
  const width = pcm.channels * FIELDS;
  const file = cache && new PeakFile(cache, tileBins * width * 4, bins * width * 4);

  const binsOf = (tile: number): [number, number] => [
    fromBin + tile * tileBins,
    fromBin + Math.min(bins, (tile + 1) * tileBins),
  ];
  const bytesOf = (tile: number): Uint8Array => {
    const { buffer, byteOffset, byteLength } = pyramid.base(...binsOf(tile));
    return new Uint8Array(buffer, byteOffset, byteLength);
  };
  const claim = (tile: number): boolean =>
    Atomics.compareExchange(tiles, tile, TileState.Wanted, TileState.Claimed) === TileState.Wanted;
  const publish = (tile: number, invalid: number): void => {
    const [from, to] = binsOf(tile);
    pyramid.seal(from, to);
    if (Atomics.add(slots, Slot.InvalidSamples, invalid) + invalid > 2 ** 30) slots[Slot.InvalidSamples] = 2 ** 30;
    Atomics.add(slots, Slot.BinsDone, to - from);
    Atomics.store(tiles, tile, TileState.Done);
  };
  const nextTile = (): number => {
    const focus = Math.max(0, Math.floor((Atomics.load(slots, Slot.FocusFromBin) - fromBin) / tileBins));
    const tile = tiles.indexOf(TileState.Wanted, focus);
    return tile >= 0 && binsOf(tile)[0] < Atomics.load(slots, Slot.FocusToBin) ? tile : tiles.indexOf(TileState.Wanted);
  };

  try {
    for (let tile = 0; file && tile < tiles.length; tile++) {
      const invalid = tiles[tile] === TileState.Wanted ? file.load(tile, bytesOf(tile)) : undefined;
      if (invalid !== undefined && claim(tile)) publish(tile, invalid);
    }
    for (let tile = nextTile(); tile >= 0; tile = nextTile()) {
      if (!claim(tile)) continue;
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
