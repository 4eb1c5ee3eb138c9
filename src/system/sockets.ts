import { chmodSync, lstatSync, mkdirSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { Failure } from './failure.ts';

/** A socket's whole path has to fit in about a hundred bytes. */
const LONGEST_FOLDER_BYTES = 70;

/** Where this user's sockets may be, best first. The runtime folder goes at logout, so it is not `lasting`. */
function candidates(lasting: boolean): string[] {
  const user = process.getuid?.();
  const fits = (folder: string): boolean => isAbsolute(folder) && Buffer.byteLength(folder) <= LONGEST_FOLDER_BYTES;
  // An sshd that does without PAM does not name the runtime folder that the user's other logins have.
  const runtime = join(process.env.XDG_RUNTIME_DIR || `/run/user/${user}`, 'trimbin');
  const temporary = [tmpdir(), '/tmp'].map((base) => join(base, `trimbin-${user}`)).find(fits) as string;
  return lasting || !fits(runtime) ? [temporary] : [runtime, temporary];
}

/** Anybody can make a folder of any name in /tmp. One is used only if it is this user's and closed to all others. */
function isPrivate(folder: string, create: boolean): boolean {
  try {
    if (create && !lstatSync(folder, { throwIfNoEntry: false })) mkdirSync(folder, 0o700);
    const stats = lstatSync(folder);
    return stats.isDirectory() && stats.uid === process.getuid?.() && (stats.mode & 0o077) === 0;
  } catch {
    return false;
  }
}

/** The folders that hold this user's sockets now. */
export function socketFolders(): string[] {
  return candidates(false).filter((folder) => isPrivate(folder, false));
}

/** The path for a new socket that only this user can reach. A `lasting` one outlives the login. */
export function socketPath(name: string, lasting = false): string {
  const folder = candidates(lasting).find((candidate) => isPrivate(candidate, true));
  if (!folder) throw new Failure(`There is no private folder for a socket: tried ${candidates(lasting).join(', ')}`);
  return join(folder, name);
}

/** Listens at a path from `socketPath`. A client's failure only closes that client. */
export function serve(path: string, onClient: (client: Socket) => void): Promise<Server> {
  const server = createServer((client) => onClient(client.on('error', () => client.destroy())));
  return new Promise<Server>((resolve, reject) => server.on('error', reject).listen(path, () => resolve(server))).then(
    () => {
      chmodSync(path, 0o600);
      return server;
    },
  );
}
