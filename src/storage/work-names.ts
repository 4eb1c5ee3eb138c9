// What a work is called, and where it is saved if no name is given.
import { basename, dirname, extname, join, resolve } from 'node:path';
import { isFolder } from './file-sequence/listing.ts';
import type { Journal } from './journal/journal.ts';
import type { OpenRequest } from './open/work-loader.ts';
import { PROJECT_SUFFIX } from './saved/layout.ts';

export function titleOf({ paths, sequence }: OpenRequest, projectPath: string | undefined): string {
  const [first, ...others] = paths;
  if (sequence && !projectPath)
    return basename(resolve(first)) + (others.length > 0 ? ` and ${others.length} more` : '');
  return (projectPath ? [projectPath] : paths).map((path) => basename(path)).join(', ') || 'untitled';
}

/** A name for a project beside the first recording, wherever that is now. */
export function nameBeside(request: OpenRequest, { places, subject }: Journal): string {
  const [path = 'untitled'] = places === subject.paths ? request.paths : places;
  if (isFolder(path))
    return (/(^|[\\/])\.+[\\/]*$/.test(path) ? resolve(path) : join(dirname(path), basename(path))) + PROJECT_SUFFIX;
  return join(dirname(path), basename(path, extname(path)) + PROJECT_SUFFIX);
}
