import fs from 'node:fs';
import {
  type AudioFile,
  closeAudioFile,
  damageText,
  endBytesOf,
  isDecodedCopy,
  type RawShape,
  refreshAudioFile,
} from '../../formats/index.ts';
import {
  attempt,
  causeOf,
  isSameFile,
  openToRead,
  optional,
  pathOfOpenFile,
  realPathOf,
  stampOf,
  UNDECODED,
} from '../../system/index.ts';
import {
  differenceOf,
  fileFingerprintOf,
  fingerprintOf,
  isSpotChecked,
  newKey,
  type SourceFacts,
  sparseFingerprintOf,
} from './facts.ts';
import { partFacts } from './joined-source.ts';

/** A smaller file is fingerprinted as it is opened, or straight after the first picture. */
const AT_ONCE_BYTES = 2 ** 20;
/** A larger one waits until the first picture has been drawn, or a short script has ended. */
const FINGERPRINT_AFTER_MS = 500;

/** A file that keeps growing is compared with its fingerprint no more often than this. */
const GROWTH_CHECK_MS = 3000;

/** Beyond so many compressed files, as in a logger's folder, none is held open or watched. */
const MOST_HELD_CODED = 32;
let heldCoded = 0;

/** The line for a file whose fingerprint matches, but is too sparse to vouch for it. */
export function doubtAbout(path: string): string {
  return `${path} has been written to since the edits were made; spot checks find the same audio, but do not cover all of it`;
}

/** A recording that the work reads from, and what is known of its state on disk. */
export class SourceFile {
  readonly key: string;
  /** Where it belongs: absolute, with links followed. */
  path: string;
  /** Where it belonged when it was opened, and the stamp of whatever was there then. */
  readonly firstPath: string;
  readonly firstStamp: string;
  /** The path of a copy that the work or its project owns. */
  copy: string | undefined;
  /** How much of it there was when the edits were made. */
  seenFrames: number;
  /** Set when the file is seen to have become larger. Whoever looks into that clears it. */
  hasGained = false;
  /** Whether another file, or none, is at its path now. */
  displaced = false;
  /** The file as it lies on disk, held open. `file.fd` is not that if the file had to be decoded. */
  readonly held: number | undefined;
  /** Set once the bytes of a compressed file are no longer those that were decoded. */
  private spoilage: string | undefined;
  private growsUntilMs = 0;
  private isOverwritten = false;
  private isDamageTold = false;
  private facts: SourceFacts | undefined;
  private readonly raw: RawShape | undefined;
  private seen: fs.Stats | undefined;
  private readonly timer: NodeJS.Timeout | undefined;

  /** `file` was opened just now, and matches `known` if that is given. A file with a fault is only a stand-in. */
  constructor(
    readonly file: AudioFile,
    {
      known,
      raw = known?.raw,
      copy,
      drawsFirst,
    }: { known?: SourceFacts; raw?: RawShape; copy?: string; drawsFirst?: boolean },
  ) {
    this.key = known?.key ?? newKey(file.path);
    this.path = known && (copy || file.fault) ? known.path : realPathOf(file.path);
    this.firstPath = this.path;
    this.firstStamp = optional(() => stampOf(this.path)) ?? '';
    this.seenFrames = known?.frames ?? file.frames;
    this.facts = known;
    this.raw = raw;
    this.copy = copy;
    if (file.parts && known && !copy) this.facts = { ...known, path: this.path };
    if (file.fault || file.parts) return;
    if (file.coded && heldCoded >= MOST_HELD_CODED) {
      this.seen = fs.fstatSync(file.fd);
      if (known && !copy) this.facts = { ...known, ...this.whereabouts() };
      closeAudioFile(file);
      Object.assign(file, { fd: -1 });
      return;
    }
    if (file.coded) heldCoded++;
    this.held = attempt(file.path, () => openToRead(file.path));
    this.seen = fs.fstatSync(this.held);
    if (copy) Object.assign(file, { path: this.path });
    else if (known) this.facts = { ...known, ...this.whereabouts(), raw };
    else if (this.seen.size > AT_ONCE_BYTES)
      this.timer = setTimeout(() => this.takeFingerprint(), FINGERPRINT_AFTER_MS).unref();
    else if (drawsFirst) this.timer = setTimeout(() => this.takeFingerprint()).unref();
    else this.takeFingerprint();
  }

  /** Whether it is one of many compressed files, and is opened by its path whenever it is read. */
  get isLetGo(): boolean {
    return this.file.coded !== undefined && this.held === undefined;
  }

  /** Whether nothing but this process's hold keeps the audio within reach. */
  get isOrphan(): boolean {
    if (this.held === undefined || this.gap) return false;
    return this.copy ? !fs.existsSync(this.copy) : !this.isAt(this.path);
  }

  /** Why the next opening would not find its audio, even in a copy made now. */
  get gap(): string | undefined {
    return this.file.fault ?? this.spoilage;
  }

  /** How many frames at the end of the file no edit has seen. It looks at the file as it is now. */
  get unseenFrames(): number {
    const { file } = this;
    if (this.copy || isDecodedCopy(file) || file.fault || file.parts) return 0;
    const now = { ...file };
    optional(() => refreshAudioFile(now));
    return now.frames - this.seenFrames;
  }

  /** Notes that this editor has put another file at its path, which is no news to the user. */
  giveUpPath(): void {
    this.isOverwritten = true;
  }

  /** Takes on the file's new path, if it has been renamed or moved. Says whether it has. */
  follow(): boolean {
    if (this.held === undefined || this.copy || this.isOverwritten || this.file.fault || this.isAt(this.path))
      return false;
    const path = pathOfOpenFile(this.held, this.path);
    if (path === undefined || path === this.path) return false;
    this.belongAt(path);
    this.displaced = false;
    return true;
  }

  belongAt(path: string): void {
    this.path = path;
    this.facts &&= { ...this.facts, path };
  }

  /** Whether the file at `path` is the very one that is read. */
  isAt(path: string): boolean {
    const there = optional(() => fs.statSync(path));
    return isSameFile(there, this.seen);
  }

  /** The same object until more frames are asked for than it covers. */
  describe(frames = 0): SourceFacts {
    if (this.facts && (frames <= this.facts.frames || this.file.fault)) return this.facts;
    const { file, key, raw } = this;
    const { container, sampleRate, channels, encoding, validBits } = file;
    const audio = { container, sampleRate, channels, encoding, validBits, frames: file.frames };
    if (file.parts) {
      this.facts = { key, ...this.whereabouts(), raw, ...audio, ...partFacts(file) };
      return this.facts;
    }
    if (this.isLetGo) {
      const whereabouts = this.whereabouts();
      const fileFingerprint = optional(() => sparseFingerprintOf(file.path, whereabouts.sizeBytes));
      this.facts = { key, ...whereabouts, ...audio, fingerprint: '', fileFingerprint };
      return this.facts;
    }
    const fingerprint = file.fault ? '' : fingerprintOf(file, file.frames);
    const whereabouts = this.whereabouts();
    const fileFingerprint =
      file.compression && !file.fault
        ? fileFingerprintOf({ path: file.path, fd: this.held }, whereabouts.sizeBytes)
        : undefined;
    this.facts = {
      key,
      ...whereabouts,
      raw,
      ...audio,
      fingerprint,
      fileFingerprint,
      fillsGaps: file.compression?.fillsGaps,
    };
    return this.facts;
  }

  /** Returns a line, once, when damage has been met in a compressed file. */
  damage(): string | undefined {
    const text = this.isDamageTold ? undefined : damageText(this.file);
    this.isDamageTold ||= text !== undefined;
    return text && `${this.file.path}: ${text}`;
  }

  /** Looks whether the file has changed, at the cost of two calls if not. Returns a line, once, if it has. */
  check(): string | undefined {
    const { file, held, seen } = this;
    if (held === undefined || !seen || file.fault) return undefined;
    try {
      const now = fs.fstatSync(held);
      const isSame = now.size === seen.size && now.mtimeMs === seen.mtimeMs;
      const news =
        isSame || (now.size > seen.size && performance.now() < this.growsUntilMs) ? undefined : this.judge(seen, now);
      if (news || this.copy || this.displaced || this.isOverwritten || this.isAt(this.path)) return news;
      this.displaced = true;
      if (this.path.includes(UNDECODED))
        return `${file.path} is in a folder whose name is not UTF-8, so edits keep a copy of it`;
      return `${file.path} has been deleted or replaced; the old audio is still open here, and is kept with any edits`;
    } catch (error) {
      return this.fail(`cannot be read: ${causeOf(error)}`);
    }
  }

  close(): void {
    clearTimeout(this.timer);
    if (this.held === undefined) return;
    if (this.file.coded) heldCoded--;
    fs.closeSync(this.held);
    closeAudioFile(this.file);
  }

  private whereabouts(): Pick<SourceFacts, 'path' | 'sizeBytes' | 'modifiedMs'> {
    return { path: this.path, sizeBytes: this.seen?.size ?? 0, modifiedMs: Math.floor(this.seen?.mtimeMs ?? 0) };
  }

  private judge(before: fs.Stats, now: fs.Stats): string | undefined {
    const { file, facts } = this;
    this.seen = now;
    this.growsUntilMs = now.size > before.size ? performance.now() + GROWTH_CHECK_MS : 0;
    if (isDecodedCopy(file)) {
      if (facts && fileFingerprintOf({ path: file.path, fd: this.held }, now.size) === facts.fileFingerprint)
        return undefined;
      this.spoilage = `${file.path} has been rewritten since it was opened`;
      return `${file.path} has changed on disk; this editor goes on with the audio as it was decoded`;
    }
    if (now.size < endBytesOf(file)) return this.fail('has become shorter');
    if (!facts) return now.size > before.size ? undefined : this.fail('has been written to');
    // Decoders that wait hold bytes from before the change.
    const difference = differenceOf({ ...file, coded: file.coded && { ...file.coded } }, facts);
    if (difference) return this.fail(difference);
    if (now.size > before.size) this.hasGained = true;
    return now.size === before.size && isSpotChecked(facts) ? doubtAbout(file.path) : undefined;
  }

  private fail(difference: string): string {
    const fault = `${this.file.path} ${difference} since it was opened; relink mends that`;
    Object.assign(this.file, { fault });
    return fault;
  }

  /** A fingerprint must be of the audio as it was opened, so a file that has been touched since gets none yet. */
  private takeFingerprint(): void {
    try {
      const now = fs.fstatSync(this.held as number);
      if (now.mtimeMs === this.seen?.mtimeMs || now.size > (this.seen?.size ?? 0)) this.describe();
    } catch {
      // Whoever reads the audio meets the same error, and reports it.
    }
  }
}
