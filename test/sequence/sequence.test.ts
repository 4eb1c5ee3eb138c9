import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { emptySummary, FIELDS, MAX, MIN, PeakLibrary, Quality, SQUARES } from '../../src/peaks/index.ts';
import {
  concat,
  deleteFrames,
  framesOf,
  getBytes,
  insertFrames,
  isBlock,
  isLeaf,
  setFrames,
  silence,
  slice,
  summarize,
} from '../../src/sequence/index.ts';
import { FORMATS, pcmBytes } from '../support/audio.ts';
import { contentsOf, noiseSource, rangeIn, smallStore } from '../support/sequences.ts';

const K = 8;
const CHANNELS = 2;
const MOST_BLOCKS = { delete: 1, insert: 2, set: 2, slice: 0 };

const position = fc.nat(10_000);
const edits = fc.array(
  fc.record({
    kind: fc.constantFrom('delete', 'insert', 'insert', 'set', 'set', 'slice'),
    at: fc.tuple(position, position),
    frames: fc.nat(3 * K),
    origin: fc.nat(7),
    start: position,
  }),
  { minLength: 1, maxLength: 40, size: 'max' },
);

const part = ({ sequence, samples }, from, to) => ({
  sequence: slice(sequence, from, to),
  samples: samples.slice(from * CHANNELS, to * CHANNELS),
});

/** Does one edit to a sequence and to its plain array. Content comes from a file, from silence or from itself. */
function apply(store, sources, now, { kind, at, frames, origin, start }) {
  const { from } = rangeIn(framesOf(now.sequence), ...at);
  const to = kind === 'insert' ? from : Math.min(framesOf(now.sequence), from + (at[1] % (4 * K)));
  if (kind === 'slice') return part(now, Math.min(from, 2 * K), framesOf(now.sequence) - (at[1] % K));
  const quiet = { sequence: silence(CHANNELS, 100), samples: Array(100 * CHANNELS).fill(0) };
  const source = [...sources, quiet][origin] ?? now;
  const first = start % (framesOf(source.sequence) + 1);
  const content = part(source, first, kind === 'delete' ? first : first + frames);
  const samples = now.samples.toSpliced(from * CHANNELS, (to - from) * CHANNELS, ...content.samples);
  if (kind === 'delete') return { samples, sequence: deleteFrames(store, now.sequence, from, to) };
  if (kind === 'insert') return { samples, sequence: insertFrames(store, now.sequence, from, content.sequence) };
  return { samples, sequence: setFrames(store, now.sequence, from, to, content.sequence) };
}

const leavesOf = (node) => (!node ? [] : isLeaf(node) ? [node] : [...leavesOf(node.left), ...leavesOf(node.right)]);
const isBalanced = (node) =>
  !node ||
  isLeaf(node) ||
  (Math.abs(node.left.height - node.right.height) <= 1 && isBalanced(node.left) && isBalanced(node.right));

/** Runs `check` after each of many random edits. */
function afterEveryEdit(check, numRuns = 60) {
  const sources = ['s16', 's24', 's32', 'f32'].map((format, seed) =>
    noiseSource(300, { channels: CHANNELS, format, seed }),
  );
  fc.assert(
    fc.property(edits, (steps) => {
      const { store, folder } = smallStore(K);
      const states = [sources[0]];
      for (const step of steps) {
        const before = store.written;
        const next = apply(store, sources, states.at(-1), step);
        if (framesOf(next.sequence) < 2 * K) continue;
        states.push(next);
        check({ ...next, step, states, store, folder, written: store.written - before });
      }
    }),
    { numRuns },
  );
}

describe('a sequence under random edits', () => {
  it('holds what a plain array does, and leaves every earlier state as it was', () => {
    afterEveryEdit(({ sequence, samples, states, step }) => {
      expect(contentsOf(sequence)).toEqual(samples);
      const earlier = states[step.start % states.length];
      expect(contentsOf(earlier.sequence)).toEqual(earlier.samples);
    }, 30);
  });

  it('stays balanced, with k frames or more in every inner leaf and at most 2k in a block', () => {
    afterEveryEdit(({ sequence }) => {
      const leaves = leavesOf(sequence.root);
      expect(isBalanced(sequence.root)).toBe(true);
      expect(leaves.slice(1, -1).filter(({ frames }) => frames < K)).toEqual([]);
      expect(leaves.filter(({ source, frames }) => frames === 0 || (isBlock(source) && source.frames > 2 * K))).toEqual(
        [],
      );
    });
  });

  it('writes at most one block for a deletion and two for an insertion or a replacement', () => {
    let total = 0;
    afterEveryEdit(({ written, step }) => {
      expect(written).toBeLessThanOrEqual(MOST_BLOCKS[step.kind]);
      total += written;
    });
    expect(total).toBeGreaterThan(100);
  });

  it('keeps on disk exactly the blocks of the states that are retained', () => {
    const held = new WeakMap();
    afterEveryEdit(({ sequence, samples, step, store, folder }) => {
      const kept = held.get(store) ?? [];
      held.set(store, kept);
      store.retain(sequence);
      kept.push({ sequence, samples });
      if (kept.length > 3) store.release(kept.splice(step.start % 3, 1)[0].sequence);
      store.sweep();
      const used = kept.flatMap((state) => leavesOf(state.sequence.root)).filter(({ source }) => isBlock(source));
      expect(readdirSync(folder).sort()).toEqual([...new Set(used.map(({ source }) => basename(source.path)))].sort());
      expect(contentsOf(kept[0].sequence)).toEqual(kept[0].samples);
    }, 30);
  });

  it('sums up any range as a walk through the array does', () => {
    const query = { library: new PeakLibrary(), deadlineMs: Number.POSITIVE_INFINITY };
    afterEveryEdit(({ sequence, samples, step }) => {
      const { from, to } = rangeIn(framesOf(sequence), step.start, step.at[0]);
      if (from === to) return;
      const summary = emptySummary(CHANNELS);
      expect(summarize(summary, sequence, from, to, query)).toBe(Quality.Exact);
      const right = samples.slice(from * CHANNELS, to * CHANNELS).filter((_, index) => index % CHANNELS === 1);
      expect(summary[FIELDS + MIN]).toBeCloseTo(Math.min(...right), 6);
      expect(summary[FIELDS + MAX]).toBeCloseTo(Math.max(...right), 6);
      expect(summary[FIELDS + SQUARES]).toBeCloseTo(
        right.reduce((sum, sample) => sum + sample ** 2, 0),
        3,
      );
    }, 20);
  });
});

describe('a sequence', () => {
  it.each(FORMATS)('keeps the very bytes of %s through a merge into a block', (format) => {
    const { store } = smallStore(K);
    const { sequence, samples } = noiseSource(100, { format });
    const edited = deleteFrames(store, deleteFrames(store, sequence, 50, 60), 40, 47);
    const expected = pcmBytes(samples.toSpliced(50, 10).toSpliced(40, 7), format);
    const bytes = Buffer.alloc(expected.length);
    expect([store.written, getBytes(edited, 0, format, bytes)]).toEqual([1, true]);
    expect(bytes).toEqual(expected);
  });

  it('becomes one leaf again when a piece goes back where it came from', () => {
    const { store } = smallStore(K);
    const { sequence } = noiseSource(100);
    const restored = insertFrames(store, deleteFrames(store, sequence, 30, 60), 30, slice(sequence, 30, 60));
    expect([leavesOf(restored.root).length, store.written]).toEqual([1, 0]);
  });

  it('is exact past 2^32 frames', () => {
    const { store } = smallStore(K);
    const { sequence, samples } = noiseSource(100);
    const long = deleteFrames(store, concat(store, silence(1, 2 ** 40), sequence), 5, 8);
    expect(contentsOf(slice(long, 2 ** 40 - 5, 2 ** 40 + 7))).toEqual([0, 0, ...samples.slice(0, 10)]);
  });

  it('leaves no block behind once the last state is released', () => {
    const { store, folder } = smallStore(K);
    const edited = insertFrames(store, noiseSource(100).sequence, 50, silence(1, 2));
    store.retain(edited);
    store.sweep();
    expect(readdirSync(folder)).toHaveLength(1);
    store.release(edited);
    store.sweep();
    expect(readdirSync(folder)).toEqual([]);
  });
});
