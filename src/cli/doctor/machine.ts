// Checks the outside programs, the terminal, the folders, and what a logout does.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isatty } from 'node:tty';
import { readConfig } from '../../commands/index.ts';
import {
  bytesText,
  cacheFolder,
  causeOf,
  configFolder,
  fateAtLogout,
  findProgram,
  freeBytesIn,
  onMacOs,
  onWindows,
  stateFolder,
  temporaryRoot,
  wantsScreenReader,
} from '../../system/index.ts';
import { needsAscii, SMALLEST_SCREEN } from '../../tui/index.ts';
import type { Finding } from './finding.ts';

/** About an hour of 24-bit stereo. */
const AMPLE_BYTES = 1e9;
const PATIENCE_MS = 10_000;

/** The first line that a program prints, or undefined if it is not there. */
function firstLineOf(name: string, flag: string): { runs: boolean; line: string } | undefined {
  const path = findProgram(name);
  if (!path) return undefined;
  const { status, stdout, stderr, error } = spawnSync(path, [flag], { encoding: 'utf8', timeout: PATIENCE_MS });
  return { runs: status === 0, line: error ? causeOf(error) : (stdout || stderr).split(/\r?\n/)[0] };
}

export function checkFfmpeg(): Finding {
  const check = 'ffmpeg';
  const answers = ['ffmpeg', 'ffprobe'].map((name) => ({ name, answer: firstLineOf(name, '-version') }));
  const bad = answers.find(({ answer }) => !answer?.runs);
  if (!bad) return { check, state: 'ok', words: `Version ${answers[0].answer?.line.split(' ')[2]}` };
  const way = onWindows() ? 'winget install ffmpeg' : onMacOs() ? 'brew install ffmpeg' : 'apt install ffmpeg';
  const cause = bad.answer ? `${bad.name} does not run (${bad.answer.line})` : `${bad.name} is not on the PATH`;
  return { check, state: 'warning', words: `${cause}. AAC, video and the rarer formats need it. Try ${way}` };
}

export function checkSsh(): Finding {
  const answer = firstLineOf('ssh', '-V');
  if (answer?.runs) return { check: 'ssh', state: 'ok', words: answer.line.split(/[ ,]/)[0] };
  const way = onWindows() ? 'Add OpenSSH Client under optional features' : 'Install the OpenSSH client';
  return { check: 'ssh', state: 'warning', words: `There is no ssh that runs, which trimbin ssh needs. ${way}` };
}

export function checkTerminal(): Finding {
  const check = 'terminal';
  if (wantsScreenReader()) return { check, state: 'ok', words: 'Plain lines, as for a screen reader' };
  // The report itself may be going to a pager or a file.
  if (!isatty(0) || !(isatty(1) || isatty(2))) {
    return {
      check,
      state: 'warning',
      words: 'There is none, so only scripts and screen-reader mode run. Over SSH, use ssh -t',
    };
  }
  const { columns, rows } = isatty(1) ? process.stdout : process.stderr;
  const words = `${process.env.TERM || 'Unnamed'}, ${columns} by ${rows}`;
  const data = { columns, rows };
  if (columns < SMALLEST_SCREEN.columns || rows < SMALLEST_SCREEN.rows) {
    return {
      check,
      state: 'warning',
      words: `${words}. The editor needs ${SMALLEST_SCREEN.columns} by ${SMALLEST_SCREEN.rows}`,
      data,
    };
  }
  if (!needsAscii(process.env)) return { check, state: 'ok', words: `${words}, with Unicode`, data };
  return {
    check,
    state: 'warning',
    words: `${words}, drawn in ASCII. Braille needs a UTF-8 terminal and locale, such as LANG=C.UTF-8`,
    data,
  };
}

/** Writes a file in the folder, or in the nearest above it that exists, and leaves nothing. */
function tryWriting(folder: string): void {
  if (!existsSync(folder) && dirname(folder) !== folder) {
    tryWriting(dirname(folder));
    return;
  }
  const trial = mkdtempSync(join(folder, '.trimbin-'));
  try {
    writeFileSync(join(trial, 'trial'), 'trial');
  } finally {
    rmSync(trial, { recursive: true, force: true });
  }
}

function checkFolder(check: string, path: string, way: string, unwritable: Finding['state'] = 'warning'): Finding {
  const freeBytes = freeBytesIn(path);
  const data = { path, freeBytes: Number.isFinite(freeBytes) ? freeBytes : undefined };
  try {
    tryWriting(path);
  } catch (error) {
    return { check, state: unwritable, words: `${path} cannot be written, ${causeOf(error)}. ${way}`, data };
  }
  if (freeBytes < AMPLE_BYTES)
    return { check, state: 'warning', words: `Only ${bytesText(freeBytes)} free in ${path}. ${way}`, data };
  return { check, state: 'ok', words: data.freeBytes ? `${bytesText(freeBytes)} free in ${path}` : path, data };
}

export function checkFolders(): Finding[] {
  const moved = (variable: string): string => `Set ${variable} to use another`;
  return [
    checkFolder('work folder', stateFolder(), moved('XDG_STATE_HOME'), 'failure'),
    checkFolder('cache folder', cacheFolder(), moved('XDG_CACHE_HOME')),
    checkFolder('temporary folder', temporaryRoot(), moved(onWindows() ? 'TEMP' : 'TMPDIR')),
    checkFolder('this folder', process.cwd(), 'Record and export elsewhere'),
  ];
}

export async function checkConfig(): Promise<Finding> {
  const [mistake] = (await readConfig()).mistakes;
  const path = configFolder();
  return {
    check: 'config',
    state: mistake ? 'warning' : 'ok',
    words: mistake ?? `Its folder is ${path}`,
    data: { path },
  };
}

export function checkLogout(): Finding {
  const { survives, reason } = fateAtLogout();
  return {
    check: 'logout',
    state: survives ? 'ok' : 'warning',
    words: `A take ${survives ? 'outlives it' : 'would end'}, since ${reason}`,
  };
}
