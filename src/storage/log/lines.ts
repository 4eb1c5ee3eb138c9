// A log is lines of this form:  | check: 8 hex digits | space | an entry as JSON | line feed |
import type { Entry } from './entries.ts';

const CHECK_LENGTH = 8;
const JSON_START = CHECK_LENGTH + 1;
const LINE_FEED = 10;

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

export interface Line {
  readonly entry: Entry;
  /** Where the line ends in its log. */
  readonly endBytes: number;
}

/** The entries from `offsetBytes` on, up to the first line that is torn or damaged. */
export function readLines(log: Buffer, offsetBytes = 0): Line[] {
  const lines: Line[] = [];
  for (let start = offsetBytes; ; ) {
    const end = log.indexOf(LINE_FEED, start);
    const check = Number.parseInt(log.toString('latin1', start, start + CHECK_LENGTH), 16);
    if (end <= start + JSON_START || check !== checkOf(log, start + JSON_START, end)) return lines;
    lines.push({ entry: JSON.parse(log.toString('utf8', start + JSON_START, end)), endBytes: end + 1 });
    start = end + 1;
  }
}

/** Whether a line past `offsetBytes` says that the bytes there had been flushed, so that no crash can have torn them. */
export function wasFlushed(log: Buffer, offsetBytes: number): boolean {
  const next = log.indexOf(LINE_FEED, offsetBytes) + 1;
  if (next === 0) return false;
  const marks = log.toString('latin1', next).matchAll(/^[0-9a-f]{8} \{"flushed":(\d+)\}$/gm);
  return [...marks].some(([, flushed]) => Number(flushed) > offsetBytes);
}
