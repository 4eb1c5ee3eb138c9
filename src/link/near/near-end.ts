// `trimbin ssh` on the user's own machine: it shows the box's screen, plays its sound, and logs in again after a drop.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { inflateRawSync } from 'node:zlib';
import { LinkPlayer, type StreamPlaying } from '../../streamer/index.ts';
import { Failure, raisePriority } from '../../system/index.ts';
import type { Bookmark, Hello, Notice, SoundWishes, ToFar, ToNear } from '../messages.ts';
import { isTerminalAnswer } from '../terminal-bytes.ts';
import { type Kind, Wire } from '../wire.ts';
import { type BoxWishes, startFarEnd, surveyScript } from './box.ts';
import { LocalTerminal } from './local-terminal.ts';
import { type Destination, Login, LoginEnded, SSH_FAILED } from './login.ts';

export interface LinkRequest extends Destination, Pick<BoxWishes, 'remote' | 'install' | 'archive'> {
  /** For the trimbin on the box. */
  readonly args: readonly string[];
  /** Whether those open the editor, which alone can be started a second time without harm. */
  readonly opensEditor: boolean;
  readonly playing: StreamPlaying;
  readonly sound: SoundWishes;
}

/** What says how this terminal is to be used. */
const FORWARDED = ['NO_COLOR', 'COLORTERM', 'COLORFGBG', 'INK_SCREEN_READER'];
const RETRY_MS = { first: 200, last: 3000 };
const LOGIN_MS = 15_000;
const PARTING_MS = 1000;
const INTERRUPT = 3;
/** The status of sh for a program that is not there. */
const NOT_FOUND = 127;
const REFUSED = /Permission denied|Host key verification failed|Too many authentication failures/;

/** How one connection ended: whether the program has `gone`, and if that is known with what status. */
type Ending = { readonly status?: number; readonly gone: boolean };

/** Undefined if something else has written into the stream. */
function inflated(parts: readonly Buffer[]): Buffer | undefined {
  try {
    return inflateRawSync(Buffer.concat(parts));
  } catch {
    return undefined;
  }
}

export class NearEnd {
  private readonly tag = randomBytes(6).toString('hex');
  private readonly terminal = new LocalTerminal();
  private readonly player: LinkPlayer;
  private login: Login | undefined;
  private wire: Wire<ToNear, ToFar> | undefined;
  private bookmark: Bookmark | undefined;
  private readonly givingUp = new AbortController();

  constructor(private readonly request: LinkRequest) {
    this.player = new LinkPlayer(request.playing, (cause) => {
      const text = cause?.replace(/^No sound: this machine/, 'No sound: your machine') ?? 'Sound works again';
      this.notify({ type: 'notice', topic: 'speaker', text, badge: cause && 'no sound' });
    });
  }

  /** Returns the status of the program on the box. */
  async run(): Promise<number> {
    const { request, terminal } = this;
    const command = await this.start();
    if (!command) return 1;
    raisePriority();
    process.stdout.on('resize', () => this.wire?.tell({ type: 'size', size: terminal.size }));
    process.stdin.on('end', () => this.wire?.tell({ type: 'input-end' }));
    for (let again = false; ; again = true) {
      const ending = await this.converse(again);
      if (ending.status !== undefined) {
        await Promise.race([this.player.drain(), sleep(PARTING_MS + request.sound.cushionMs, 0, { ref: false })]);
        return ending.status;
      }
      if (ending.gone) throw new Failure(`trimbin ended on ${request.host} while the connection was down`);
      if (!terminal.terminals[0]) throw this.loss();
      await this.reconnect(command);
    }
  }

  /** Lets the program on the box end as it does when its terminal closes. */
  async hangUp(): Promise<void> {
    const { wire, login } = this;
    wire?.tell({ type: 'bye' });
    wire?.close();
    if (wire) await Promise.race([login?.ended, sleep(PARTING_MS, 0, { ref: false })]);
  }

  close(): void {
    this.login?.close();
    this.player.close();
    this.terminal.release();
  }

  private loss(): Failure {
    return new Failure(
      `The connection to ${this.request.host} was lost; run the same command to come back to your work`,
    );
  }

  /** The first login. It returns nothing if that fails, since ssh has then said why. */
  private async start(): Promise<string | undefined> {
    const { request, terminal } = this;
    this.login = new Login(request, surveyScript(request.remote), []);
    this.login.onErrors = (bytes) => process.stderr.write(bytes);
    const consent = (question: string): Promise<boolean> => this.ask(question);
    try {
      return await startFarEnd(this.login, this.tag, { ...request, consent, report: (line) => terminal.say(line) });
    } catch (error) {
      if (!(error instanceof LoginEnded)) throw error;
      if (this.login.lastError) return undefined;
      throw new Failure(`${request.host} ended the login without running a command`);
    }
  }

  private async ask(question: string): Promise<boolean> {
    const { terminal } = this;
    if (!terminal.terminals[0]) return false;
    terminal.listen();
    terminal.say(question);
    const agreed = await new Promise<boolean>((resolve) => {
      terminal.onKeys = (keys) => {
        if (/^[yn]/i.test(`${keys}`) || [INTERRUPT, 0x1b].includes(keys[0])) resolve(/^y/i.test(`${keys}`));
      };
    });
    // The rest of a typed "yes" and its Enter are not for the editor.
    if (agreed) terminal.onKeys = (keys) => keys.includes(INTERRUPT) && process.emit('SIGINT');
    return agreed;
  }

  private hello(again: boolean): Hello {
    const { args, opensEditor, sound } = this.request;
    const { terminals, size } = this.terminal;
    const variables = Object.fromEntries(
      FORWARDED.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : [])),
    );
    // Windows' terminals do not name themselves.
    if (terminals.includes(true)) variables.TERM = process.env.TERM || 'xterm-256color';
    // A second --fresh would set aside the very work that the user is coming back to.
    const later = opensEditor ? args.filter((arg) => arg !== '--fresh') : undefined;
    return { type: 'hello', args: again ? later : args, variables, terminals, size, sound, bookmark: this.bookmark };
  }

  /** Carries one connection until it ends. */
  private async converse(again: boolean): Promise<Ending> {
    const login = this.login as Login;
    const parts: Buffer[] = [];
    if (this.terminal.terminals[0]) login.onErrors = undefined;
    const ending = await new Promise<Ending>((resolve) => {
      const wire: Wire<ToNear, ToFar> = new Wire(login.ssh.stdout, login.ssh.stdin, {
        message: (message) => {
          if (message.type === 'exit') resolve({ status: message.status, gone: true });
          else this.receive(wire, message, again);
        },
        bytes: (kind, payload) => this.take(wire, kind, payload, parts),
        lost: () => resolve({ gone: false }),
      });
      this.wire = wire;
      wire.tell(this.hello(again));
      if (this.terminal.terminals[0]) wire.watch();
    });
    if (ending.gone) {
      await this.hangUp();
    } else {
      this.player.play(Buffer.alloc(0));
      const status = await Promise.race([login.ended, sleep(RETRY_MS.first, SSH_FAILED)]);
      if (status === 1) throw new Failure(`trimbin failed on ${this.request.host}: ${login.lastError}`);
    }
    this.wire = undefined;
    login.close();
    return ending;
  }

  private receive(wire: Wire<ToNear, ToFar>, message: ToNear, again: boolean): void {
    const { terminal } = this;
    if (message.type === 'ping') wire.tell({ type: 'echo' });
    else if (message.type === 'bookmark') this.bookmark = message.bookmark;
    else if (message.type === 'sound-rate') this.player.prepare(message.sampleRate, message.cushionMs / 1000);
    else if (message.type === 'notice') terminal.say(message.text);
    else if (message.type === 'attached') {
      terminal.unsay();
      terminal.onKeys = (keys) => this.type(wire, keys);
      terminal.listen();
      if (again) this.notify({ type: 'notice', topic: 'link', text: `Reconnected to ${this.request.host}` });
    }
  }

  private take(wire: Wire<ToNear, ToFar>, kind: Kind, payload: Buffer, parts: Buffer[]): void {
    if (kind === 'sound') this.player.play(payload);
    else if (kind === 'part') parts.push(payload);
    else if (kind === 'output' || kind === 'errors') {
      const stream = kind === 'output' ? process.stdout : process.stderr;
      const bytes = inflated([...parts.splice(0), payload]);
      if (!bytes) {
        wire.lose();
        return;
      }
      const hasRoom = this.terminal.show(stream, bytes);
      if (hasRoom || stream.isTTY || wire.input.isPaused()) return;
      wire.input.pause();
      stream.once('drain', () => wire.input.resume());
    }
  }

  private type(wire: Wire<ToNear, ToFar>, keys: Buffer): void {
    const { terminal } = this;
    if (!isTerminalAnswer(keys) && terminal.unsay()) wire.tell({ type: 'size', size: terminal.size });
    wire.send('input', keys);
    if (terminal.terminals[0] || !wire.output.writableNeedDrain) return;
    process.stdin.pause();
    wire.output.once('drain', () => process.stdin.resume());
  }

  /** An editor says it as it says all else. For any other program, this end does. */
  private notify(notice: Notice): void {
    if (this.request.opensEditor && this.wire) this.wire.tell(notice);
    else this.terminal.say(notice.text);
  }

  /** Logs in until that works. What is typed meanwhile goes nowhere. */
  private async reconnect(command: string): Promise<void> {
    const { request, terminal, givingUp } = this;
    const script = `${command} ${this.tag}`;
    terminal.onKeys = (keys) => {
      if (!keys.includes(INTERRUPT)) return;
      givingUp.abort();
      this.login?.close();
    };
    terminal.say(`Connection to ${request.host} lost, reconnecting. Control C gives up`);
    let sharing: string[] = [];
    for (let waitMs = RETRY_MS.first; ; waitMs = Math.min(RETRY_MS.last, 1.5 * waitMs)) {
      const login = new Login(request, script, ['BatchMode=yes', 'ConnectTimeout=8', ...sharing]);
      const timer = setTimeout(() => {
        // A shared connection of the user's own may be the one that is dead.
        sharing = ['ControlPath=none'];
        login.close();
      }, LOGIN_MS);
      if (await this.reaches(login).finally(() => clearTimeout(timer))) return;
      if (REFUSED.test(login.errors) && (await this.logInByHand(script, sharing))) return;
      await sleep(waitMs, 0, { signal: givingUp.signal }).catch(() => {});
      if (givingUp.signal.aborted) throw this.loss();
    }
  }

  private async logInByHand(script: string, settings: string[]): Promise<boolean> {
    const { request, terminal } = this;
    terminal.release();
    terminal.say(`The connection was lost, and ${request.host} asks you to log in again`);
    const login = new Login(request, script, settings);
    login.onErrors = (bytes) => process.stderr.write(bytes);
    const reached = await this.reaches(login);
    if (!reached && REFUSED.test(login.errors)) throw this.loss();
    terminal.listen();
    return reached;
  }

  /** Says whether the far end answers through a new login. */
  private async reaches(login: Login): Promise<boolean> {
    this.login = login;
    try {
      await login.line();
      return true;
    } catch (error) {
      if (!(error instanceof LoginEnded)) throw error;
      login.close();
      if ((await login.ended) !== NOT_FOUND) return false;
      throw new Failure(`trimbin is no longer on ${this.request.host}; run the same command again`);
    }
  }
}
