// A real PipeWire of the test's own, with its session manager and its PulseAudio side.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { until } from './sound.ts';

export const PIPEWIRE_PROGRAMS = ['pipewire', 'pipewire-pulse', 'wireplumber', 'pw-record', 'dbus-daemon', 'pactl'];

/** Its sink is `out`, and its default input is what that plays. */
export async function startPipeWire() {
  const folder = mkdtempSync(join(tmpdir(), 'trimbin-pw-'));
  const bus = `unix:path=${folder}/bus`;
  const env = { ...process.env, PIPEWIRE_RUNTIME_DIR: folder, PULSE_SERVER: `unix:${folder}/pulse/native` };
  const homes = { HOME: folder, XDG_RUNTIME_DIR: folder, XDG_CONFIG_HOME: folder, XDG_STATE_HOME: folder };
  const own = { ...env, ...homes, DBUS_SESSION_BUS_ADDRESS: bus, DBUS_SYSTEM_BUS_ADDRESS: bus };
  const children = [];
  const start = (program, ...args) => children.push(spawn(program, args, { env: own, stdio: 'ignore' }));
  const pactl = (...args) => spawnSync('pactl', args, { env, encoding: 'utf8' });

  start('dbus-daemon', '--session', '--nofork', `--address=${bus}`);
  await until(() => existsSync(join(folder, 'bus')), 'D-Bus');
  start('pipewire');
  await until(() => existsSync(join(folder, 'pipewire-0')), 'PipeWire');
  start('wireplumber');
  start('pipewire-pulse');
  await until(() => pactl('info').status === 0, 'pipewire-pulse');
  // A long cycle rides out a busy machine.
  spawnSync('pw-metadata', ['-n', 'settings', '0', 'clock.force-quantum', '2048'], { env });
  pactl('load-module', 'module-null-sink', 'sink_name=out');
  await until(() => pactl('set-default-sink', 'out') && /Source: out.monitor/.test(pactl('info').stdout), 'a default');
  return {
    env,
    stop() {
      for (const child of children) child.kill('SIGKILL');
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
