import { CountedBranch } from './tree.ts';

type TreeNode<Leaf> = Leaf | { readonly height: number; readonly left: TreeNode<Leaf>; readonly right: TreeNode<Leaf> };

/**
 * Reference counts for trees that share nodes. A node's children are visited only when its own count leaves or
 * reaches zero, so counting an edited tree costs only as much as its new nodes, however many trees share the rest.
 */
export class TreeCounts<Leaf extends { readonly height: 0 }> {
  private readonly counts = new Map<TreeNode<Leaf>, number>();

  /** `onLeaf` is called with 1 when a leaf comes into use, and with -1 when it goes out of use. */
  constructor(private readonly onLeaf: (leaf: Leaf, step: 1 | -1) => void) {}

  count(node: TreeNode<Leaf> | undefined, step: 1 | -1): void {
    if (!node) return;
    const count = (node instanceof CountedBranch ? node.count(this, step) : undefined) ?? this.countInMap(node, step);
    if (count < 0) throw new RangeError('a tree was released more often than it was retained');
    if (count !== (step === 1 ? 1 : 0)) return;
    if ('left' in node) {
      this.count(node.left, step);
      this.count(node.right, step);
    } else {
      this.onLeaf(node, step);
    }
  }

  private countInMap(node: TreeNode<Leaf>, step: 1 | -1): number {
    const count = (this.counts.get(node) ?? 0) + step;
    if (count > 0) this.counts.set(node, count);
    else this.counts.delete(node);
    return count;
  }
}
