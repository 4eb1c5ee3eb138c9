import fs from 'node:fs';
import { attempt, readAt } from '../system/index.ts';
import { checkVersion } from './archive/manifest.ts';
import { ifPresent } from './durable.ts';
import type { BlockFacts, Entry, JournalHead } from './log/entries.ts';
import { readLines, wasFlushed } from './log/lines.ts';
import type { WorkFolder } from './work-folder.ts';

/** Enough for the paths of some thousand recordings. */
const LONGEST_HEAD_BYTES = 2 ** 18;

/** What can be trusted of a journal. */
export interface JournalText {
  readonly head: JournalHead;
  readonly entries: Entry[];
  /** The bytes of those entries. */
  readonly log: Buffer;
  /** The checksums of blocks that are whole, but that a power cut could yet take. */
  readonly unflushed: string[];
  /** Why more was dropped than a torn last line. */
  readonly loss?: 'damaged' | 'unflushed';
}

export function headOf(folder: WorkFolder): JournalHead | undefined {
  const fd = ifPresent(() => fs.openSync(folder.journal, 'r'));
  if (fd === undefined) return undefined;
  try {
    const start = Buffer.alloc(LONGEST_HEAD_BYTES);
    readAt(fd, start, 0);
    return readLines(start.subarray(0, start.indexOf('\n') + 1))[0]?.entry.head;
  } finally {
    fs.closeSync(fd);
  }
}

/** Reads a journal as far as it is whole, blocks included. Undefined if not even its first line is. */
export function readJournal(folder: WorkFolder, isWhole: (block: BlockFacts) => boolean): JournalText | undefined {
  const log = attempt(folder.journal, () => fs.readFileSync(folder.journal));
  const lines = readLines(log);
  const head = lines[0]?.entry.head;
  if (!head) return undefined;
  checkVersion(`The unsaved work in ${folder.path}`, head.version);

  let loss: JournalText['loss'] = wasFlushed(log, lines[lines.length - 1].endBytes) ? 'damaged' : undefined;
  const flushedBytes = lines.findLast(({ entry }) => entry.flushed !== undefined)?.entry.flushed ?? 0;
  const unflushed: string[] = [];
  const firstBad = lines.findIndex(({ entry: { define = [] }, endBytes }) => {
    if (endBytes <= flushedBytes) return false;
    const blocks = define.flatMap((definition) => (definition[0] === 'block' ? [definition[1]] : []));
    for (const { checksum } of blocks) unflushed.push(checksum);
    return !blocks.every(isWhole);
  });
  if (firstBad > 0) {
    lines.length = firstBad;
    loss ??= 'unflushed';
  }
  const entries = lines.map(({ entry }) => entry);
  return { head, entries, log: log.subarray(0, lines[lines.length - 1].endBytes), unflushed, loss };
}
