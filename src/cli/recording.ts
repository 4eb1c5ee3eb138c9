// What subcommands want to know of a recording's file before they read it.
import { type Stats, statSync } from 'node:fs';
import { attempt, Failure } from '../system/index.ts';

const FRESH_MS = 5000;

/** Whether a file was changed so lately that it may still be being written. */
export function isFresh(modifiedMs: number): boolean {
  return Math.abs(Date.now() - modifiedMs) < FRESH_MS;
}

/** The file behind the name of a recording. It refuses a project, for a subcommand that reads only recordings. */
export function statRecording(path: string): Stats {
  const stats = attempt(path, () => statSync(path));
  if (stats.isDirectory() && /\.trimbin\/*$/i.test(path)) {
    throw new Failure(
      `${path}: it is a project; export it first, or ask it with trimbin edit -e 'where; stats; loudness'`,
    );
  }
  return stats;
}
