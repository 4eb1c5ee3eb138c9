import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  countBefore,
  endOf,
  exchanged,
  invertChanges,
  itemsOf,
  mapMarkers,
  mapThrough,
  nextEdge,
  timelineOf,
  touching,
} from '../../src/project/index.ts';

const frame = fc.nat(60);
const items = fc.array(
  fc.record(
    { position: frame, frames: fc.oneof(fc.constant(0), fc.nat(20)), name: fc.uuid() },
    { noNullPrototype: true },
  ),
  {
    maxLength: 30,
    size: 'max',
  },
);
const change = fc
  .tuple(frame, fc.nat(15), fc.nat(15))
  .map(([from, frames, inserted]) => ({ from, to: from + frames, inserted }));
const sorted = (list) => list.toSorted((a, b) => a.position - b.position);
const end = ({ position, frames }) => position + frames;

describe('a timeline', () => {
  it('answers as a sorted array does', () => {
    fc.assert(
      fc.property(items, frame, fc.nat(20), (list, from, frames) => {
        const [line, to] = [timelineOf(list), from + frames];
        expect(itemsOf(line)).toEqual(sorted(list));
        expect(endOf(line)).toBe(Math.max(0, ...list.map(end)));
        expect(countBefore(line, from)).toBe(list.filter(({ position }) => position < from).length);
        const indexed = sorted(list).map((item, index) => [item, index]);
        expect(touching(line, from, to)).toEqual(indexed.filter(([item]) => item.position < to && end(item) > from));
        const edges = list.flatMap((item) => [item.position, end(item)]).sort((a, b) => a - b);
        expect(nextEdge(line, from, 1)).toBe(edges.find((edge) => edge > from));
        expect(nextEdge(line, from, -1)).toBe(edges.findLast((edge) => edge < from));
      }),
      { numRuns: 300 },
    );
  });

  it('exchanges items, and puts new ones after those at the same position', () => {
    fc.assert(
      fc.property(items, items, fc.uniqueArray(fc.nat(29)), (list, added, picks) => {
        const indices = picks.filter((index) => index < list.length);
        const kept = sorted(list).filter((_, index) => !indices.includes(index));
        expect(itemsOf(exchanged(timelineOf(list), indices, added))).toEqual(sorted([...kept, ...added]));
      }),
    );
  });

  it('stays shallow, and shares nearly all of itself, when items come one by one', () => {
    let line = timelineOf([]);
    for (let position = 0; position < 2000; position++)
      line = exchanged(line, [], [{ position: 10 * position, frames: 0 }]);
    const nodes = (node) => ('value' in node ? [node] : [node, ...nodes(node.left), ...nodes(node.right)]);
    const old = new Set(nodes(line));
    expect(line.height).toBeLessThan(17);
    expect(
      nodes(mapMarkers(line, { from: 5, to: 8, inserted: 0 })).filter((node) => !old.has(node)).length,
    ).toBeLessThan(60);
  });
});

describe('a change', () => {
  it('keeps each marker on the audio that it marks, and drops it with the last of that audio', () => {
    fc.assert(
      fc.property(items, change, (list, { from, to, inserted }) => {
        const audio = Array.from({ length: 100 }, (_, index) => index).toSpliced(
          from,
          to - from,
          ...Array(inserted).fill(-1),
        );
        const mapped = itemsOf(mapMarkers(timelineOf(list), { from, to, inserted }));
        for (const marker of list) {
          const now = mapped.find(({ name }) => name === marker.name);
          const isMarked = (was) => was >= marker.position && was < marker.position + (marker.frames || 1);
          const survivors = audio.filter(isMarked);
          if (survivors.length > 0) {
            expect(audio.slice(now.position, now.position + (now.frames || 1)).filter((was) => was >= 0)).toEqual(
              survivors,
            );
          } else if (inserted === 0) {
            expect(now?.position).toBe(marker.frames === 0 && marker.position === from ? from : undefined);
          }
        }
      }),
      { numRuns: 300 },
    );
  });

  it('is undone by its inverse wherever the audio survived', () => {
    fc.assert(
      fc.property(frame, change, (position, one) => {
        fc.pre(position < one.from || position >= one.to);
        expect(mapThrough(mapThrough(position, [one]), invertChanges([one]))).toBe(position);
      }),
    );
  });
});
