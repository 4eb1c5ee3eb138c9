// A real sshd on loopback, whose sessions find the built trimbin and no sound device.
import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { scratchFolder } from './audio.ts';
import { output } from './programs.ts';
import { deafEnvironment, until } from './sound.ts';

export const SSHD = '/usr/sbin/sshd';

function freePort() {
  return new Promise((resolve) => {
    const server = createServer().listen(0, '127.0.0.1', () => {
      const { port } = server.address();
      server.close(() => resolve(port));
    });
  });
}

/**
 * `options` make ssh reach it as the host `box`. `trimbin` is the command that the box has by that name, if any.
 * It allows one session to a connection, so that none can be shared. `more` is laid over its config, and `env` over
 * the environment of its sessions.
 */
export async function startSshd(trimbin, { more = {}, env = {} } = {}) {
  const folder = scratchFolder();
  const path = (name) => join(folder, name);
  const port = await freePort();
  for (const key of ['host', 'user']) output('ssh-keygen', '-q', '-t', 'ed25519', '-N', '', '-f', path(key));
  if (trimbin) writeFileSync(path('trimbin'), `#!/bin/sh\nexec '${trimbin.join("' '")}' "$@"\n`, { mode: 0o755 });
  const own = { PATH: `${folder}:/usr/bin:/bin`, LANG: 'C.UTF-8', XDG_DATA_HOME: path("it's data") };
  const variables = Object.entries({ ...deafEnvironment(), ...own, ...env })
    .filter(([name]) => /^(XDG_(\w+_HOME|RUNTIME_DIR)|ALSA_CONFIG_PATH|PULSE_SERVER|PATH|LANG|TMPDIR)$/.test(name))
    .map(([name, value]) => `"${name}=${value}"`);
  const server = {
    ListenAddress: `127.0.0.1:${port}`,
    HostKey: path('host'),
    AuthorizedKeysFile: path('user.pub'),
    PidFile: 'none',
    StrictModes: 'no',
    PasswordAuthentication: 'no',
    DisableForwarding: 'yes',
    MaxSessions: 1,
    SetEnv: variables.join(' '),
    ...more,
  };
  const client = {
    Host: 'box',
    HostName: '127.0.0.1',
    Port: port,
    IdentityFile: path('user'),
    IdentitiesOnly: 'yes',
    IdentityAgent: 'none',
    HostKeyAlias: 'box',
    UserKnownHostsFile: path('known'),
  };
  for (const [name, config] of Object.entries({ server, client })) {
    writeFileSync(
      path(name),
      Object.entries(config)
        .map((entry) => `${entry.join(' ')}\n`)
        .join(''),
    );
  }
  writeFileSync(path('known'), `box ${readFileSync(path('host.pub'))}`);
  // Run by root, sshd needs the empty folder that its service would make.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true, mode: 0o755 });
  const sshd = spawn(SSHD, ['-D', '-e', '-f', path('server')], { stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  sshd.stderr.on('data', (bytes) => {
    log += bytes;
  });
  await until(() => log.includes('Server listening'), 'sshd');
  return {
    options: ['-F', path('client')],
    port,
    key: path('user'),
    copies: join(own.XDG_DATA_HOME, 'trimbin', 'copies'),
    logins: () => log.split('Accepted publickey').length - 1,
    stop: () => void sshd.kill(),
  };
}
