import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { checksumOf } from '../../formats/index.ts';
import {
  bytesUnder,
  discard,
  ifPresent,
  linkFolder,
  makeFolder,
  namesIn,
  optional,
  PRIVATE_FILE,
  PRIVATE_FOLDER,
  realPathOf,
  renameFolder,
  stampOf,
  stateFolder,
  syncFolder,
  writeWhole,
} from '../../system/index.ts';
import type { Subject } from '../log/entries.ts';

function workRoot(): string {
  return join(stateFolder(), 'work');
}

function madeIn(home: string): string {
  const folder = join(resolve(home), `trimbin-work-${randomBytes(6).toString('hex')}`);
  makeFolder(folder, PRIVATE_FOLDER);
  return folder;
}

/** KEY for the work in hand, and KEY-TIME for work that was set aside. */
export const WORK_NAME = /^([0-9a-f]{24})(?:-(\d+))?$/;

/** Ends a line that says that a work folder has no room. */
export const MOVE_WORK = 'the setting work-folder moves it';

/** The project that work on some recordings went into, and the checksum of its project file then. */
export interface Forwarding {
  readonly project: string;
  readonly save: string;
}

/** The names of what one piece of unsaved work keeps on disk. */
export class WorkFolder {
  readonly journal: string;
  readonly checkpoint: string;
  readonly lock: string;
  readonly blocks: string;
  readonly sources: string;
  readonly takes: string;
  /** Present if the user brought the work back, and so wants it even though its project was saved since. */
  readonly restored: string;
  /** Holds the stamp of the journal, if that was closed with its current step saved or exported over the recording. */
  private readonly finished: string;
  /** Holds the stamp of the folder of blocks, as it was when its garbage had been removed. */
  private readonly tidied: string;
  private readonly forwardingPath: string;

  static of({ paths, raw, sequence }: Pick<Subject, 'paths' | 'raw' | 'sequence'>): WorkFolder {
    const shape = raw && [raw.sampleRate, raw.channels, raw.format];
    return new WorkFolder(
      join(workRoot(), checksumOf(JSON.stringify([paths, shape, ...(sequence ? [sequence] : [])]))),
    );
  }

  /** Every one that there is, set aside or not. */
  static all(): WorkFolder[] {
    const names = namesIn(workRoot()).filter((name) => WORK_NAME.test(name));
    return names.map((name) => new WorkFolder(join(workRoot(), name)));
  }

  constructor(readonly path: string) {
    this.journal = join(path, 'journal');
    this.checkpoint = join(path, 'checkpoint');
    this.lock = join(path, 'lock');
    this.blocks = join(path, 'blocks');
    this.sources = join(path, 'sources');
    this.takes = join(path, 'takes');
    this.restored = join(path, 'restored');
    this.finished = join(path, 'finished');
    this.tidied = join(path, 'tidied');
    this.forwardingPath = `${path}.saved`;
  }

  get isSetAside(): boolean {
    return WORK_NAME.exec(basename(this.path))?.[2] !== undefined;
  }

  /** Whether it is kept under the name of this one file, which it may be with no journal to say so. */
  isOf(name: string): boolean {
    return this.path.startsWith(WorkFolder.of({ paths: [realPathOf(name)] }).path);
  }

  get sizeBytes(): number {
    return bytesUnder(realPathOf(this.path));
  }

  /** Where the setting work-folder has put it, if anywhere. `path` is then a link. */
  get elsewhere(): string | undefined {
    return optional(() => fs.readlinkSync(this.path));
  }

  /** Makes the folder if need be, in `home` if that is given. */
  make(home: string | undefined): void {
    makeFolder(home ? dirname(this.path) : this.path, PRIVATE_FOLDER);
    if (!home || fs.existsSync(this.path)) return;
    linkFolder(madeIn(home), this.path);
    syncFolder(dirname(this.path));
  }

  /** Moves all that is in it to `home`. A crash on the way leaves the work set aside. */
  moveTo(home: string): void {
    const target = madeIn(home);
    try {
      fs.cpSync(realPathOf(this.path), target, { recursive: true });
      for (const name of ['', ...fs.readdirSync(target, { recursive: true })]) syncFolder(join(target, `${name}`));
    } catch (error) {
      discard(target);
      throw error;
    }
    const old = this.setAside();
    linkFolder(target, this.path);
    syncFolder(dirname(this.path));
    old.remove();
  }

  remove(): void {
    const { elsewhere = '' } = this;
    if (basename(elsewhere).startsWith('trimbin-work-')) fs.rmSync(elsewhere, { recursive: true, force: true });
    fs.rmSync(this.path, { recursive: true, force: true });
  }

  get hasJournal(): boolean {
    return fs.existsSync(this.journal);
  }

  get hasTakes(): boolean {
    return namesIn(this.takes).length > 0;
  }

  /** Whether only undo and redo would be lost with the folder. Any later write to the journal ends that. */
  get isFinished(): boolean {
    return ifPresent(() => fs.readFileSync(this.finished, 'utf8')) === stampOf(this.journal) && !this.hasTakes;
  }

  markFinished(): void {
    fs.writeFileSync(this.finished, stampOf(this.journal), { mode: PRIVATE_FILE });
  }

  get areBlocksTidy(): boolean {
    return ifPresent(() => fs.readFileSync(this.tidied, 'utf8')) === stampOf(this.blocks);
  }

  markBlocksTidy(): void {
    optional(() => fs.writeFileSync(this.tidied, stampOf(this.blocks), { mode: PRIVATE_FILE }));
  }

  /** Renames the folder so that nothing opens it by itself. Call it only with the lock, which this gives up. */
  setAside(): WorkFolder {
    let timeMs = Date.now();
    while (fs.existsSync(`${this.path}-${timeMs}`)) timeMs++;
    const aside = new WorkFolder(`${this.path}-${timeMs}`);
    renameFolder(this.path, aside.path);
    discard(aside.lock);
    syncFolder(dirname(this.path));
    return aside;
  }

  /** Comes before the removal of anything else, so that no journal is ever left without its blocks. */
  removeJournal(): void {
    fs.rmSync(this.journal, { force: true });
    syncFolder(this.path);
    for (const path of [this.restored, this.checkpoint]) discard(path);
  }

  get forwarding(): Forwarding | undefined {
    const [save, ...project] = ifPresent(() => fs.readFileSync(this.forwardingPath, 'utf8'))?.split(' ') ?? [];
    return save ? { save, project: project.join(' ') } : undefined;
  }

  forward(to: Forwarding | undefined): void {
    if (to) {
      makeFolder(dirname(this.path), PRIVATE_FOLDER);
      writeWhole(this.forwardingPath, Buffer.from(`${to.save} ${to.project}`), PRIVATE_FILE);
      syncFolder(dirname(this.path));
    } else {
      discard(this.forwardingPath);
    }
  }
}
