import { balancedJoin } from '../sequence/index.ts';

/** Something at a position in time. Without `frames` it is a point. */
export interface Placed {
  readonly position: number;
  readonly frames?: number;
}

interface Measures {
  readonly height: number;
  readonly count: number;
  /** From the item before this subtree to the start of its last item. */
  readonly span: number;
  /** From the item before this subtree to the furthest end of any of its items. */
  readonly reach: number;
}

export interface TimelineLeaf<Item extends Placed> extends Measures {
  readonly height: 0;
  readonly value: Omit<Item, 'position'>;
}

export interface TimelineBranch<Item extends Placed> extends Measures {
  readonly left: TimelineNode<Item>;
  readonly right: TimelineNode<Item>;
}

export type TimelineNode<Item extends Placed> = TimelineLeaf<Item> | TimelineBranch<Item>;

/**
 * An immutable list of items in order of position: clips, markers or envelope points.
 *
 * It is a balanced tree in which each item knows only its distance from the one before. So moving everything after
 * a cut changes one leaf, and every state in the history shares the rest.
 */
export type Timeline<Item extends Placed> = TimelineNode<Item> | undefined;

export function timelineLeaf<Item extends Placed>(span: number, value: Omit<Item, 'position'>): TimelineLeaf<Item> {
  return { height: 0, count: 1, span, reach: span + ((value as Partial<Placed>).frames ?? 0), value };
}

export function timelineBranch<Item extends Placed>(
  left: TimelineNode<Item>,
  right: TimelineNode<Item>,
): TimelineBranch<Item> {
  return {
    height: Math.max(left.height, right.height) + 1,
    count: left.count + right.count,
    span: left.span + right.span,
    reach: Math.max(left.reach, left.span + right.reach),
    left,
    right,
  };
}

const join = balancedJoin(timelineBranch) as <Item extends Placed>(
  a: Timeline<Item>,
  b: Timeline<Item>,
) => Timeline<Item>;

function part<Item extends Placed>(line: Timeline<Item>, fromIndex: number, toIndex: number): Timeline<Item> {
  if (!line || toIndex <= 0 || fromIndex >= line.count) return undefined;
  if ('value' in line || (fromIndex <= 0 && toIndex >= line.count)) return line;
  const middle = line.left.count;
  return join(part(line.left, fromIndex, toIndex), part(line.right, fromIndex - middle, toIndex - middle));
}

function build<Item extends Placed>(items: readonly Item[], from: number, to: number, origin: number): Timeline<Item> {
  if (to - from > 1) {
    const middle = (from + to) >>> 1;
    return join(build(items, from, middle, origin), build(items, middle, to, items[middle - 1].position));
  }
  if (from === to) return undefined;
  const { position, ...value } = items[from];
  return timelineLeaf<Item>(position - origin, value);
}

function placed<Item extends Placed>({ value, span }: TimelineLeaf<Item>, origin: number): Item {
  // V8 is several times slower at adding a field after a spread than at spreading after a field.
  return { position: origin + span, ...value } as Item;
}

export function timelineOf<Item extends Placed>(items: readonly Item[]): Timeline<Item> {
  const sorted = items.toSorted((a, b) => a.position - b.position);
  return build(sorted, 0, sorted.length, 0);
}

export function countOf(line: Timeline<Placed>): number {
  return line?.count ?? 0;
}

/** The furthest end of any item. */
export function endOf(line: Timeline<Placed>): number {
  return line?.reach ?? 0;
}

/** From the item before a subtree to the start of its first item. */
export function firstSpan(node: TimelineNode<Placed>): number {
  return 'value' in node ? node.span : firstSpan(node.left);
}

/** How many items start before `position`, which is the index of the first that does not. */
export function countBefore(line: Timeline<Placed>, position: number): number {
  if (!line) return 0;
  if (line.span < position) return line.count;
  if ('value' in line) return 0;
  const { left, right } = line;
  return left.span < position ? left.count + countBefore(right, position - left.span) : countBefore(left, position);
}

/** The items from one index up to another. Either may lie outside the list. */
export function itemsOf<Item extends Placed>(line: Timeline<Item>, fromIndex = 0, toIndex = countOf(line)): Item[] {
  const items: Item[] = [];
  const visit = (node: TimelineNode<Item>, index: number, origin: number): void => {
    if (index >= toIndex || index + node.count <= fromIndex) return;
    if ('value' in node) {
      items.push(placed(node, origin));
    } else {
      visit(node.left, index, origin);
      visit(node.right, index + node.left.count, origin + node.left.span);
    }
  };
  if (line) visit(line, 0, 0);
  return items;
}

export function itemAt<Item extends Placed>(line: Timeline<Item>, index: number): Item | undefined {
  if (!line || index < 0 || index >= line.count) return undefined;
  let node = line;
  let origin = 0;
  for (let rest = index; !('value' in node); ) {
    const left: TimelineNode<Item> = node.left;
    if (rest < left.count) {
      node = left;
    } else {
      rest -= left.count;
      origin += left.span;
      node = node.right;
    }
  }
  return placed(node, origin);
}

/**
 * The items that start before `to` and end after `from`, each with its index.
 * `takeWhole` is offered each subtree that lies inside the range, and may return true to deal with its items itself.
 */
export function touching<Item extends Placed>(
  line: Timeline<Item>,
  from: number,
  to: number,
  takeWhole?: (node: TimelineBranch<Item>) => boolean,
): [Item, number][] {
  const found: [Item, number][] = [];
  if (line) addTouching(found, line, 0, 0, from, to, takeWhole);
  return found;
}

function addTouching<Item extends Placed>(
  found: [Item, number][],
  node: TimelineNode<Item>,
  index: number,
  origin: number,
  from: number,
  to: number,
  takeWhole: ((node: TimelineBranch<Item>) => boolean) | undefined,
): void {
  if (origin >= to || origin + node.reach <= from) return;
  if (!('value' in node)) {
    if (takeWhole && origin >= from && origin + node.reach <= to && takeWhole(node)) return;
    const { left, right } = node;
    addTouching(found, left, index, origin, from, to, takeWhole);
    addTouching(found, right, index + left.count, origin + left.span, from, to, takeWhole);
  } else if (origin + node.span < to) {
    found.push([placed(node, origin), index]);
  }
}

/** Whether any item starts before `to` and ends after `from`, and passes `test` if there is one. It makes no items. */
export function touchesAny<Item extends Placed>(
  line: Timeline<Item>,
  from: number,
  to: number,
  test?: (value: Omit<Item, 'position'>) => unknown,
): boolean {
  if (!line || to <= 0 || line.reach <= from) return false;
  if ('value' in line) return line.span < to && (!test || !!test(line.value));
  const { left, right } = line;
  return touchesAny(left, from, to, test) || touchesAny(right, from - left.span, to - left.span, test);
}

/**
 * Puts `items` in place of those from one index up to another, and moves all later ones by `shift`.
 * The new items must lie between their new neighbours.
 */
export function spliced<Item extends Placed>(
  line: Timeline<Item>,
  fromIndex: number,
  toIndex: number,
  items: readonly Item[],
  shift = 0,
): Timeline<Item> {
  if (fromIndex === toIndex && items.length === 0 && (shift === 0 || toIndex >= countOf(line))) return line;
  const before = part(line, 0, fromIndex);
  const middle = items.toSorted((a, b) => a.position - b.position);
  const next = itemAt(line, toIndex);
  if (next) middle.push({ ...next, position: next.position + shift });
  return join(join(before, build(middle, 0, middle.length, before?.span ?? 0)), part(line, toIndex + 1, countOf(line)));
}

/** The items of one list and then of another, none of which lies before the last of the first. */
export function appended<Item extends Placed>(first: Timeline<Item>, second: Timeline<Item>): Timeline<Item> {
  if (!first || !second) return first ?? second;
  return join(join(first, build(itemsOf(second, 0, 1), 0, 1, first.span)), part(second, 1, second.count));
}

/** Removes the items at some indices, and adds others, each after any that are at its position already. */
export function exchanged<Item extends Placed>(
  line: Timeline<Item>,
  indices: readonly number[],
  items: readonly Item[],
): Timeline<Item> {
  if (indices.length === 0 && items.length === 0) return line;
  let result = line;
  const descending = indices.toSorted((a, b) => b - a);
  for (let i = 0; i < descending.length; i++) {
    const toIndex = descending[i] + 1;
    while (descending[i + 1] === descending[i] - 1) i++;
    result = spliced(result, descending[i], toIndex, []);
  }
  const sorted = items.toSorted((a, b) => a.position - b.position);
  for (let from = 0, to = 0; from < sorted.length; from = to) {
    const index = countBefore(result, sorted[from].position + 1);
    const limit = itemAt(result, index)?.position ?? Number.POSITIVE_INFINITY;
    while (to < sorted.length && sorted[to].position < limit) to++;
    result = spliced(result, index, index, sorted.slice(from, to));
  }
  return result;
}
