interface Tall {
  readonly height: number;
}

/**
 * Makes the join of a persistent AVL tree whose values lie in its leaves, which have height 0.
 * The join puts one tree after the other, in time proportional to the difference of their heights.
 */
export function balancedJoin<Node extends Tall>(
  branch: (left: Node, right: Node) => Node,
): (left: Node | undefined, right: Node | undefined) => Node | undefined {
  const sides = (node: Node): { left: Node; right: Node } => node as Node & { left: Node; right: Node };

  function rebalance(left: Node, right: Node): Node {
    if (left.height > right.height + 1) {
      const { left: outer, right: inner } = sides(left);
      if (outer.height >= inner.height) return branch(outer, branch(inner, right));
      return branch(branch(outer, sides(inner).left), branch(sides(inner).right, right));
    }
    if (right.height > left.height + 1) {
      const { left: inner, right: outer } = sides(right);
      if (outer.height >= inner.height) return branch(branch(left, inner), outer);
      return branch(branch(left, sides(inner).left), branch(sides(inner).right, outer));
    }
    return branch(left, right);
  }

  function join(left: Node, right: Node): Node {
    if (left.height > right.height + 1) return rebalance(sides(left).left, join(sides(left).right, right));
    if (right.height > left.height + 1) return rebalance(join(left, sides(right).left), sides(right).right);
    return branch(left, right);
  }

  return (left, right) => (left && right ? join(left, right) : (left ?? right));
}
