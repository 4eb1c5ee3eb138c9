import { type ChildProcess, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { playStream } from '../../streamer/index.ts';
import { causeOf, exitOnSignals, Failure, LEAVE_FULL_SCREEN, socketPath } from '../../system/index.ts';
import { LINK_FLAGS, PLAYING_FLAGS, playingOf, shaping } from '../sound/flags.ts';
import { parseSshCall, shellWord } from '../sound/ssh-call.ts';
import { complain, type FlagValues, subcommand } from '../subcommand.ts';

const FLAGS = {
  remote: { value: 'PATH', help: 'Where trimbin is on the host, if it is not on the PATH there' },
  ...LINK_FLAGS,
  ...PLAYING_FLAGS,
} as const;

const POLL_MS = 10;
const NOT_FOUND = 127;
const SSH_FAILED = 255;
/** What says how this terminal is to be used, and does not go through ssh by itself. */
const FORWARDED = ['NO_COLOR', 'COLORTERM', 'INK_SCREEN_READER'];

function statusOf(child: ChildProcess): Promise<number> {
  return new Promise((resolve, reject) => {
    child.on('exit', (status) => resolve(status ?? SSH_FAILED));
    child.on('error', (error) => reject(new Failure(`Cannot run ssh: ${causeOf(error)}`)));
  });
}

/** An option that comes first wins over the user's, and over their config. */
function settings(...lines: string[]): string[] {
  return lines.flatMap((line) => ['-o', line]);
}

export default subcommand({
  operands: '[SSH-OPTIONS] HOST [FILE…]',
  help: 'Run the editor on HOST, with its sound on this machine. Whatever follows HOST is for the trimbin there.',
  flags: FLAGS,
  ownParsing: true,
  async run(words) {
    const { sshOptions, host, args, ...call } = parseSshCall(FLAGS, words);
    const flags = call.flags as FlagValues<typeof FLAGS>;
    const playing = await playingOf(flags);
    shaping(flags);
    const tag = randomBytes(6).toString('hex');
    const control = socketPath(`ssh-${tag}`);
    const children: ChildProcess[] = [];
    const close = (): void => {
      for (const child of children) child.kill();
      rmSync(control, { force: true });
    };
    exitOnSignals();
    process.on('exit', close);

    // One connection, and so one login, carries a session for the editor and another for its sound.
    const ssh = (
      first: string[],
      last: string[],
      command: string[],
      stdio: ('inherit' | 'ignore' | 'pipe')[],
    ): ChildProcess => {
      const shared = ['-S', control.replaceAll('%', '%%'), ...settings('ControlPersist=no', 'RemoteCommand=none')];
      const line = command.length > 0 ? [command.map(shellWord).join(' ')] : [];
      children.unshift(spawn('ssh', [...shared, ...first, ...sshOptions, ...last, '--', host, ...line], { stdio }));
      return children[0];
    };
    try {
      const master = statusOf(ssh(settings('ControlMaster=yes'), ['-N', '-T'], [], ['ignore', 'ignore', 'inherit']));
      while (!existsSync(control)) {
        // ssh has said why.
        if ((await Promise.race([master, sleep(POLL_MS)])) !== undefined && !existsSync(control)) return 1;
      }
      const session = settings(
        'ControlMaster=no',
        'ClearAllForwardings=yes',
        'LogLevel=ERROR',
        'PermitLocalCommand=no',
      );
      const program = flags.remote ?? 'trimbin';
      const terminal = isatty(0) ? '-t' : '-T';
      const variables = FORWARDED.flatMap((name) => (process.env[name] ? `${name}=${process.env[name]}` : []));
      const editor = ssh(
        session,
        [terminal],
        ['env', `TRIMBIN_TAG=${tag}`, ...variables, program, ...args],
        ['inherit', 'inherit', 'inherit'],
      );
      // The device is stereo, and a project that starts as mono may not stay so.
      const { rate, channels = '2', format } = flags;
      const link = Object.entries({ rate, channels, format }).flatMap(([name, value]) =>
        value ? [`--${name}`, value] : [],
      );
      const listen = [program, 'listen', '--wait', '--tethered', '--editor', tag, ...link];
      const listener = ssh([...session, ...settings('BatchMode=yes')], ['-T'], listen, ['pipe', 'pipe', 'ignore']);
      const stream = listener.stdout as Readable;
      let silence: string | undefined;
      stream.once('readable', () => {
        // With nothing sent, there was no editor to listen to.
        if (stream.readableLength === 0) return;
        playStream(stream, playing).catch((error: unknown) => {
          silence = causeOf(error);
          listener.kill();
        });
      });

      const status = await statusOf(editor);
      // Until now the editor had the screen.
      if (silence) complain(silence);
      if (status === NOT_FOUND)
        throw new Failure(`${host} has no ${program} on its PATH; say where it is with --remote`);
      if (status === SSH_FAILED) {
        // The editor was cut off before it could give the terminal back.
        if (isatty(1)) process.stdout.write(LEAVE_FULL_SCREEN);
        throw new Failure(`The connection to ${host} was lost; run the same command to come back to your work`);
      }
      return status;
    } finally {
      close();
    }
  },
});
