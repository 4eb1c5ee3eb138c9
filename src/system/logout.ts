// What a logout does to the processes that a user has left running, such as a recorder.
import fs from 'node:fs';
import { join } from 'node:path';
import { onMacOs, onWindows } from './platform.ts';
import { optional, userName } from './processes.ts';

export interface LogoutFate {
  readonly survives: boolean;
  /** Why, or what to do about it. */
  readonly reason: string;
}

/** Where logind's config may be, from the place that wins. */
const SYSTEMD_FOLDERS = ['etc', 'run', 'usr/local/lib', 'usr/lib'].map((base) => `${base}/systemd`);

/** The first main file that there is, and then the drop-ins in order of name, each name from its first folder. */
function logindLines(root: string): string[] {
  const folders = SYSTEMD_FOLDERS.map((folder) => join(root, folder));
  const read = (name: string): string =>
    folders
      .map((folder) => optional(() => fs.readFileSync(join(folder, name), 'utf8')))
      .find((text) => text !== undefined) ?? '';
  const dropIns = folders.flatMap((folder) => optional(() => fs.readdirSync(join(folder, 'logind.conf.d'))) ?? []);
  const names = [...new Set(dropIns)].filter((name) => name.endsWith('.conf')).sort();
  return ['logind.conf', ...names.map((name) => `logind.conf.d/${name}`)].flatMap((name) => read(name).split('\n'));
}

function killsAtLogout(root: string, user: string): boolean {
  const lines = logindLines(root);
  const values = (key: string, lead = ''): string[] =>
    lines.flatMap((line) => new RegExp(`^\\s*${lead}${key}\\s*=(.*)`, 's').exec(line)?.[1].trim() ?? []);
  // A list adds up over its lines, and an empty line clears it.
  const users = (key: string): string[] =>
    values(key)
      .slice(values(key).lastIndexOf('') + 1)
      .flatMap((line) => line.split(/\s+/));
  const spared = values('KillExcludeUsers').length > 0 ? users('KillExcludeUsers') : ['root'];
  if (spared.includes(user)) return false;
  if (users('KillOnlyUsers').length > 0) return users('KillOnlyUsers').includes(user);
  // The file as it is shipped shows in a comment which default systemd was built with.
  return /^(yes|y|true|t|on|1)$/i.test(values('KillUserProcesses').at(-1) ?? values('KillUserProcesses', '#')[0] ?? '');
}

/** For a process that this one starts in a session of its own. Tests give another `root` for the system's files. */
export function fateAtLogout(root = '/', user = userName() ?? ''): LogoutFate {
  if (onWindows())
    return { survives: false, reason: 'Windows ends all programs at sign-out, so lock the screen instead' };
  if (onMacOs() && !process.env.SSH_CONNECTION) {
    return { survives: false, reason: 'macOS may end it with the desktop, so lock the screen instead' };
  }
  if (!fs.existsSync(join(root, 'run/systemd/seats'))) return { survives: true, reason: 'nothing here ends it' };
  const group = optional(() => fs.readFileSync(join(root, 'proc/self/cgroup'), 'utf8')) ?? '';
  if (/user@\d+\.service/.test(group)) {
    return fs.existsSync(join(root, 'var/lib/systemd/linger', user))
      ? { survives: true, reason: 'systemd lets your services linger' }
      : { survives: false, reason: 'systemd stops your services then, unless you run loginctl enable-linger' };
  }
  if (!/session-\w+\.scope/.test(group) || !killsAtLogout(root, user)) {
    return { survives: true, reason: 'systemd leaves it running' };
  }
  const way = 'Run loginctl enable-linger once, and start trimbin through systemd-run --user --scope';
  return { survives: false, reason: `logind is set to KillUserProcesses. ${way}` };
}
