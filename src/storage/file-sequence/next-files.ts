// Keeps a sequence up with a recorder: its last file grows, and then another comes.
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import type { AudioFile, Part, RawShape } from '../../formats/index.ts';
import { namesIn, stampOf } from '../../system/index.ts';
import { joinedFile } from '../sources/joined-source.ts';
import { SourceFile } from '../sources/source-file.ts';
import type { Entry } from './catalogue.ts';
import type { FileSequence } from './file-sequence.ts';
import { inNaturalOrder, naturalKey, patternOf } from './listing.ts';
import { shownPath } from './members.ts';
import { laterParts } from './split-take.ts';

/** A folder's time may not change for a file that is made within the same tick of its clock, so it is listed anyway. */
const LIST_EVERY_MS = 5000;

export interface Growth {
  /** The joined source that has become longer, if one has, and by how many frames. */
  readonly file?: AudioFile;
  readonly frames: number;
  /** The files that have been gone on into. */
  readonly entered: string[];
  readonly warnings: string[];
}

/** A thread that has been sent the old list keeps it, so the list is replaced and not changed. */
function setParts(file: AudioFile, parts: readonly Part[]): void {
  Object.assign(file, { parts, frames: parts.reduce((sum, { frames }) => sum + frames, 0) });
}

export class NextFiles {
  private readonly seen: Set<string>;
  private waiting: string[] = [];
  private folders: Record<string, string> = {};
  private listedMs = Number.NEGATIVE_INFINITY;

  /** A folder goes on with any later recording in it, and files only with new ones that are named like the last. */
  constructor(
    private readonly sequence: FileSequence,
    private readonly isFolder: boolean,
    private readonly raw: RawShape | undefined,
  ) {
    const { members, last, catalogue } = sequence;
    this.seen = new Set(members.map(({ name }) => name));
    if (isFolder) return;
    for (const name of this.list()) this.seen.add(name);
    const path = join(catalogue.root, last.name);
    this.waiting = laterParts(path, raw).map((name) => join(dirname(last.name), name));
  }

  /** Takes in what is new. A last file that is held open must have been refreshed just before. */
  look(): Growth {
    const { sequence } = this;
    const { catalogue } = sequence;
    const [entered, warnings]: string[][] = [[], []];
    this.listIfDue();
    const gained = this.lengthen();
    // A recorder may make the next file before it has finished the last.
    if (gained > 0)
      return { file: sequence.last.source.file.parts && sequence.last.source.file, frames: gained, entered, warnings };
    while (this.waiting.length > 0) {
      const entry = catalogue.describe(this.waiting[0], true);
      const fault = this.faultOf(entry);
      if (fault && this.waiting.length === 1) break;
      const before = sequence.last.source;
      if (fault) warnings.push(`Skipped ${shownPath(catalogue.root, entry.name)}: ${fault}`);
      else this.enter(entry, entered);
      this.waiting.shift();
      if (sequence.last.source !== before) break;
    }
    return entered.length > 0
      ? { file: sequence.last.source.file, frames: sequence.last.frames, entered, warnings }
      : { frames: 0, entered, warnings };
  }

  private faultOf(entry: Entry): string | undefined {
    const { catalogue, project, isByClock } = this.sequence;
    if (entry.shape < 0) return 'it is compressed or cannot be read, and so cannot be followed';
    if (entry.frames === 0) return 'it has no audio';
    if (catalogue.shapeOf(entry).channels > project.tracks[0].channels) return 'it has more channels than the track';
    return isByClock && !entry.start ? 'it has no time of day' : undefined;
  }

  private enter(entry: Entry, entered: string[]): void {
    const { sequence } = this;
    const { catalogue, last } = sequence;
    const { name, frames } = entry;
    const start = entry.start && {
      ...entry.start,
      day: entry.start.day ?? (last.start?.day ?? 0) + Number(entry.start.seconds < (last.start?.seconds ?? 0)),
    };
    const { file } = last.source;
    entered.push(basename(name));
    if (file.parts && (file.parts.at(-1) as Entry).shape === entry.shape) {
      const startFrame = file.frames;
      setParts(file, [...file.parts, entry]);
      sequence.add({ name, source: last.source, startFrame, frames, start });
    } else {
      const source = new SourceFile(joinedFile(catalogue.root, catalogue.shapeOf(entry), [entry]), { raw: this.raw });
      sequence.add({ name, source, startFrame: 0, frames, start });
    }
  }

  /** Returns the frames that the last file has gained. */
  private lengthen(): number {
    const { sequence } = this;
    const { catalogue, last } = sequence;
    const { file } = last.source;
    const part = file.parts?.at(-1) as Entry | undefined;
    if (file.parts && part?.name === last.name && fs.statSync(join(catalogue.root, part.name)).size > part.sizeBytes) {
      const entry = catalogue.describe(part.name, true);
      if (entry.shape === part.shape && entry.dataOffsetBytes === part.dataOffsetBytes && entry.frames >= part.frames)
        setParts(file, file.parts.with(-1, entry));
    }
    const gained = part && part.name !== last.name ? 0 : file.frames - last.startFrame - last.frames;
    if (gained > 0) sequence.lengthen(last.frames + gained);
    return gained;
  }

  private listIfDue(): void {
    const isSame = Object.entries(this.folders).every(([folder, stamp]) => stampOf(folder) === stamp);
    if (isSame && performance.now() - this.listedMs < LIST_EVERY_MS) return;
    const after = naturalKey(this.sequence.last.name);
    const fresh = this.list().filter((name) => !this.seen.has(name));
    for (const name of fresh) this.seen.add(name);
    this.waiting = inNaturalOrder([...this.waiting, ...fresh.filter((name) => naturalKey(name) > after)]);
  }

  private list(): readonly string[] {
    const { catalogue, last } = this.sequence;
    this.listedMs = performance.now();
    if (this.isFolder) {
      const { names, folders } = catalogue.list();
      this.folders = folders;
      return names;
    }
    const folder = dirname(join(catalogue.root, last.name));
    const pattern = patternOf(basename(last.name));
    this.folders = { [folder]: stampOf(folder) };
    return namesIn(folder)
      .filter((name) => patternOf(name) === pattern)
      .map((name) => join(dirname(last.name), name));
  }
}
