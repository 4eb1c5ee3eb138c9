import fs from 'node:fs';
import { attempt, ifPresent, readAt } from '../../system/index.ts';
import type { WorkFolder } from '../folder/work-folder.ts';
import type { BlockFacts, JournalHead } from '../log/entries.ts';
import { firstEntry, flushedBytesOf, linesWith, wasFlushed, wholeBytesOf } from '../log/lines.ts';
import { blocksIn, sourcesIn } from '../log/log-decoder.ts';
import { checkVersion } from '../saved/manifest.ts';
import type { SourceFacts } from '../sources/facts.ts';

/** Enough for the paths of some thousand recordings. */
const LONGEST_HEAD_BYTES = 2 ** 18;

/** What can be trusted of a journal. */
export interface JournalText {
  readonly head: JournalHead;
  readonly log: Buffer;
  /** The checksums of blocks that are whole, but that a power cut could yet take. */
  readonly unflushed: string[];
  /** Why more was dropped than a torn last line. */
  readonly loss?: 'damaged' | 'unflushed';
}

/** The whole lines at the start of a journal. */
function startOf(folder: WorkFolder): Buffer {
  const fd = ifPresent(() => fs.openSync(folder.journal, 'r'));
  if (fd === undefined) return Buffer.alloc(0);
  try {
    const start = Buffer.alloc(Math.min(LONGEST_HEAD_BYTES, fs.fstatSync(fd).size));
    readAt(fd, start, 0);
    return start.subarray(0, wholeBytesOf(start));
  } finally {
    fs.closeSync(fd);
  }
}

export function headOf(folder: WorkFolder): JournalHead | undefined {
  return firstEntry(startOf(folder))?.head;
}

/** The recordings that a journal names, and the signature of what its editor last wrote over one. */
export function recordingsIn(folder: WorkFolder): { sources: SourceFacts[]; written: string | undefined } {
  const all = fs.readFileSync(folder.journal);
  const log = all.subarray(0, wholeBytesOf(all));
  return { sources: [...sourcesIn(log).values()], written: [...linesWith(log, '"written":')].at(-1)?.entry.written };
}

/** Reads a journal as far as it is whole, blocks included. Undefined if not even its first line is. */
export function readJournal(folder: WorkFolder, isWhole: (block: BlockFacts) => boolean): JournalText | undefined {
  const all = attempt(folder.journal, () => fs.readFileSync(folder.journal));
  const log = all.subarray(0, wholeBytesOf(all));
  const head = firstEntry(log)?.head;
  if (!head) return undefined;
  checkVersion(`The unsaved work in ${folder.path}`, head.version);

  const loss = wasFlushed(all, log.length) ? 'damaged' : undefined;
  const unflushed: string[] = [];
  for (const { entry, startBytes } of linesWith(log, '["block",', flushedBytesOf(log))) {
    const blocks = blocksIn(entry);
    if (!blocks.every(isWhole)) return { head, log: log.subarray(0, startBytes), unflushed, loss: loss ?? 'unflushed' };
    for (const { checksum } of blocks) unflushed.push(checksum);
  }
  return { head, log, unflushed, loss };
}
