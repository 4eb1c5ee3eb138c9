import type { Recipe } from '../dsp/index.ts';
import type { Pcm } from '../formats/index.ts';
import { balancedJoin } from './balance.ts';

/**
 * An immutable row of frames.
 *
 * The size rule: every leaf of stored audio that lies between two others has at least k frames, and a stored block at most 2k.
 * So reading never degrades into tiny pieces, however many edits there have been.
 */
export interface Sequence {
  readonly channels: number;
  readonly root: Tree;
}

/** Audio that is computed whenever it is read: a recipe over other audio. */
export interface Derived {
  readonly recipe: Recipe;
  /** They are read side by side, with silence beyond their ends. An effect acts on the first and listens to the rest. */
  readonly inputs: readonly Sequence[];
  /** That of the inputs. */
  readonly sampleRate: number;
  /** The frame of the inputs at which the recipe's own time starts. */
  readonly origin: number;
  readonly channels: number;
  readonly frames: number;
}

/** Stored, coded or derived audio. Each is immutable plain data that any thread can read. */
export type Source = Pcm | Derived;

export function isDerived(source: Source | undefined): source is Derived {
  return source !== undefined && 'recipe' in source;
}

/** A run of frames of a source. Without a source it is silence. */
export interface Leaf {
  readonly height: 0;
  readonly frames: number;
  readonly source: Source | undefined;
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

export function leaf(source: Source | undefined, startFrame: number, frames: number): Leaf {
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

/** One tree after the other, with leaves that continue each other made one. */
export function adjoin(left: Tree, right: Tree): Tree {
  if (!left || !right) return left ?? right;
  const [last, first] = [endLeaf(left, 'right'), endLeaf(right, 'left')];
  if (!continues(last, first)) return join(left, right);
  const whole = leaf(last.source, last.startFrame, last.frames + first.frames);
  return join(join(subtree(left, 0, left.frames - last.frames), whole), subtree(right, first.frames, right.frames));
}

export function continues(last: Leaf, first: Leaf): boolean {
  return last.source === first.source && (!last.source || last.startFrame + last.frames === first.startFrame);
}

/** The leaf that holds a frame, and how far into it the frame lies. */
export function leafAt(node: Node, frame: number): [Leaf, number] {
  if (isLeaf(node)) return [node, frame];
  return frame < node.left.frames ? leafAt(node.left, frame) : leafAt(node.right, frame - node.left.frames);
}
