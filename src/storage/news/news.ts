import fs from 'node:fs';
import type { Project, Range } from '../../project/index.ts';
import type { Watcher } from '../../system/index.ts';
import { partsOf } from '../archive/layout.ts';
import type { Contents } from '../contents.ts';
import { stampOf } from '../durable.ts';
import type { Custody } from '../folder/custody.ts';
import { blocksOf, Damage } from './damage.ts';
import { Lookout } from './lookout.ts';

/** What has happened to the files behind a work, and the user has not been told yet. */
export class News {
  readonly damage = new Damage();
  private lines: string[] = [];
  private listener: (() => void) | undefined;
  private readonly lookout = new Lookout(() => this.listener?.());
  private readonly closing = new AbortController();
  private toldRefusal: string | undefined;
  /** That of the folders of blocks when last looked at. Undefined once blocks are known to have gone from them. */
  private blocksStamp: string | undefined;
  /** The project in which damage was last looked for, and the blocks that were then reported. */
  private looked: { project: Project; damaged: string } | undefined;

  constructor(
    private readonly contents: Contents,
    private readonly custody: () => Custody,
    private readonly isScript: boolean,
  ) {}

  /** `listener` is called between commands, when `take` may have something. A script has no such time. */
  listen(listener: () => void): void {
    if (this.isScript) return;
    this.listener = listener;
    this.watch();
  }

  add(line: string): void {
    if (!this.lines.includes(line)) this.lines.push(line);
    this.listener?.();
  }

  /** Looks at the sources and the lock, which takes microseconds if nothing has changed. Each line is given once. */
  take(): string[] {
    const { tenure } = this.custody();
    const sources = this.contents.usedSources;
    const lines = [...this.lines.splice(0), ...sources.flatMap((source) => source.check() ?? [])];
    if (!tenure.verify() && tenure.refusal !== this.toldRefusal) lines.push(`Read-only now: ${tenure.refusal}`);
    this.toldRefusal = tenure.refusal;
    if (this.listener) this.watch();
    return [...lines, ...(tenure.refusal ? this.lostBlocks() : []), ...this.newDamage()];
  }

  /**
   * Checks blocks after an opening, those of the current step first, and returns a line on any damage found at once.
   * The rest are checked on another thread, unless a script would have to wait for that.
   */
  opened(): string[] {
    const { contents, damage } = this;
    this.toldRefusal = this.custody().tenure.refusal;
    this.blocksStamp = this.stampOfBlocks();
    this.looked = undefined;
    const { blocks } = contents.store;
    if (blocks.length === 0) return [];
    const rest = damage.checkFirst([...new Set([...blocksOf(contents.history.current.project), ...blocks])]);
    if (!this.isScript) {
      damage.checkAside(rest, { signal: this.closing.signal, progress: () => {} }).then(
        (found) => {
          if (!found) return;
          this.looked = undefined;
          this.listener?.();
        },
        // An export checks its blocks again in any case.
        () => {},
      );
    }
    return this.newDamage();
  }

  /** Reads every block that a range of a project uses, and returns a line on the damage there, if any. */
  async verify(project: Project, range?: Range, watcher?: Watcher): Promise<string | undefined> {
    const { damage } = this;
    await damage.checkAside(damage.checkFirst(blocksOf(project, range)), watcher);
    if (!range) this.newDamage();
    return damage.describe(project, range);
  }

  close(): void {
    this.listener = undefined;
    this.lookout.close();
    this.closing.abort();
  }

  private watch(): void {
    this.lookout.watch([...this.contents.usedSources.map(({ path }) => path), ...this.custody().tenure.lockPaths]);
  }

  private stampOfBlocks(): string {
    const { folder, archive } = this.custody();
    return stampOf(folder.blocks) + (archive ? stampOf(partsOf(archive.path).blocks) : '');
  }

  /** The editor that holds the work moves and removes blocks, whoever else is reading them. */
  private lostBlocks(): string[] {
    const stamp = this.stampOfBlocks();
    if (this.blocksStamp === undefined || this.blocksStamp === stamp) return [];
    const isWhole = this.contents.store.blocks.every(({ path }) => fs.existsSync(path));
    this.blocksStamp = isWhole ? stamp : undefined;
    return isWhole ? [] : ['Parts are silent here, since another editor has moved their audio; open the work again'];
  }

  /** Speaks when the current step has damage that the one before did not, as after an undo. */
  private newDamage(): string[] {
    const { project } = this.contents.history.current;
    if (project === this.looked?.project) return [];
    const before = this.looked?.damaged ?? '';
    const damaged = this.damage.within(project);
    this.looked = { project, damaged: damaged.join() };
    return damaged.every((checksum) => before.includes(checksum)) ? [] : [this.damage.describe(project) as string];
  }
}
