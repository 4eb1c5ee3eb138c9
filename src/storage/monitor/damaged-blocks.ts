import { checksumOfFile, frameBytes } from '../../formats/index.ts';
import { itemsOf, type Project, type Range } from '../../project/index.ts';
import { type Block, blockName, eachStoredRun, isBlock } from '../../sequence/index.ts';
import { runTask, type Watcher } from '../../system/index.ts';

export type BlockFile = Pick<Block, 'path' | 'checksum'>;

/** As much as is checked within one frame of the screen. */
const INLINE_BYTES = 2 ** 22;
const MOST_RANGES_NAMED = 3;

/** Whether a block's file can be read, and matches its checksum. */
export function isWhole({ path, checksum }: BlockFile): boolean {
  try {
    return checksumOfFile(path) === checksum;
  } catch {
    return false;
  }
}

/** Calls `visit` for each stretch of a track, within `range`, that a block supplies. */
function eachBlockRun(project: Project, range: Range, visit: (block: Block, track: number, run: Range) => void): void {
  project.tracks.forEach(({ clips }, track) => {
    for (const { sequence, offset, position, frames } of itemsOf(clips)) {
      const [from, to] = [Math.max(range.from, position), Math.min(range.to, position + frames)];
      eachStoredRun(sequence.root, offset + from - position, offset + to - position, (source, start, end) => {
        if (isBlock(source)) visit(source, track, { from: from + start, to: from + end });
      });
    }
  });
}

const ALL_TIME: Range = { from: 0, to: Number.POSITIVE_INFINITY };

export function blocksOf(project: Project, range: Range = ALL_TIME): Block[] {
  const blocks = new Set<Block>();
  eachBlockRun(project, range, (block) => blocks.add(block));
  return [...blocks];
}

/** 1:30.500, or 1:02:03.000. */
function timeText(frame: number, sampleRate: number): string {
  const ms = Math.round((1000 * frame) / sampleRate);
  const rest = new Date(ms).toISOString().slice(14, 23);
  return ms < 3_600_000 ? rest.replace(/^0/, '') : `${Math.floor(ms / 3_600_000)}:${rest}`;
}

/** Which blocks are known to be damaged or missing. Readers take silence in their place, and this says where. */
export class DamagedBlocks {
  private readonly checksums = new Set<string>();

  add(block: Pick<Block, 'checksum'>): void {
    this.checksums.add(block.checksum);
  }

  has({ checksum }: Pick<Block, 'checksum'>): boolean {
    return this.checksums.has(checksum);
  }

  /** Looks again at those of `blocks` that were damaged, since the user may have put them back. */
  forgetMended(blocks: readonly Block[]): void {
    for (const block of blocks) if (this.has(block) && isWhole(block)) this.checksums.delete(block.checksum);
  }

  /** Checks as many blocks as can be checked in no time, and returns the rest. */
  checkFirst(blocks: readonly Block[]): Block[] {
    let count = 0;
    for (let bytes = 0; count < blocks.length && bytes < INLINE_BYTES; count++) {
      bytes += blocks[count].frames * frameBytes(blocks[count]);
      if (bytes > 2 * INLINE_BYTES) break;
      if (!isWhole(blocks[count])) this.add(blocks[count]);
    }
    return blocks.slice(count);
  }

  /** Checks blocks on another thread. Says whether it found damage that was not known. */
  async checkAside(blocks: readonly Block[], watcher?: Watcher): Promise<boolean> {
    if (blocks.length === 0) return false;
    const files = blocks.map(({ path, checksum }) => ({ path, checksum }));
    const suspects = (await runTask<number[]>('verify', files, watcher)).map((index) => blocks[index]);
    const before = this.checksums.size;
    // A save may have moved a block in the meantime.
    for (const block of suspects) if (!isWhole(block)) this.add(block);
    return this.checksums.size > before;
  }

  /** The checksums of the damaged blocks that a project uses. */
  within(project: Project): string[] {
    if (this.checksums.size === 0) return [];
    return blocksOf(project).flatMap(({ checksum }) => (this.checksums.has(checksum) ? [checksum] : []));
  }

  /** One line on the damage that is heard in a range of a project, if there is any. */
  describe(project: Project, range: Range = ALL_TIME): string | undefined {
    if (this.checksums.size === 0) return undefined;
    const holes: { track: number; from: number; to: number }[] = [];
    const names = new Set<string>();
    eachBlockRun(project, range, (block, track, { from, to }) => {
      if (!this.checksums.has(block.checksum)) return;
      names.add(blockName(block));
      const last = holes.at(-1);
      if (last?.track === track && last.to === from) last.to = to;
      else holes.push({ track, from, to });
    });
    if (holes.length === 0) return undefined;
    const time = (frame: number): string => timeText(frame, project.sampleRate);
    const named = holes
      .slice(0, MOST_RANGES_NAMED)
      .map((h) => `${time(h.from)} to ${time(h.to)} of track ${h.track + 1}`);
    const more = holes.length > named.length ? ` and in ${holes.length - named.length} more places` : '';
    const cause = names.size === 1 ? `block ${[...names][0]} is` : `${names.size} blocks are`;
    return `Silence from ${named.join(', ')}${more}: ${cause} damaged or missing`;
  }
}
