import type { Pcm } from '../formats/index.ts';
import { balancedJoin } from './balance.ts';

/** Frames of an original file or a stored block, read in place. Without a source it is silence. */
export interface Leaf {
  readonly height: 0;
  readonly frames: number;
  readonly source: Pcm | undefined;
  readonly startFrame: number;
}

/** The heights of its two sides differ by at most one. */
export interface Branch {
  readonly height: number;
  readonly frames: number;
  readonly left: Node;
  readonly right: Node;
}

/** Nodes never change, so any number of trees share them. They are plain data, and can be sent to a thread. */
export type Node = Leaf | Branch;
export type Tree = Node | undefined;

export function isLeaf(node: Node): node is Leaf {
  return node.height === 0;
}

export function leaf(source: Pcm | undefined, startFrame: number, frames: number): Leaf {
  return { height: 0, frames, source, startFrame: source ? startFrame : 0 };
}

/**
 * A branch with room for one reference count. A long history has some hundred thousand branches, and entering them in
 * a map would be a quarter of the cost of opening it. The fields are private, so a copy for a thread has no count.
 */
export class CountedBranch implements Branch {
  declare readonly height: number;
  declare readonly frames: number;
  declare readonly left: Node;
  declare readonly right: Node;
  #counter: object | undefined;
  #count = 0;

  constructor(left: Node, right: Node) {
    this.height = Math.max(left.height, right.height) + 1;
    this.frames = left.frames + right.frames;
    this.left = left;
    this.right = right;
  }

  /** Returns the new count, or undefined if the room belongs to another counter, which came first. */
  count(counter: object, step: 1 | -1): number | undefined {
    this.#counter ??= counter;
    if (this.#counter !== counter) return undefined;
    this.#count += step;
    return this.#count;
  }
}

function branch(left: Node, right: Node): Branch {
  return new CountedBranch(left, right);
}

/** One tree after the other, balanced, with every leaf as it was. */
export const join = balancedJoin<Node>(branch);

/** The frames from `from` up to `to`. It shares all but O(log n) nodes, and touches no file. */
export function subtree(tree: Tree, from: number, to: number): Tree {
  if (!tree || from >= to || to <= 0 || from >= tree.frames) return undefined;
  if (from <= 0 && to >= tree.frames) return tree;
  if (isLeaf(tree)) {
    const start = Math.max(from, 0);
    return leaf(tree.source, tree.startFrame + start, Math.min(to, tree.frames) - start);
  }
  const middle = tree.left.frames;
  return join(subtree(tree.left, from, to), subtree(tree.right, from - middle, to - middle));
}

export function endLeaf(node: Node, side: 'left' | 'right'): Leaf {
  return isLeaf(node) ? node : endLeaf(node[side], side);
}

/** Calls `visit` in order with each piece of a leaf that lies in the range, and its offset from `from`. */
export function eachRun(tree: Tree, from: number, to: number, visit: (run: Leaf, offset: number) => void): void {
  if (!tree || to <= 0 || from >= tree.frames || from >= to) return;
  if (isLeaf(tree)) {
    visit(subtree(tree, from, to) as Leaf, Math.max(0, -from));
  } else {
    eachRun(tree.left, from, to, visit);
    eachRun(tree.right, from - tree.left.frames, to - tree.left.frames, visit);
  }
}
