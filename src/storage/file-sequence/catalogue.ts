// What the headers of many files say. It is cached, so that a large folder is read only once.
import fs from 'node:fs';
import { dirname, join, sep } from 'node:path';
import {
  type AudioFile,
  checksumOf,
  type FileMarker,
  frameBytes,
  type OpenOptions,
  openAudioFile,
  type Part,
  type StartTime,
  spotOf,
  startTimeOf,
} from '../../formats/index.ts';
import { cacheFolder, discard, Failure, PRIVATE_FILE, PRIVATE_FOLDER, stampOf } from '../../system/index.ts';
import { type Listing, listFiles, rootOf } from './listing.ts';

const CACHE_VERSION = 1;
/** What had changed this shortly before it was read may have changed again within the same tick of a coarse clock. */
const UNSETTLED_MS = 3000;

export type Shape = Pick<AudioFile, 'sampleRate' | 'channels' | 'encoding' | 'validBits' | 'channelMask'>;

export interface Entry extends Part {
  /** Its index in the catalogue's shapes, or -1 if the file cannot be a part of a joined source. */
  readonly shape: number;
  readonly start?: StartTime;
  readonly markers?: readonly FileMarker[];
  readonly warnings?: readonly string[];
}

interface Stored {
  readonly readMs: number;
  readonly folders: Listing['folders'];
  readonly shapes: Shape[];
  readonly entries: Entry[];
}

function isUntouched(root: string, { name, sizeBytes, modifiedMs }: Part): boolean {
  try {
    const { size, mtimeMs } = fs.statSync(root + sep + name);
    return size === sizeBytes && Math.floor(mtimeMs) === modifiedMs;
  } catch {
    return false;
  }
}

export class Catalogue {
  readonly root: string;
  /** Whether `read` took the cache's word for some files. */
  wasTrusted = false;
  private shapes: Shape[] = [];
  private readonly cachePath: string | undefined;

  constructor(
    private readonly paths: readonly string[],
    private readonly options: OpenOptions & { readonly uncached?: boolean },
  ) {
    this.root = rootOf(paths);
    const key = checksumOf(JSON.stringify([CACHE_VERSION, this.root, paths.length === 1, options.raw]));
    // Among the peak files, it counts towards their limit.
    this.cachePath = options.uncached ? undefined : join(cacheFolder(), 'peaks', `${key}.catalogue.peaks`);
  }

  shapeOf({ shape }: Entry): Shape {
    return this.shapes[shape];
  }

  list(): Listing {
    return listFiles(this.paths, this.root, this.options.raw !== undefined);
  }

  /**
   * An entry for every file, in order. Up to `fewest` files, none is read. With `trusting`, the files of a folder that
   * has not changed are taken to be as they were, which `changedAmong` must then make sure of.
   */
  read(fewest: number, trusting: boolean): Entry[] {
    const old = this.load();
    this.shapes = old?.shapes ?? [];
    const readMs = Date.now();
    const settledMs = (old?.readMs ?? 0) - UNSETTLED_MS;
    const holds = (folder: string, stamp: string): boolean => stampOf(folder) === stamp;
    const isListed =
      this.paths.length === 1 &&
      old?.folders[this.root] !== undefined &&
      Object.entries(old.folders).every((known) => holds(...known));
    if (old && isListed && trusting) {
      const isSure = (entry: Entry): boolean => entry.modifiedMs < settledMs && entry.shape >= 0;
      const last = old.entries.length - 1;
      if (old.entries.every((entry, index) => (index < last && isSure(entry)) || isUntouched(this.root, entry))) {
        if (old.entries[last].modifiedMs >= settledMs && old.entries[last].modifiedMs < readMs - UNSETTLED_MS)
          setTimeout(() => this.save({ ...old, readMs }), UNSETTLED_MS).unref();
        this.wasTrusted = true;
        return old.entries;
      }
    }
    const { names, folders } = this.list();
    if (names.length <= fewest) return names.map((name) => this.apart(name));
    const known = new Map(old?.entries.map((entry) => [entry.name, entry]));
    const entries = names.map((name) => {
      const entry = known.get(name);
      return entry && isUntouched(this.root, entry) ? entry : this.describe(name);
    });
    if (!isListed || entries.some((entry, index) => entry !== old?.entries[index]))
      this.save({ readMs, folders, shapes: this.shapes, entries });
    return entries;
  }

  /** The first of some entries whose file is no longer as it says. The cache is then dropped. */
  changedAmong(entries: readonly Entry[]): Entry | undefined {
    const changed = entries.find((entry) => entry.shape >= 0 && !isUntouched(this.root, entry));
    if (changed && this.cachePath) discard(this.cachePath);
    return changed;
  }

  /** Reads one header. */
  describe(name: string, follow = false): Entry {
    let file: AudioFile;
    try {
      file = openAudioFile(this.root + sep + name, { raw: this.options.raw, follow });
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return this.apart(name);
    }
    try {
      if (file.compression) return this.apart(name);
      const { fd, frames, dataOffsetBytes, sampleRate, metadata, markers, warnings } = file;
      const { size, mtimeMs } = fs.fstatSync(fd);
      return {
        name,
        frames,
        dataOffsetBytes,
        // That of the header's reading, so that a file which has grown since is read again.
        sizeBytes: file.sizeBytes ?? size,
        modifiedMs: Math.floor(mtimeMs),
        spot: spotOf(fd, dataOffsetBytes, frames * frameBytes(file)),
        shape: this.indexOf(file),
        start: startTimeOf(name, sampleRate, metadata),
        markers: markers?.length ? markers : undefined,
        warnings: warnings.length > 0 ? warnings : undefined,
      };
    } finally {
      fs.closeSync(file.fd);
    }
  }

  private apart(name: string): Entry {
    const stats = fs.existsSync(this.root + sep + name) ? fs.statSync(this.root + sep + name) : { size: 0, mtimeMs: 0 };
    return {
      name,
      frames: 0,
      dataOffsetBytes: 0,
      sizeBytes: stats.size,
      modifiedMs: Math.floor(stats.mtimeMs),
      spot: 0,
      shape: -1,
    };
  }

  private indexOf({ sampleRate, channels, encoding, validBits, channelMask }: Shape): number {
    const index = this.shapes.findIndex(
      (one) =>
        one.sampleRate === sampleRate &&
        one.channels === channels &&
        one.encoding === encoding &&
        one.validBits === validBits,
    );
    return index >= 0 ? index : this.shapes.push({ sampleRate, channels, encoding, validBits, channelMask }) - 1;
  }

  private load(): Stored | undefined {
    try {
      const bytes = fs.readFileSync(this.cachePath as string);
      const body = bytes.subarray(bytes.indexOf('\n') + 1);
      return bytes.toString('latin1', 0, bytes.indexOf('\n')) === checksumOf(body)
        ? JSON.parse(body.toString())
        : undefined;
    } catch {
      return undefined;
    }
  }

  private save(stored: Stored): void {
    if (!this.cachePath) return;
    try {
      const body = JSON.stringify(stored);
      fs.mkdirSync(dirname(this.cachePath), { recursive: true, mode: PRIVATE_FOLDER });
      fs.writeFileSync(this.cachePath, `${checksumOf(body)}\n${body}`, { mode: PRIVATE_FILE });
    } catch {
      // The next opening reads the headers again.
    }
  }
}
