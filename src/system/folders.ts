import * as fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';

function userFolder(variable: string, fallback: string): string {
  const base = process.env[variable];
  return join(base && isAbsolute(base) ? base : join(homedir(), fallback), 'trimbin');
}

/** For what can be made again, such as peak files. */
export function cacheFolder(): string {
  return userFolder('XDG_CACHE_HOME', '.cache');
}

/** For work in progress. */
export function stateFolder(): string {
  return userFolder('XDG_STATE_HOME', '.local/state');
}

/** For the user's own settings. */
export function configFolder(): string {
  return userFolder('XDG_CONFIG_HOME', '.config');
}

const TMPFS = 0x01021994;

const ON_DISK = '/var/tmp';

/** Many systems keep /tmp in memory, which an effect on a long recording would fill. */
export function temporaryRoot(): string {
  try {
    if (process.env.TMPDIR || fs.statfsSync(tmpdir()).type !== TMPFS) return tmpdir();
    fs.accessSync(ON_DISK, fs.constants.W_OK);
    return ON_DISK;
  } catch {
    return tmpdir();
  }
}

/** Takes a leading ~ as a shell does. */
export function expandHome(path: string): string {
  return path.replace(/^~(?=\/|$)/, homedir);
}
