// The trimbin that the far end runs for the user, on pipes that stand in for a terminal.
import type { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import type { Readable, Writable } from 'node:stream';
import { builtFile, expandHome, spawnDetached } from '../../system/index.ts';
import type { FromEditor, Hello, ToEditor } from '../messages.ts';

export interface ProgramEvents {
  output(kind: 'output' | 'errors', bytes: Buffer): void;
  message(message: FromEditor): void;
  exit(status: number): void;
}

const [INTERRUPT, END_OF_FILE, ERASE] = ['\x03', '\x04', /^[\b\x7f]$/];

export class Program {
  readonly pid: number;
  readonly input: Writable;
  private readonly child: ChildProcess;
  private readonly onTerminal: boolean;
  private isRaw = false;
  /** What has been typed and not passed on, while the program takes whole lines. */
  private line: string[] = [];

  constructor(
    tag: string,
    { args = [], variables, terminals, size, bookmark }: Hello,
    private readonly events: ProgramEvents,
  ) {
    const own = {
      TRIMBIN_TAG: tag,
      TRIMBIN_TERMINAL: JSON.stringify({ terminals, size }),
      TRIMBIN_BOOKMARK: bookmark && JSON.stringify(bookmark),
    };
    const call = ['--require', builtFile('stand-in-terminal.worker.js'), process.argv[1], ...args.map(expandHome)];
    const env = { ...process.env, ...variables, ...own };
    this.child = spawnDetached(process.execPath, call, { env, stdio: ['pipe', 'pipe', 'pipe', 'ipc'] });
    this.pid = this.child.pid ?? 0;
    this.onTerminal = terminals[0];
    this.input = (this.child.stdin as Writable).on('error', () => {});
    this.child.stdout?.on('data', (bytes: Buffer) => events.output('output', bytes));
    this.child.stderr?.on('data', (bytes: Buffer) => events.output('errors', bytes));
    this.child.on('message', (message: FromEditor) => this.receive(message)).on('error', () => {});
    this.child.on('close', (status, signal) => events.exit(status ?? 128 + constants.signals[signal ?? 'SIGKILL']));
  }

  type(bytes: Buffer): void {
    if (this.isRaw || !this.onTerminal) this.input.write(bytes);
    else for (const character of bytes.toString()) this.edit(character);
  }

  tell(message: ToEditor): void {
    if (this.child.connected) this.child.send(message, () => {});
  }

  /** Makes its writes wait, or go on. */
  hold(held: boolean): void {
    (this.child.stdout as Readable)[held ? 'pause' : 'resume']();
  }

  /** Ends it as the loss of a terminal does, which keeps its work. */
  hangUp(): void {
    this.hold(false);
    this.child.kill('SIGHUP');
  }

  private receive(message: FromEditor): void {
    if (message.type === 'raw') {
      this.isRaw = message.isRaw;
      if (this.isRaw) this.input.write(this.line.splice(0).join(''));
    }
    this.events.message(message);
  }

  /** What a terminal's driver does for a program that reads lines. The terminal's own answers are not shown. */
  private edit(character: string): void {
    const echo = (text: string): void => this.events.output('errors', Buffer.from(text));
    if (character === INTERRUPT) {
      this.child.kill('SIGINT');
    } else if (character === END_OF_FILE) {
      this.input.end(this.line.splice(0).join(''));
    } else if (ERASE.test(character)) {
      if (this.line.pop()) echo('\b \b');
    } else if ('\r\n'.includes(character)) {
      this.input.write(`${this.line.splice(0).join('')}\n`);
      echo('\n');
    } else if (this.line.push(character) && !this.line.includes('\x1b')) {
      echo(character);
    }
  }
}
