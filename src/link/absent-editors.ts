// An editor whose link has dropped waits for its user, but gives way to any other that opens the same files.
import { readdirSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { dial, isUnanswered, removeSocket, socketFolders } from '../system/index.ts';
import type { ToFar, ToNear } from './messages.ts';
import { Wire } from './wire.ts';

export const SOCKET_PREFIX = 'link-';
const PATIENCE_MS = 3000;

export function realPaths(paths: readonly string[]): string[] {
  return paths.map((path) => {
    try {
      return realpathSync(path);
    } catch {
      return resolve(path);
    }
  });
}

/** Settles once every such editor has closed, and left its work to be resumed. */
export async function dismissAbsentEditors(paths: readonly string[]): Promise<void> {
  const own = `${SOCKET_PREFIX}${process.env.TRIMBIN_TAG}`;
  const sockets = socketFolders().flatMap((folder) =>
    readdirSync(folder).flatMap((name) => (name.startsWith(SOCKET_PREFIX) && name !== own ? join(folder, name) : [])),
  );
  const ask = (path: string): Promise<void> =>
    new Promise((lost) => {
      const socket = dial(path).setTimeout(PATIENCE_MS, () => socket.destroy());
      socket.on('error', (error) => isUnanswered(error) && removeSocket(path));
      const wire = new Wire<ToNear, ToFar>(socket, socket, { message: () => {}, bytes: () => {}, lost });
      wire.tell({ type: 'give-way', paths: realPaths(paths) });
    });
  await Promise.all(sockets.map(ask));
}
