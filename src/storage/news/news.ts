import type { Project, Range } from '../../project/index.ts';
import type { Watcher } from '../../system/index.ts';
import type { Contents } from '../contents.ts';
import type { Tenure } from '../folder/tenure.ts';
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
  /** The project in which damage was last looked for, and the blocks that were then reported. */
  private looked: { project: Project; damaged: string } | undefined;

  constructor(
    private readonly contents: Contents,
    private readonly tenure: () => Tenure,
  ) {}

  /** `listener` is called between commands, when `take` may have something. */
  listen(listener: () => void): void {
    this.listener = listener;
  }

  add(line: string): void {
    if (!this.lines.includes(line)) this.lines.push(line);
    this.listener?.();
  }

  /** Looks at the sources and the lock, which takes microseconds if nothing has changed. Each line is given once. */
  take(): string[] {
    const tenure = this.tenure();
    const sources = this.contents.usedSources;
    const lines = [...this.lines.splice(0), ...sources.flatMap((source) => source.check() ?? [])];
    if (!tenure.verify() && tenure.refusal !== this.toldRefusal) lines.push(`Read-only now: ${tenure.refusal}`);
    this.toldRefusal = tenure.refusal;
    if (this.listener) this.lookout.watch([...sources.map(({ path }) => path), ...tenure.lockPaths]);
    return [...lines, ...this.newDamage()];
  }

  /**
   * Checks blocks after an opening, those of the current step first, and returns a line on any damage found at once.
   * With `goOn`, the rest are checked on another thread.
   */
  opened(goOn: boolean): string[] {
    const { contents, damage } = this;
    this.toldRefusal = this.tenure().refusal;
    this.looked = undefined;
    const { blocks } = contents.store;
    if (blocks.length === 0) return [];
    const rest = damage.checkFirst([...new Set([...blocksOf(contents.history.current.project), ...blocks])]);
    if (goOn) {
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
