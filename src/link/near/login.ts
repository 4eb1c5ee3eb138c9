// One run of the user's ssh, from logging in until the far end speaks.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { causeOf, Failure, findProgram } from '../../system/index.ts';
import { LINE_MARK } from '../messages.ts';

export interface Destination {
  readonly host: string;
  readonly sshOptions: readonly string[];
}

/** ssh ends with this status if it has failed itself, and otherwise with that of its command. */
export const SSH_FAILED = 255;
const KEPT_ERROR_CHARACTERS = 2000;

/**
 * A word as the host's shell must get it, whether that is sh, csh or fish. Those differ on what a backslash and an
 * exclamation mark mean within quotes, so both go outside. A leading `~/` is left for it to expand.
 */
export function shellWord(word: string): string {
  const home = word.startsWith('~/') ? '~/' : '';
  return `${home}'${word.slice(home.length).replace(/['\\!]/g, "'\\$&'")}'`;
}

/** The login ended, or never began. */
export class LoginEnded extends Failure {}

export class Login {
  readonly ssh: ChildProcessWithoutNullStreams;
  /** Gives ssh's status. */
  readonly ended: Promise<number>;
  /** The last of what ssh and the box have printed as errors. */
  errors = '';
  /** Gets those as they come. */
  onErrors: ((bytes: Buffer) => void) | undefined;

  /** `script` is one line for sh. `settings` win over the user's options and config. */
  constructor({ host, sshOptions }: Destination, script: string, settings: readonly string[]) {
    const first = ['RemoteCommand=none', ...settings].flatMap((line) => ['-o', line]);
    const call = [...first, ...sshOptions, '-T', '-e', 'none', '--', host, `sh -c ${shellWord(script)}`];
    const ssh = spawn(findProgram('ssh') ?? 'ssh', call);
    this.ssh = ssh;
    ssh.stdin.on('error', () => {});
    ssh.stderr.on('data', (bytes: Buffer) => {
      this.errors = (this.errors + bytes).slice(-KEPT_ERROR_CHARACTERS);
      this.onErrors?.(bytes);
    });
    this.ended = new Promise((resolve, reject) => {
      // A process that ssh leaves behind to share the connection may keep its pipes open.
      ssh.on('exit', (status) => setTimeout(resolve, 20, status ?? SSH_FAILED));
      ssh.on('error', (error) => reject(new Failure(`Cannot run ssh: ${causeOf(error)}`)));
    });
    this.ended.catch(() => {});
  }

  get lastError(): string {
    return this.errors.trim().split('\n').at(-1)?.trim() ?? '';
  }

  /** The next line that is meant for this end, without its mark. All else is skipped. */
  async line(): Promise<string> {
    const { stdout } = this.ssh;
    let text: Buffer = Buffer.alloc(0);
    for (;;) {
      text = Buffer.concat([text, stdout.read() ?? Buffer.alloc(0)]);
      const start = text.indexOf(LINE_MARK);
      const end = start < 0 ? -1 : text.indexOf('\n', start);
      if (end >= 0) {
        stdout.unshift(text.subarray(end + 1));
        return text.toString('utf8', start + LINE_MARK.length, end);
      }
      if (start < 0) text = text.subarray(-LINE_MARK.length);
      const readable = new Promise<void>((resolve) => stdout.once('readable', resolve));
      if ((await Promise.race([readable, this.ended])) !== undefined) throw new LoginEnded(this.lastError);
    }
  }

  close(): void {
    const { ssh } = this;
    ssh.kill();
    for (const stream of [ssh.stdin, ssh.stdout, ssh.stderr]) stream.destroy();
  }
}
