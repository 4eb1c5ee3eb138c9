import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { type Block, type BlockShape, blockName, isBlock, writeBlock } from './block-file.ts';
import type { Sequence } from './sequence.ts';
import type { Leaf } from './tree.ts';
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

/**
 * Writes immutable blocks, and removes each when nothing refers to it.
 * Whoever keeps a sequence past the current command calls `retain`, and later `release`.
 */
export class BlockStore {
  /** How many blocks have been written, for measurement. */
  written = 0;
  private readonly entries = new Map<string, { block: Block; uses: number }>();
  private readonly unused = new Set<string>();
  private unflushed: Block[] = [];
  private readonly counts = new TreeCounts<Leaf>(({ source }, step) => {
    if (!isBlock(source)) return;
    const entry = this.entryOf(source);
    entry.uses += step;
    if (entry.uses === 0) this.unused.add(source.checksum);
    else this.unused.delete(source.checksum);
  });

  constructor(private readonly options: BlockStoreOptions) {}

  /** The k of the size rule. */
  minFrames(channels: number): number {
    return this.options.minFrames ?? Math.min(MIN_BLOCK_FRAMES, Math.floor(MIN_BLOCK_SAMPLES / channels));
  }

  /** Every block that a retained sequence uses. */
  get blocks(): Block[] {
    return [...this.entries.values()].filter(({ uses }) => uses > 0).map(({ block }) => block);
  }

  /** Stores encoded frames. Unless a sequence that uses the block is retained, the next `sweep` removes it. */
  write(bytes: Uint8Array, shape: Omit<BlockShape, 'sampleRate'>): Block {
    return this.adopt(writeBlock(this.options.folder(), bytes, { ...shape, sampleRate: this.options.sampleRate }));
  }

  /** Takes charge of a block that was just written, perhaps by another thread. Use the one that it returns. */
  adopt(block: Block): Block {
    this.written++;
    this.unflushed.push(block);
    return this.entryOf(block).block;
  }

  /** The blocks written since the last call that still exist, which a power cut could yet take. */
  takeUnflushed(): Block[] {
    const blocks = this.unflushed.filter((block) => this.entries.has(block.checksum));
    this.unflushed = [];
    return blocks;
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
   */
  sweep(): void {
    for (const checksum of this.unused) {
      this.unused.delete(checksum);
      this.entries.delete(checksum);
      rmSync(join(this.options.folder(), blockName({ checksum })), { force: true });
    }
  }

  private entryOf(block: Block): { block: Block; uses: number } {
    let entry = this.entries.get(block.checksum);
    if (!entry) {
      entry = { block, uses: 0 };
      this.entries.set(block.checksum, entry);
      this.unused.add(block.checksum);
    }
    return entry;
  }
}
