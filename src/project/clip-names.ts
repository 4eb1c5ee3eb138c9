import type { Clip } from './project.ts';
import type { Timeline, TimelineNode } from './timeline.ts';

/** For each stem that has been asked about, its highest number in each large subtree. An edit keeps most of those. */
const known = new Map<string, WeakMap<TimelineNode<Clip>, number>>();

/** "take 3" is number 3 of "take", and "take" is number 1. */
function parted(name: string): [string, number] {
  const [, stem = name, digits = '1'] = /^(.*) ([1-9]\d{0,8})$/s.exec(name) ?? [];
  return [stem, Number(digits)];
}

function highestNumber(node: TimelineNode<Clip>, stem: string, cache: WeakMap<TimelineNode<Clip>, number>): number {
  if ('value' in node) {
    const [own, number] = node.value.name.startsWith(stem) ? parted(node.value.name) : [];
    return own === stem ? Number(number) : 0;
  }
  const highest =
    cache.get(node) ?? Math.max(highestNumber(node.left, stem, cache), highestNumber(node.right, stem, cache));
  if (node.height > 2) cache.set(node, highest);
  return highest;
}

/**
 * Gives names that none of these clips has, nor any that it gave before: "take 2" and then "take 3" for "take".
 * Clips of one name weld where an edit makes them meet, so a new clip needs a name of its own.
 */
export function clipNamer(clips: Timeline<Clip>): (like: string) => string {
  const given = new Map<string, number>();
  return (like) => {
    const [stem] = parted(like);
    const cache = known.get(stem) ?? new WeakMap();
    known.set(stem, cache);
    const number = (given.get(stem) ?? (clips ? highestNumber(clips, stem, cache) : 0)) + 1;
    given.set(stem, number);
    return `${stem} ${number}`;
  };
}
