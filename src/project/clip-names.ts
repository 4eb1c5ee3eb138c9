import type { Clip } from './project.ts';
import type { Placed, Timeline, TimelineNode } from './timeline.ts';

type Named = Placed & { readonly name: string };

/** For each stem that has been asked about, its highest number in each large subtree. An edit keeps most of those. */
const known = new Map<string, WeakMap<TimelineNode<Named>, number>>();

/** "take 3" is number 3 of "take", and "take" is number 1. */
function parted(name: string): [string, number] {
  const [, stem = name, digits = '1'] = /^(.*) ([1-9]\d{0,8})$/s.exec(name) ?? [];
  return [stem, Number(digits)];
}

function highestNumber(node: TimelineNode<Named>, stem: string, cache: WeakMap<TimelineNode<Named>, number>): number {
  if ('value' in node) {
    const [own, number] = node.value.name.startsWith(stem) ? parted(node.value.name) : [];
    return own === stem ? Number(number) : 0;
  }
  const highest =
    cache.get(node) ?? Math.max(highestNumber(node.left, stem, cache), highestNumber(node.right, stem, cache));
  if (node.height > 2) cache.set(node, highest);
  return highest;
}

function cacheOf(stem: string): WeakMap<TimelineNode<Named>, number> {
  const cache = known.get(stem) ?? new WeakMap();
  known.set(stem, cache);
  return cache;
}

/** "Marker 4" for the fourth item, or the first such name after it that is free. */
export function nextName(items: Timeline<Named>, stem: string): string {
  const cache = cacheOf(stem);
  let number = (items?.count ?? 0) + 1;
  const taken = new Set<string>();
  const gather = (node: Timeline<Named>): void => {
    if (!node || highestNumber(node, stem, cache) < number) return;
    if ('value' in node) taken.add(node.value.name);
    else [node.left, node.right].forEach(gather);
  };
  gather(items);
  while (taken.has(`${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}

/**
 * Gives names that none of these clips has, nor any that it gave before: "take 2" and then "take 3" for "take".
 * Clips of one name weld where an edit makes them meet, so a new clip needs a name of its own.
 */
export function clipNamer(clips: Timeline<Clip>): (like: string) => string {
  const given = new Map<string, number>();
  return (like) => {
    const [stem] = parted(like);
    const number = (given.get(stem) ?? (clips ? highestNumber(clips, stem, cacheOf(stem)) : 0)) + 1;
    given.set(stem, number);
    return `${stem} ${number}`;
  };
}
