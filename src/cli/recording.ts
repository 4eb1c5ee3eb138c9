import { type Stats, statSync } from 'node:fs';
import { attempt, Failure } from '../system/index.ts';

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
