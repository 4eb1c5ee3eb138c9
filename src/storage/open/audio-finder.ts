import { basename, join, resolve } from 'node:path';
import type { Pcm } from '../../formats/index.ts';
import { type Block, type BlockStore, blockName } from '../../sequence/index.ts';
import type { WorkFolder } from '../folder/work-folder.ts';
import type { BlockFacts } from '../log/entries.ts';
import type { Resolver } from '../log/log-decoder.ts';
import { checkedNamesIn, projectPaths } from '../saved/layout.ts';
import type { Manifest } from '../saved/schema.ts';
import { SOURCE_KEY, type SourceFacts } from '../sources/facts.ts';
import { type FoundSource, findSource } from '../sources/find-source.ts';
import { isTake } from '../sources/spare-recordings.ts';

/** Finds the blocks and recordings that logs name: in the project if there is one, in the work folder, or elsewhere. */
export class AudioFinder implements Resolver {
  readonly findings = new Map<string, FoundSource>();
  private readonly blocks = new Map<string, Block>();
  private readonly homes: { blocks: string; sources: string; names: Set<string> }[];

  constructor(
    private readonly store: BlockStore,
    private readonly work: WorkFolder,
    private readonly readOnly: boolean,
    /** The recordings that were asked for, which may have had other names. */
    private readonly asked: readonly string[],
    private readonly project?: { readonly path: string; readonly manifest: Manifest },
  ) {
    const homes = project ? [projectPaths(project.path), work] : [work];
    this.homes = homes.map(({ blocks, sources }) => ({ blocks, sources, names: new Set(checkedNamesIn(blocks)) }));
  }

  /** Opens recordings. It must come before the replay of any entry that names them. */
  async open(sources: Iterable<SourceFacts>): Promise<void> {
    for (const facts of sources) {
      if (this.findings.has(facts.key)) continue;
      if (!SOURCE_KEY.test(facts.key)) throw new RangeError('a bad source');
      const listed = this.project?.manifest.sources.find(({ key }) => key === facts.key);
      const near = this.project && listed?.relativePath ? [resolve(this.project.path, listed.relativePath)] : [];
      // A take moves with its work folder.
      const take = isTake(facts.path) ? [join(this.work.takes, basename(facts.path))] : [];
      const paths = [...near, facts.path, ...(listed ? [listed.path] : []), ...take];
      const copies = this.homes.map((home) => join(home.sources, facts.key));
      const options = { readOnly: this.readOnly };
      const found = await findSource(facts, { copies, paths }, options);
      const others = found.source.file.fault ? this.asked.filter((path) => !paths.includes(path)) : [];
      const renamed = await findSource(facts, { copies: [], paths: others }, options);
      this.findings.set(facts.key, renamed.source.file.fault ? found : renamed);
    }
  }

  source({ key }: Pick<SourceFacts, 'key'>): Pcm {
    const finding = this.findings.get(key);
    if (!finding) throw new RangeError(`${key} is not among the sources`);
    return finding.source.file;
  }

  block(facts: BlockFacts): Block {
    const { checksum, encoding, channels, validBits, frames, dataOffsetBytes, summary } = facts;
    let block = this.blocks.get(checksum);
    if (!block) {
      const name = blockName(facts);
      const path = `${(this.homes.find(({ names }) => names.has(name)) ?? this.homes[0]).blocks}/${name}`;
      const made = { path, checksum, dataOffsetBytes, frames, channels, encoding, validBits, summary } as Block;
      block = this.store.find(checksum) ?? made;
      block.path = path;
      this.blocks.set(checksum, block);
    }
    return block;
  }

  isMissing(block: Block): boolean {
    return !this.homes.some(({ names }) => names.has(blockName(block)));
  }

  close(): void {
    for (const { source } of this.findings.values()) source.close();
  }
}
