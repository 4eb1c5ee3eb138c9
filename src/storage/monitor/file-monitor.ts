import fs from 'node:fs';
import { basename } from 'node:path';
import type { Project, Range } from '../../project/index.ts';
import type { Watcher } from '../../system/index.ts';
import { stampOf } from '../../system/index.ts';
import type { Journal } from '../journal/journal.ts';
import { projectPaths } from '../saved/layout.ts';
import type { SourceFile } from '../sources/source-file.ts';
import { isTake, spareText } from '../sources/spare-recordings.ts';
import type { WorkState } from '../work-state.ts';
import { blocksOf, DamagedBlocks } from './damaged-blocks.ts';
import { FileWatcher } from './file-watcher.ts';
import { HeldSpace } from './held-space.ts';
import { MoveFollower } from './moves.ts';

/** So many sources are looked at around every command. More get a share of the time, or cost would grow as a square. */
const FEW_SOURCES = 16;
const LOOKING_SHARE = 0.05;
const MOST_WAIT_MS = 200;

/** What has happened to the files behind a work, and the user has not been told yet. */
export class FileMonitor {
  readonly damage = new DamagedBlocks();
  /** Called when the project's folder has been found at another path. */
  onProjectMoved: (() => void) | undefined;
  private readonly moves: MoveFollower;
  private readonly space = new HeldSpace();
  /** The takes that were in the history at the last look. */
  private takes: SourceFile[] = [];
  private lines: string[] = [];
  private listener: (() => void) | undefined;
  private readonly watcher = new FileWatcher(() => {
    this.dueMs = 0;
    this.listener?.();
  });
  /** With many sources, when they may next be looked at. */
  private dueMs = 0;
  private readonly closing = new AbortController();
  private toldRefusal: string | undefined;
  /** That of the folders of blocks when last looked at. Undefined once blocks are known to have gone from them. */
  private blocksStamp: string | undefined;
  /** The project in which damage was last looked for, and the blocks that were then reported. */
  private looked: { project: Project; damaged: string } | undefined;

  constructor(
    private readonly state: WorkState,
    private readonly journal: () => Journal,
    private readonly isScript: boolean,
  ) {
    this.moves = new MoveFollower(state);
  }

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
    const journal = this.journal();
    const { lock } = journal;
    const lines = [...this.lines.splice(0), ...this.lookAtFiles(journal)];
    if (!this.isScript) lines.push(...this.space.look(this.state, journal));
    if (!lock.verify() && lock.refusal !== this.toldRefusal) lines.push(`Read-only now: ${lock.refusal}`);
    this.toldRefusal = lock.refusal;
    return [...lines, ...(lock.refusal ? this.lostBlocks() : []), ...this.newDamage()];
  }

  /** Starts afresh after an opening, and returns a line on any damage found at once. */
  opened(): string[] {
    this.toldRefusal = this.journal().lock.refusal;
    this.blocksStamp = this.stampOfBlocks();
    this.looked = undefined;
    this.moves.follow(this.journal());
    this.checkBlocks();
    return this.newDamage();
  }

  /** Checks the first blocks of the current step, and the rest on another thread, unless a script would have to wait. */
  checkBlocks(): void {
    const { state, damage } = this;
    const { blocks } = state.store;
    if (blocks.length === 0) return;
    // Of a history that is partly unread, there is little in memory but the current step.
    const rest = damage.checkFirst(
      state.unread ? blocks : [...new Set([...blocksOf(state.history.current.project), ...blocks])],
    );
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
    this.watcher.close();
    this.moves.close();
    this.closing.abort();
  }

  private lookAtFiles(journal: Journal): string[] {
    const startMs = performance.now();
    if (startMs < this.dueMs) return [];
    const { project } = journal;
    const sources = this.state.usedSources;
    const lines = this.moves.follow(journal);
    if (journal.project !== project) this.onProjectMoved?.();
    lines.push(...sources.flatMap((source) => source.check() ?? source.damage() ?? []), ...this.droppedTakes(sources));
    if (this.listener) this.watch();
    if (sources.length > FEW_SOURCES)
      this.dueMs = startMs + Math.min(MOST_WAIT_MS, (performance.now() - startMs) / LOOKING_SHARE);
    return lines;
  }

  private watch(): void {
    const { lock, project } = this.journal();
    const sources = this.state.usedSources.map(({ path }) => path);
    this.watcher.watch([...sources, ...lock.lockPaths, ...(project ? [project.path] : [])]);
  }

  private droppedTakes(used: readonly SourceFile[]): string[] {
    const isDropped = (take: SourceFile): boolean => !used.some(({ key }) => key === take.key);
    const dropped = this.takes.filter(isDropped).map(({ copy, path }) => copy ?? path);
    this.takes = used.filter(({ path }) => isTake(path));
    return [
      spareText(dropped.filter((path) => !this.state.released.has(basename(path)) && fs.existsSync(path))) ?? [],
    ].flat();
  }

  private stampOfBlocks(): string {
    const { folder, project } = this.journal();
    return stampOf(folder.blocks) + (project ? stampOf(projectPaths(project.path).blocks) : '');
  }

  /** The editor that holds the work moves and removes blocks, whoever else is reading them. */
  private lostBlocks(): string[] {
    const stamp = this.stampOfBlocks();
    if (this.blocksStamp === undefined || this.blocksStamp === stamp) return [];
    const isWhole = this.state.store.blocks.every(({ path }) => fs.existsSync(path));
    this.blocksStamp = isWhole ? stamp : undefined;
    return isWhole ? [] : ['Parts are silent here, since another editor has moved their audio; open the work again'];
  }

  /** Speaks when the current step has damage that the one before did not, as after an undo. */
  private newDamage(): string[] {
    const { project } = this.state.history.current;
    if (project === this.looked?.project) return [];
    const before = this.looked?.damaged ?? '';
    const damaged = this.damage.within(project);
    this.looked = { project, damaged: damaged.join() };
    return damaged.every((checksum) => before.includes(checksum)) ? [] : [this.damage.describe(project) as string];
  }
}
