import { describe, expect, it } from 'vitest';
import { join, leaf, TreeCounts } from '../../src/sequence/index.ts';

function counter() {
  const used = new Set();
  return { used, counts: new TreeCounts((one, step) => (step === 1 ? used.add(one) : used.delete(one))) };
}

const twoLeaves = () => join(leaf(undefined, 0, 1), leaf(undefined, 0, 2));

describe('reference counts', () => {
  it('of one tree are kept apart for two counters', () => {
    const [tree, first, second] = [twoLeaves(), counter(), counter()];
    for (const { counts } of [first, second]) counts.count(tree, 1);
    first.counts.count(tree, -1);
    expect([first.used.size, second.used.size]).toEqual([0, 2]);
    expect(() => first.counts.count(tree, -1)).toThrow(/released more often/);
  });

  it('do not travel with a tree to a thread and back', () => {
    const [tree, { counts, used }] = [twoLeaves(), counter()];
    counts.count(tree, 1);
    const copy = structuredClone(tree);
    counts.count(copy, 1);
    counts.count(tree, -1);
    expect([...used]).toEqual([copy.left, copy.right]);
  });
});
