// A log is lines of this form:  | check: 8 hex digits | space | an entry as JSON | line feed |
import { readAt } from '../../system/index.ts';
import type { Entry } from './entries.ts';

const CHECK_LENGTH = 8;
const JSON_START = CHECK_LENGTH + 1;
const LINE_FEED = 10;
const HEX_DIGITS = Int8Array.from({ length: 256 }, (_, byte) => '0123456789abcdef'.indexOf(String.fromCharCode(byte)));
const PIECE_BYTES = 2 ** 16;
const PLACE = Buffer.from(' {"place":');

/** The 32-bit FNV-1a hash. Lines are short and many, and it costs a tenth of what setting up a SHA does. */
function checkOf(bytes: Uint8Array, from: number, to: number): number {
  let hash = 0x811c9dc5;
  for (let at = from; at < to; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash >>> 0;
}

export function linesOf(entries: readonly Entry[]): Buffer {
  return Buffer.concat(
    entries.map((entry) => {
      const line = Buffer.from(`${' '.repeat(JSON_START)}${JSON.stringify(entry)}\n`);
      const check = checkOf(line, JSON_START, line.length - 1).toString(16);
      line.write(check.padStart(CHECK_LENGTH, '0'));
      return line;
    }),
  );
}

/** The check that a line starts with, or -1 if it is not hex. */
function statedCheck(log: Buffer, start: number): number {
  let check = 0;
  for (let at = start; at < start + CHECK_LENGTH; at++) {
    const digit = HEX_DIGITS[log[at]];
    if (digit < 0) return -1;
    check = check * 16 + digit;
  }
  return check;
}

/** How many bytes of a log come before the first line that is torn or damaged. */
export function wholeBytesOf(log: Buffer): number {
  for (let start = 0; ; ) {
    const end = log.indexOf(LINE_FEED, start);
    if (end <= start + JSON_START || statedCheck(log, start) !== checkOf(log, start + JSON_START, end)) return start;
    start = end + 1;
  }
}

/** The first `sizeBytes` of a file, some whole lines at a time. It throws a `RangeError` at one that is not whole. */
export function* piecesOf(fd: number, sizeBytes: number): Generator<Buffer> {
  for (let offsetBytes = 0, room = Buffer.alloc(PIECE_BYTES); offsetBytes < sizeBytes; ) {
    const read = room.subarray(0, readAt(fd, room.subarray(0, sizeBytes - offsetBytes), offsetBytes));
    const piece = read.subarray(0, wholeBytesOf(read));
    if (piece.length > 0) yield piece;
    else if (read.length < room.length || read.includes(LINE_FEED)) throw new RangeError('a damaged line');
    else room = Buffer.alloc(2 * room.length);
    offsetBytes += piece.length;
  }
}

// The functions below take logs whose lines are all whole. They parse a line only when it is asked for: a long log
// has a million small arrays, and holding them all at once costs more than everything else in opening it.

/** The entry on the line that has the byte at `offsetBytes`, and where that line starts. */
function lineAt(log: Buffer, offsetBytes: number): { entry: Entry; startBytes: number } {
  const startBytes = log.lastIndexOf(LINE_FEED, offsetBytes) + 1;
  const entry = JSON.parse(log.toString('utf8', startBytes + JSON_START, log.indexOf(LINE_FEED, offsetBytes)));
  return { entry, startBytes };
}

/** The lines from `offsetBytes` on that have `text` in them. */
export function* linesWith(log: Buffer, text: string, offsetBytes = 0): Generator<ReturnType<typeof lineAt>> {
  for (let at = log.indexOf(text, offsetBytes); at >= 0; at = log.indexOf(text, log.indexOf(LINE_FEED, at))) {
    yield lineAt(log, at);
  }
}

/** The first entry, which in a journal is its head. */
export function firstEntry(log: Buffer): Entry | undefined {
  return log.length > 0 ? lineAt(log, 0).entry : undefined;
}

/** The offset that the last mark of a journal gives. */
export function flushedBytesOf(log: Buffer): number {
  const at = log.lastIndexOf(' {"flushed":');
  return at < 0 ? 0 : (lineAt(log, at).entry.flushed ?? 0);
}

function isPlace(log: Buffer, start: number): boolean {
  for (let i = 0; i < PLACE.length; i++) if (log[start + CHECK_LENGTH + i] !== PLACE[i]) return false;
  return true;
}

/** The entries in their order, without the places that a later one makes void. */
export function* entriesOf(log: Buffer): Generator<Entry> {
  const lastPlace = log.lastIndexOf(PLACE) - CHECK_LENGTH;
  for (let start = 0; start < log.length; ) {
    const end = log.indexOf(LINE_FEED, start);
    if (start >= lastPlace || !isPlace(log, start)) yield JSON.parse(log.toString('utf8', start + JSON_START, end));
    start = end + 1;
  }
}

/** Whether `rest`, a journal from `offsetBytes` on, says that its start had been flushed, and so no crash has torn it. */
export function wasFlushed(rest: Buffer, offsetBytes: number): boolean {
  const next = rest.indexOf(LINE_FEED) + 1;
  if (next === 0) return false;
  const marks = rest.toString('latin1', next).matchAll(/^[0-9a-f]{8} \{"flushed":(\d+)\}$/gm);
  return [...marks].some(([, flushed]) => Number(flushed) > offsetBytes);
}
