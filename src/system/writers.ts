// Who is writing to a file now. A take says so itself. Of other programs only Linux can tell.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { discard, PRIVATE_FILE, PRIVATE_FOLDER } from './durable.ts';
import { stateFolder } from './folders.ts';
import { isRunning, optional, processStart } from './processes.ts';

/** No recorder holds its audio back for longer, so a file that has rested this long is not worth the search. */
const RESTED_MS = 60_000;

function markPath({ dev, ino }: fs.Stats): string {
  return join(stateFolder(), 'recordings', `${dev}-${ino}.writer`);
}

/** Lets other processes know that this one records to an open file, until the function that it returns is called. */
export function markAsRecording(fd: number): () => void {
  const path = markPath(fs.fstatSync(fd));
  try {
    fs.mkdirSync(dirname(path), { recursive: true, mode: PRIVATE_FOLDER });
    fs.writeFileSync(path, `${process.pid} ${processStart(process.pid)}`, { mode: PRIVATE_FILE });
  } catch {
    // A take goes on whatever state the state folder is in.
  }
  return () => discard(path);
}

function isRecorded(stats: fs.Stats): boolean {
  const [, pid, started] = /^(\d+) (.*)$/.exec(optional(() => fs.readFileSync(markPath(stats), 'utf8')) ?? '') ?? [];
  if (!pid) return false;
  if (isRunning(Number(pid)) && started === `${processStart(Number(pid))}`) return true;
  discard(markPath(stats));
  return false;
}

function writesTo(pid: string, { dev, ino }: fs.Stats): boolean {
  return (optional(() => fs.readdirSync(`/proc/${pid}/fd`)) ?? []).some((fd) =>
    optional(() => {
      const link = `/proc/${pid}/fd/${fd}`;
      // The mode of the link tells how the file was opened.
      if ((fs.lstatSync(link).mode & 0o200) === 0 || !fs.readlinkSync(link).startsWith('/')) return false;
      const there = fs.statSync(link);
      return there.ino === ino && there.dev === dev;
    }),
  );
}

/** What is being done to a file, to follow a colon. Undefined if no other process is known to write to it. */
export function writerOf(stats: fs.Stats): string | undefined {
  if (isRecorded(stats)) return 'it is being recorded; trimbin record --stop ends the take';
  if (process.platform !== 'linux' || stats.size === 0 || Date.now() - stats.mtimeMs > RESTED_MS) return undefined;
  const others = (optional(() => fs.readdirSync('/proc')) ?? []).filter((pid) => Number(pid) && +pid !== process.pid);
  const pid = others.find((one) => writesTo(one, stats));
  const program = pid && optional(() => fs.readFileSync(`/proc/${pid}/comm`, 'utf8').trim());
  return pid && `it is being written by ${program}, process ${pid}`;
}
