// Finding the sockets of running editors, for listeners.

import { randomBytes } from 'node:crypto';
import { readdirSync, rmSync, statSync } from 'node:fs';
import type { Socket } from 'node:net';
import { basename, join } from 'node:path';
import { dial, isText, isUnanswered, parseShaped, socketFolders, socketPath } from '../../system/index.ts';
import type { Station } from './broadcast.ts';
import { STREAM_SHAPE } from './wav-stream.ts';

/** An editor that has been suspended takes the connection but never answers. */
const GREETING_MS = 2000;
/** A socket refuses calls for a moment after it is made, so one younger than this is not taken for dead. */
const YOUNG_MS = 10_000;

function clearAway(path: string): void {
  const madeAt = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (Date.now() - madeAt > YOUNG_MS) rmSync(path, { force: true });
}

/** A path for an editor's socket, where `findStations` looks. Given the last one, it keeps its name. */
export function newStationPath(last: string): string {
  return socketPath(basename(last) || `editor-${process.pid}-${randomBytes(3).toString('hex')}`);
}

/** Connects to an editor. The socket of one that was killed is cleared away. */
export function callStation(path: string): Promise<{ station: Station; socket: Socket } | undefined> {
  return new Promise((resolve) => {
    const socket = dial(path).setTimeout(GREETING_MS, () => socket.destroy());
    let greeting = Buffer.alloc(0);
    socket.on('error', (error) => isUnanswered(error) && clearAway(path));
    socket.on('close', () => resolve(undefined));
    socket.on('data', function take(bytes: Buffer) {
      greeting = Buffer.concat([greeting, bytes]);
      if (!bytes.includes('\n')) return;
      socket.off('data', take).pause().setTimeout(0);
      const station = parseShaped<Station>(greeting.toString(), { ...STREAM_SHAPE, path: isText, title: isText });
      if (station) resolve({ station, socket });
      else socket.destroy();
    });
  });
}

/** This user's running editors, newest first, or with `pid` only that of one process. */
export async function findStations(pid?: number): Promise<Station[]> {
  const prefix = pid === undefined ? 'editor-' : `editor-${pid}-`;
  const paths = socketFolders().flatMap((folder) =>
    readdirSync(folder).flatMap((name) => (name.startsWith(prefix) ? join(folder, name) : [])),
  );
  const calls = await Promise.all(paths.map(callStation));
  for (const call of calls) call?.socket.destroy();
  return calls.flatMap((call) => call?.station ?? []).sort((a, b) => b.startedAt - a.startedAt);
}
