import fs from 'node:fs';
import { type Block, type BlockStore, blockName } from '../../sequence/index.ts';
import { attempt, Failure, ifPresent } from '../../system/index.ts';
import type { BlockFacts } from '../log/entries.ts';
import { checkedNamesIn } from '../saved/layout.ts';

/** Asking for one file costs as much as listing some ten. */
const MOST_ASKED = 300;

/** Tells whether a folder has a block. It looks at the first `asked` of them one by one, and only then lists them all. */
function lookerIn(folder: string, asked: number): (name: string) => boolean {
  let names = asked > 0 ? undefined : new Set(checkedNamesIn(folder));
  return (name) => {
    if (asked-- <= 0) names ??= new Set(checkedNamesIn(folder));
    if (names) return names.has(name);
    const path = `${folder}/${name}`;
    const stats = attempt(folder, () => ifPresent(() => fs.statSync(path, { throwIfNoEntry: false })));
    if (stats?.isFile() === false) throw new Failure(`${path} is not a regular file`);
    return stats !== undefined;
  };
}

/** Finds the blocks that logs name, each in the first of some folders that has it. */
export class BlockFinder {
  private readonly found = new Map<string, Block>();
  private readonly homes: { folder: string; has: (name: string) => boolean }[];

  /** If `wantsFew` of the blocks that there are, the folders may not have to be listed. It adds checksums to `missing`. */
  constructor(
    private readonly store: BlockStore,
    folders: readonly string[],
    wantsFew: boolean,
    private readonly missing: Set<string>,
  ) {
    this.homes = folders.map((folder) => ({ folder, has: lookerIn(folder, wantsFew ? MOST_ASKED : 0) }));
  }

  block(facts: BlockFacts): Block {
    const { checksum, encoding, channels, validBits, frames, dataOffsetBytes, summary } = facts;
    let block = this.found.get(checksum);
    if (!block) {
      const name = blockName(facts);
      const home = this.homes.find(({ has }) => has(name));
      const path = `${(home ?? this.homes[0]).folder}/${name}`;
      const made = { path, checksum, dataOffsetBytes, frames, channels, encoding, validBits, summary } as Block;
      block = this.store.find(checksum) ?? made;
      block.path = path;
      this.found.set(checksum, block);
      if (!home) this.missing.add(checksum);
    }
    return block;
  }
}
