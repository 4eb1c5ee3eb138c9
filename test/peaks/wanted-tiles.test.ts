import { expect, it } from 'vitest';
import { TileState } from '../../src/peaks/scan.ts';
import { WantedTiles } from '../../src/peaks/wanted-tiles.ts';
import { seeded } from '../support/audio.ts';

it.each([40, 600])(
  'wants just the last ranges of %i tiles, and has none left only when all those are done',
  (count) => {
    const random = seeded(count);
    const below = (limit) => Math.floor(random() * limit);
    const tiles = new WantedTiles(count);
    const done = new Set();
    for (let round = 0; round < 200; round++) {
      const spans = Array.from({ length: below(5) }, () => below(count)).map((from) => ({
        from,
        to: from + below(count / 3),
      }));
      tiles.want(spans);
      const isWanted = (tile) => spans.some(({ from, to }) => tile >= from && tile < to);
      const wanted = [...tiles.states.keys()].filter((tile) => isWanted(tile) && !done.has(tile));
      expect([...tiles.states.keys()].filter((tile) => tiles.states[tile] === TileState.Wanted)).toEqual(wanted);
      for (const tile of round % 50 === 49 ? wanted : []) {
        expect(tiles.left).toBeGreaterThan(0);
        tiles.states[tile] = TileState.Done;
        done.add(tile);
      }
      expect(tiles.left === 0).toBe(wanted.every((tile) => done.has(tile)));
      if (wanted.length > 0 && !done.has(wanted[0])) tiles.states[wanted[0]] = TileState.Claimed;
      tiles.releaseClaims();
    }
  },
);
