// Sockets between one user's processes. Each is known by the path of a file in a private folder. On Windows that file
// is empty, and stands for a named pipe whose name is made from the path.
import { createHash } from 'node:crypto';
import { chmodSync, lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { codeOf, Failure } from './failure.ts';
import { windowsRuntimeFolder } from './folders.ts';
import { onWindows } from './platform.ts';

/** A socket's whole path has to fit in 104 bytes on macOS, and 108 on Linux. */
const LONGEST_FOLDER_BYTES = 70;

/** Where this user's sockets may be, best first. The runtime folder goes at logout, so it is not `lasting`. */
function candidates(lasting: boolean): string[] {
  if (onWindows()) return [windowsRuntimeFolder()];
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
    if (create && !lstatSync(folder, { throwIfNoEntry: false })) {
      mkdirSync(folder, { mode: 0o700, recursive: onWindows() });
    }
    const stats = lstatSync(folder);
    // Windows has no modes, and closes a user's whole profile to others.
    return stats.isDirectory() && (onWindows() || (stats.uid === process.getuid?.() && (stats.mode & 0o077) === 0));
  } catch {
    return false;
  }
}

function addressOf(path: string): string {
  if (!onWindows()) return path;
  return `\\\\.\\pipe\\trimbin-${createHash('sha256').update(path.toLowerCase()).digest('hex').slice(0, 32)}`;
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
export async function serve(path: string, onClient: (client: Socket) => void): Promise<Server> {
  const server = createServer((client) => onClient(client.on('error', () => client.destroy())));
  await new Promise<void>((resolve, reject) => server.on('error', reject).listen(addressOf(path), resolve));
  if (onWindows()) {
    writeFileSync(path, '');
    server.on('close', () => rmSync(path, { force: true }));
  } else {
    chmodSync(path, 0o600);
  }
  return server;
}

/** Calls whoever serves at a path. */
export function dial(path: string): Socket {
  return connect(addressOf(path));
}

/** Whether an error from `dial` means that the socket's process has gone. A named pipe goes with its process. */
export function isUnanswered(error: unknown): boolean {
  return codeOf(error) === (onWindows() ? 'ENOENT' : 'ECONNREFUSED');
}

/** Removes what a killed server left at a path, and nothing else. */
export function removeSocket(path: string): void {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (onWindows() ? stats?.isFile() && stats.size === 0 : stats?.isSocket()) rmSync(path, { force: true });
}
