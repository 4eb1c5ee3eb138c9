import fs from 'node:fs';
import { join } from 'node:path';
import type { Pcm } from '../formats/index.ts';
import { type Block, type BlockShape, blockName, isBlock, writeBlock } from './block-file.ts';
import type { Derived, Leaf, Sequence } from './tree.ts';
import { isDerived } from './tree.ts';
import { TreeCounts } from './tree-counts.ts';

/** k, by measurement: see docs/performance.md. */
const MIN_BLOCK_FRAMES = 16384;
/** With many channels k shrinks, so that an edit copies no more than this many samples. */
const MIN_BLOCK_SAMPLES = 16 * MIN_BLOCK_FRAMES;

export interface BlockStoreOptions {
  /** Returns the folder for new blocks. It is first called when one is written, so looking leaves nothing on disk. */
  readonly folder: () => string;
  readonly sampleRate: number;
  readonly minFrames?: number;
}

/** Sequences that are not in memory, and so cannot be retained. */
export interface OtherUsers {
  reads(recording: Pcm): boolean;
  usesBlock(checksum: string): boolean;
}

interface Entry {
  readonly block: Block;
  uses: number;
  everUsed: boolean;
}

/**
 * Writes immutable blocks, and removes each when nothing refers to it.
 * Whoever keeps a sequence past the current command calls `retain`, and later `release`.
 */
export class BlockStore {
  /** How many blocks have been written, for measurement. */
  written = 0;
  /** The rate that the headers of new blocks state. */
  sampleRate: number;
  otherUsers: OtherUsers | undefined;
  private readonly entries = new Map<string, Entry>();
  private readonly unused = new Set<Entry>();
  private readonly recordingUses = new Map<Pcm, number>();
  private readonly derivedUses = new Map<Derived, number>();
  private readonly counts: TreeCounts<Leaf> = new TreeCounts<Leaf>(({ source }, step) => {
    if (isBlock(source)) {
      const entry = this.entryOf(source);
      entry.uses += step;
      entry.everUsed = true;
      if (entry.uses === 0) this.unused.add(entry);
      else this.unused.delete(entry);
    } else if (isDerived(source)) {
      const uses = (this.derivedUses.get(source) ?? 0) + step;
      if (uses > 0) this.derivedUses.set(source, uses);
      else this.derivedUses.delete(source);
      if (uses === (step === 1 ? 1 : 0)) for (const { root } of source.inputs) this.counts.count(root, step);
    } else if (source) {
      this.recordingUses.set(source, (this.recordingUses.get(source) ?? 0) + step);
    }
  });

  constructor(private readonly options: BlockStoreOptions) {
    this.sampleRate = options.sampleRate;
  }

  /** The k of the size rule. */
  minFrames(channels: number): number {
    return this.options.minFrames ?? Math.min(MIN_BLOCK_FRAMES, Math.floor(MIN_BLOCK_SAMPLES / channels));
  }

  /** Every block that a retained sequence uses. */
  get blocks(): Block[] {
    return [...this.entries.values()].filter(({ uses }) => uses > 0).map(({ block }) => block);
  }

  /** The one object that stands for the block with this checksum. */
  find(checksum: string): Block | undefined {
    return this.entries.get(checksum)?.block;
  }

  /** Whether a retained sequence, or any other user, reads from a recording. */
  reads(recording: Pcm): boolean {
    return Boolean(this.recordingUses.get(recording) || this.otherUsers?.reads(recording));
  }

  /** Whether `sweep` has anything to do. */
  get hasUnused(): boolean {
    return this.unused.size > 0;
  }

  /** Stores encoded frames. Unless a sequence that uses the block is retained, the next `sweep` removes it. */
  write(bytes: Uint8Array, shape: Omit<BlockShape, 'sampleRate'>): Block {
    return this.adopt(writeBlock(this.options.folder(), bytes, { ...shape, sampleRate: this.sampleRate }));
  }

  /** Takes charge of a block that was just written, perhaps by another thread. Use the one that it returns. */
  adopt(block: Block): Block {
    this.written++;
    return this.entryOf(block).block;
  }

  retain({ root }: Sequence): void {
    this.counts.count(root, 1);
  }

  release({ root }: Sequence): void {
    this.counts.count(root, -1);
  }

  /**
   * Removes the blocks that no retained sequence uses. Call it between commands.
   * It removes them only from its own folder: those of a saved project stay until the next save.
   * With `spareUsed`, it leaves those that were once in use, since a record on disk may still need them.
   */
  sweep(spareUsed = false): void {
    let folder: string | undefined;
    for (const entry of this.unused) {
      if (spareUsed && entry.everUsed) continue;
      folder ??= this.options.folder();
      this.unused.delete(entry);
      if (this.otherUsers?.usesBlock(entry.block.checksum)) continue;
      this.entries.delete(entry.block.checksum);
      fs.rmSync(join(folder, blockName(entry.block)), { force: true });
    }
  }

  private entryOf(block: Block): Entry {
    let entry = this.entries.get(block.checksum);
    if (!entry) {
      entry = { block, uses: 0, everUsed: false };
      this.entries.set(block.checksum, entry);
      this.unused.add(entry);
    }
    return entry;
  }
}
