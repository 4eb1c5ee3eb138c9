import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** False where it is plain, without loading a sound library, that there is no card and no sound server. */
export function mayHaveSound(): boolean {
  if (process.platform !== 'linux' || process.env.PULSE_SERVER || existsSync('/dev/snd')) return true;
  const runtime = process.env.XDG_RUNTIME_DIR;
  return Boolean(runtime) && ['pulse/native', 'pipewire-0'].some((name) => existsSync(join(`${runtime}`, name)));
}
