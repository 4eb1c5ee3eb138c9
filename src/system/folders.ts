import { homedir } from 'node:os';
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
