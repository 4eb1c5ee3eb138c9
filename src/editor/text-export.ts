import { statSync } from 'node:fs';
import { attempt, Failure, flushFileSync, NeedsConsent, StagedFile, writeAll } from '../system/index.ts';
import type { Editor } from './editor.ts';

/** Starts a file of markers or words, which is never to replace a recording that is in use. */
export function stageTextFile({ work }: Editor, path: string, force: boolean): StagedFile {
  const existing = attempt(`Cannot write ${path}`, () => statSync(path, { throwIfNoEntry: false, bigint: true }));
  if (existing && work.sources.some(({ identity }) => identity.startsWith(`${existing.dev}-${existing.ino}-`))) {
    throw new Failure(`Cannot write ${path}: it is a recording that the project plays from`);
  }
  if (existing?.isFile() && !force)
    throw new NeedsConsent(`${path} exists; add --force to replace it`, `Replace ${path}?`);
  return new StagedFile(path, force);
}

/** Writes such a file whole, or not at all. */
export function writeTextFile(editor: Editor, path: string, content: string, force: boolean): void {
  const file = stageTextFile(editor, path, force);
  try {
    attempt(`Cannot write ${path}`, () => {
      writeAll(file.fd, Buffer.from(content));
      flushFileSync(file.fd);
    });
    file.publish();
  } finally {
    file.discard();
  }
}
