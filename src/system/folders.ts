import * as fs from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { onMacOs, onWindows } from './platform.ts';

/** Where one kind of file goes by XDG's rules, under Windows' application data, and under macOS's Library. */
interface Places {
  readonly variable: string;
  readonly xdg: string;
  readonly windows: readonly ['Local' | 'Roaming', string];
  readonly macOs?: string;
}

/** A variable of XDG's that is set counts on every system. */
function userFolder({ variable, xdg, windows: [profile, name], macOs }: Places): string {
  const base = process.env[variable];
  if (base && isAbsolute(base)) return join(base, 'trimbin');
  if (onWindows()) {
    const data = process.env[profile === 'Local' ? 'LOCALAPPDATA' : 'APPDATA'];
    return join(data || join(homedir(), 'AppData', profile), 'trimbin', name);
  }
  const usual = join(homedir(), xdg, 'trimbin');
  // The first release used XDG's folders on macOS too, and unsaved work may be there.
  return macOs && onMacOs() && !fs.existsSync(usual) ? join(homedir(), 'Library', macOs, 'trimbin') : usual;
}

/** For what can be made again, such as peak files. */
export function cacheFolder(): string {
  return userFolder({ variable: 'XDG_CACHE_HOME', xdg: '.cache', windows: ['Local', 'cache'], macOs: 'Caches' });
}

/** For work in progress. */
export function stateFolder(): string {
  const macOs = 'Application Support';
  return userFolder({ variable: 'XDG_STATE_HOME', xdg: '.local/state', windows: ['Local', 'state'], macOs });
}

/** For the user's own settings. On macOS they are where those of other programs for the terminal are. */
export function configFolder(): string {
  return userFolder({ variable: 'XDG_CONFIG_HOME', xdg: '.config', windows: ['Roaming', ''] });
}

/** For the files that stand for running processes and their pipes. */
export function windowsRuntimeFolder(): string {
  return userFolder({ variable: 'XDG_RUNTIME_DIR', xdg: '', windows: ['Local', 'run'] });
}

const TMPFS = 0x01021994;

const ON_DISK = '/var/tmp';

/** Many systems keep /tmp in memory, which an effect on a long recording would fill. */
export function temporaryRoot(): string {
  if (process.platform !== 'linux') return tmpdir();
  try {
    if (process.env.TMPDIR || fs.statfsSync(tmpdir()).type !== TMPFS) return tmpdir();
    fs.accessSync(ON_DISK, fs.constants.W_OK);
    return ON_DISK;
  } catch {
    return tmpdir();
  }
}

/** Takes a leading ~ as a shell does. */
export function expandHome(path: string): string {
  return path.replace(onWindows() ? /^~(?=[\\/]|$)/ : /^~(?=\/|$)/, homedir);
}
