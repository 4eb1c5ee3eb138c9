import { ENCODINGS, encodeSamples, frameBytes, type SampleFormat, widerFormat } from '../formats/index.ts';
import type { BlockStore } from './block-store.ts';
import { getSamples } from './reading.ts';
import { framesOf, getBytes, slice } from './sequence.ts';
import type { Sequence } from './tree.ts';
import {
  adjoin,
  continues,
  eachRun,
  endLeaf,
  isDerived,
  isLeaf,
  join,
  type Leaf,
  leaf,
  type Node,
  subtree,
  type Tree,
} from './tree.ts';

/** Kept between edits, since touching fresh memory costs as much as the copy. */
let scratch = Buffer.alloc(0);

/** Copies a short tree into one new block, in the smallest format that loses nothing. */
function merge(store: BlockStore, channels: number, root: Node): Leaf {
  let format: SampleFormat = 'u8';
  let validBits = 0;
  eachRun(root, 0, root.frames, ({ source }) => {
    if (!source || isDerived(source)) return;
    format = widerFormat(format, ENCODINGS[source.encoding].format);
    validBits = Math.max(validBits, source.validBits);
  });
  if (validBits === 0) return leaf(undefined, 0, root.frames);
  const sizeBytes = root.frames * frameBytes({ encoding: format, channels });
  if (scratch.length < sizeBytes) scratch = Buffer.allocUnsafeSlow(sizeBytes);
  const bytes = scratch.subarray(0, sizeBytes);
  if (!getBytes({ channels, root }, 0, format, bytes)) {
    const samples = new Float64Array(root.frames * channels);
    getSamples({ channels, root }, 0, samples);
    encodeSamples(format, samples, bytes);
  }
  return leaf(store.write(bytes, { format, channels, validBits }), 0, root.frames);
}

/**
 * Joins two trees and restores the size rule at the seam, by writing at most one block.
 *
 * Only the two leaves that meet can have become short inner leaves. They go into a new block, topped up to k frames
 * from a neighbour. A neighbour that would be left short goes in whole, which still makes fewer than 2k.
 * Derived audio is never copied, so that it stays a recipe.
 */
function joinTrees(store: BlockStore, channels: number, left: Node, right: Node): Tree {
  const k = store.minFrames(channels);
  const [last, first] = [endLeaf(left, 'right'), endLeaf(right, 'left')];
  if (isDerived(last.source) || isDerived(first.source)) return adjoin(left, right);
  let before = subtree(left, 0, left.frames - last.frames);
  let after = subtree(right, first.frames, right.frames);
  let short: Tree;

  if (continues(last, first)) {
    const whole = leaf(last.source, last.startFrame, last.frames + first.frames);
    if (whole.frames >= k || !before || !after) return join(join(before, whole), after);
    short = whole;
  } else {
    if (last.frames >= k || isLeaf(left)) before = left;
    else short = last;
    if (first.frames >= k || isLeaf(right)) after = right;
    else short = join(short, first);
  }
  if (!short) return join(left, right);

  const share = (neighbour: Leaf, needed: number): number =>
    neighbour.frames - needed >= k ? needed : neighbour.frames;
  const canGive = (tree: Tree, side: 'left' | 'right'): boolean => !!tree && !isDerived(endLeaf(tree, side).source);
  while (short && short.frames < k && (canGive(before, 'right') || canGive(after, 'left'))) {
    if (before && canGive(before, 'right')) {
      const cut: number = before.frames - share(endLeaf(before, 'right'), k - short.frames);
      [before, short] = [subtree(before, 0, cut), join(subtree(before, cut, before.frames), short)];
    } else if (after) {
      const cut: number = share(endLeaf(after, 'left'), k - short.frames);
      [short, after] = [join(short, subtree(after, 0, cut)), subtree(after, cut, after.frames)];
    }
  }
  return join(join(before, merge(store, channels, short as Node)), after);
}

/** One sequence after the other. Writes at most one block. */
export function concat(store: BlockStore, first: Sequence, second: Sequence): Sequence {
  const { channels } = first;
  if (second.channels !== channels) throw new RangeError(`cannot join ${channels} channels to ${second.channels}`);
  if (!first.root || !second.root) return first.root ? first : second;
  return { channels, root: joinTrees(store, channels, first.root, second.root) };
}

/** Delete: writes at most one block. */
export function deleteFrames(store: BlockStore, sequence: Sequence, from: number, to: number): Sequence {
  return concat(store, slice(sequence, 0, from), slice(sequence, to, framesOf(sequence)));
}

/** Set: puts `content`, of any length, in place of a range. Writes at most two blocks. */
export function setFrames(
  store: BlockStore,
  sequence: Sequence,
  from: number,
  to: number,
  content: Sequence,
): Sequence {
  return concat(store, concat(store, slice(sequence, 0, from), content), slice(sequence, to, framesOf(sequence)));
}

/** Insert: writes at most two blocks. */
export function insertFrames(store: BlockStore, sequence: Sequence, at: number, content: Sequence): Sequence {
  return setFrames(store, sequence, at, at, content);
}
