import fs from 'node:fs';
import { attempt, hasShape, ifPresent, optional, readAt } from '../../system/index.ts';
import type { WorkFolder } from '../folder/work-folder.ts';
import { type BlockFacts, FORMAT_VERSION, type JournalHead } from '../log/entries.ts';
import { firstEntry, flushedBytesOf, linesWith, wasFlushed, wholeBytesOf } from '../log/lines.ts';
import { blocksIn, sourcesIn } from '../log/log-decoder.ts';
import { SHAPES } from '../log/shapes.ts';
import type { SourceFacts } from '../sources/facts.ts';

const USUAL_HEAD_BYTES = 2 ** 14;

/** What can be trusted of a journal. */
export interface JournalText {
  /** The lines that were asked for, and the offset at which they end. */
  readonly log: Buffer;
  readonly sizeBytes: number;
  /** The checksums of blocks that are whole, but that a power cut could yet take. */
  readonly unflushed: string[];
  /** Why more was dropped than a torn last line. */
  readonly loss?: 'damaged' | 'unflushed';
}

/** The bytes of a journal from an offset on. There are none if it is not there. */
export function journalBytes({ journal }: WorkFolder, offsetBytes: number, mostBytes = Infinity): Buffer {
  const fd = ifPresent(() => fs.openSync(journal, 'r'));
  if (fd === undefined) return Buffer.alloc(0);
  try {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(mostBytes, fs.fstatSync(fd).size - offsetBytes)));
    return bytes.subarray(0, readAt(fd, bytes, offsetBytes));
  } finally {
    fs.closeSync(fd);
  }
}

/** Undefined if not even the first line is whole. */
export function headOf(folder: WorkFolder): JournalHead | undefined {
  for (let mostBytes = USUAL_HEAD_BYTES; ; mostBytes *= 16) {
    const start = journalBytes(folder, 0, mostBytes);
    const line = start.subarray(0, start.indexOf('\n') + 1);
    if (line.length === 0 && start.length === mostBytes) continue;
    const head = optional(() => firstEntry(line.subarray(0, wholeBytesOf(line)))?.head);
    // A newer format may have another shape, and is refused for its version.
    return hasShape(head, SHAPES.head) || (head && head.version > FORMAT_VERSION) ? head : undefined;
  }
}

/** The recordings that a journal names, and the signature of what its editor last wrote over one. */
export function recordingsIn(folder: WorkFolder): { sources: SourceFacts[]; written: string | undefined } {
  const all = fs.readFileSync(folder.journal);
  const log = all.subarray(0, wholeBytesOf(all));
  return { sources: [...sourcesIn(log).values()], written: [...linesWith(log, '"written":')].at(-1)?.entry.written };
}

/** Reads a journal from an offset, before which all is on disk, as far as it is whole, blocks included. */
export function readJournal(
  folder: WorkFolder,
  offsetBytes: number,
  isWhole: (block: BlockFacts) => boolean,
): JournalText {
  const all = attempt(folder.journal, () => journalBytes(folder, offsetBytes));
  const upTo = (bytes: number): Pick<JournalText, 'log' | 'sizeBytes'> => ({
    log: all.subarray(0, bytes),
    sizeBytes: offsetBytes + bytes,
  });
  const { log, sizeBytes } = upTo(wholeBytesOf(all));
  const loss = wasFlushed(all.subarray(log.length), sizeBytes) ? 'damaged' : undefined;
  const unflushed: string[] = [];
  for (const { entry, startBytes } of linesWith(log, '["block",', Math.max(0, flushedBytesOf(log) - offsetBytes))) {
    const blocks = blocksIn(entry);
    if (!blocks.every(isWhole)) return { ...upTo(startBytes), unflushed, loss: loss ?? 'unflushed' };
    for (const { checksum } of blocks) unflushed.push(checksum);
  }
  return { log, sizeBytes, unflushed, loss };
}
