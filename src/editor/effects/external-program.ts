import { closeSync, mkdirSync, mkdtempSync, openSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  attempt,
  Cancelled,
  cacheFolder,
  causeOf,
  codeOf,
  Failure,
  killTree,
  spawnDetached,
  type Watcher,
} from '../../system/index.ts';

const POLL_MS = 100;
/** How much is kept of what a program says, from the end. */
const KEPT_CHARACTERS = 2000;

/** The files that an outside program reads and writes. */
interface Exchange {
  readonly input: string;
  readonly output: string;
}

/** Lends `use` a folder on disk, which goes afterwards, even if the process ends meanwhile. */
export async function withExchangeFolder<Result>(use: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = attempt(`Cannot write in ${cacheFolder()}`, () => {
    mkdirSync(cacheFolder(), { recursive: true });
    return mkdtempSync(join(cacheFolder(), 'pipe-'));
  });
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  process.on('exit', remove);
  return use(folder).finally(() => {
    process.off('exit', remove);
    remove();
  });
}

function lastLine(said: string): string {
  const line = said.split(/[\r\n]+/).findLast((one) => one.trim() !== '');
  return line ? `: ${line.trim().slice(0, 200)}` : '';
}

/**
 * Runs a program, with no shell. `{in}` and `{out}` in its arguments become the two files; one that is not named there
 * is its standard input or output. It has a session of its own, so it cannot reach the terminal, and ends with all
 * that it started when it is cancelled. Gives the end of a message with the last line that it said, if any.
 * `shareOf` tells its progress from what it has said.
 */
export function runExternalProgram(
  program: string,
  args: readonly string[],
  files: Exchange,
  watcher: Watcher,
  shareOf?: (said: string) => number,
): Promise<string> {
  const named = (mark: string): boolean => args.some((arg) => arg.includes(mark));
  const filled = args.map((arg) =>
    arg.replace(/\{(in|out)\}/g, (mark) => (mark === '{in}' ? files.input : files.output)),
  );
  const stdin = named('{in}') ? 'ignore' : openSync(files.input, 'r');
  const stdout = named('{out}') ? 'ignore' : openSync(files.output, 'wx', 0o600);
  const child = spawnDetached(program, filled, { stdio: [stdin, stdout, 'pipe'] });
  for (const fd of [stdin, stdout]) if (typeof fd === 'number') closeSync(fd);

  let said = '';
  child.stderr?.setEncoding('utf8').on('data', (text: string) => {
    said = (said + text).slice(-KEPT_CHARACTERS);
  });
  const kill = (): void => {
    child.stderr?.destroy();
    killTree(child);
  };
  // How much it will write is not known, so as much as it was given stands for all.
  const inputBytes = statSync(files.input).size;
  const timer = setInterval(() => {
    const share = shareOf?.(said) ?? (statSync(files.output, { throwIfNoEntry: false })?.size ?? 0) / inputBytes;
    watcher.progress(Math.min(1, share));
  }, POLL_MS);
  watcher.signal.addEventListener('abort', kill);
  process.on('exit', kill);
  if (watcher.signal.aborted) kill();

  return new Promise<string>((resolve, reject) => {
    child.on('error', (error) => {
      reject(new Failure(`Cannot run ${program}: ${codeOf(error) === 'ENOENT' ? 'no such program' : causeOf(error)}`));
    });
    child.on('close', (status, signal) => {
      if (watcher.signal.aborted) reject(new Cancelled('Cancelled'));
      else if (status === 0) resolve(lastLine(said));
      else reject(new Failure(`${program} ${signal ? `was ended by ${signal}` : 'failed'}${lastLine(said)}`));
    });
  }).finally(() => {
    clearInterval(timer);
    watcher.signal.removeEventListener('abort', kill);
    process.off('exit', kill);
  });
}
