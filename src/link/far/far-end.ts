// The process on the box that `trimbin ssh` talks to. It runs the user's trimbin, and outlives the connection, so that
// the next one finds the same editor.
import { existsSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { dial, expandHome, raisePriority, removeSocket, serve, socketPath } from '../../system/index.ts';
import { dismissAbsentEditors, realPaths, SOCKET_PREFIX } from '../absent-editors.ts';
import { type FromEditor, type Hello, LINE_MARK, type Notice, type ToFar, type ToNear } from '../messages.ts';
import { isTerminalAnswer, showsFullScreen } from '../terminal-bytes.ts';
import { BEAT_MS, Wire } from '../wire.ts';
import { Pacer } from './pacer.ts';
import { Program } from './program.ts';
import { SoundSender } from './sound-sender.ts';

/** How long an editor waits for its user. One of an earlier release does not give way to others, so waits less. */
const WAIT_MS = { own: 30 * 60_000, earlier: 60_000 };
const MOST_QUEUED_BYTES = 2 ** 18;
/** How many writes are kept for a user who is away, where they are lines and not a screen. */
const MOST_MISSED = 200;
/** As ssh's own status for a lost link. */
const LOST = 255;

type FarWire = Wire<ToFar, ToNear>;

class FarEnd {
  private link: { wire: FarWire; pacer: Pacer } | undefined;
  private running: { program: Program; sound: SoundSender; onTerminal: boolean } | undefined;
  private starting: Promise<void> | undefined;
  private state = { paths: [] as readonly string[], busy: false };
  /** Whether the program is an editor that shows notices itself. */
  private isOpen = false;
  private readonly notices = new Map<Notice['topic'], Notice>();
  private fullScreen = false;
  private missed: ['output' | 'errors', Buffer][] = [];
  private status: number | undefined;
  /** Present while what arrives was typed at a screen that had stopped. */
  private lateKeys: Buffer[] | undefined;
  private leaving = false;
  private waiting: NodeJS.Timeout | undefined;

  constructor(
    private readonly tag: string,
    private readonly path: string,
    private readonly ofEarlierRelease: boolean,
  ) {}

  accept(input: Readable, output: Writable): void {
    const wire: FarWire = new Wire(input, output, {
      message: (message) => this.receive(wire, message),
      bytes: (_, keys) => this.type(wire, keys),
      stalled: () => void this.dropLateKeys(),
      lost: () => (wire === this.link?.wire || !this.starting) && this.detach(),
    });
  }

  private receive(wire: FarWire, message: ToFar): void {
    const { link, running } = this;
    if (message.type === 'hello') {
      void this.attach(wire, message);
    } else if (message.type === 'give-way') {
      const isWanted = message.paths.some((path) => this.state.paths.includes(path));
      // The caller learns that the editor has closed when this process ends.
      if (isWanted && !link && !this.state.busy) this.leave();
      else wire.close();
    } else if (message.type === 'echo') link?.pacer.echoed();
    else if (message.type === 'size') running?.program.tell(message);
    else if (message.type === 'input-end') running?.program.input.end();
    else if (message.type === 'notice') this.notify(message);
    else if (message.type === 'bye') this.leave();
  }

  private type(wire: FarWire, keys: Buffer): void {
    if (this.lateKeys) this.lateKeys.push(keys);
    if (!this.running || this.lateKeys) return;
    const { program, sound, onTerminal } = this.running;
    sound.activeAtMs = performance.now();
    program.type(keys);
    if (onTerminal || program.input.writableLength < MOST_QUEUED_BYTES || wire.input.isPaused()) return;
    wire.input.pause();
    program.input.once('drain', () => wire.input.resume());
  }

  private async dropLateKeys(): Promise<void> {
    const late: Buffer[] = [];
    this.lateKeys = late;
    await this.link?.pacer.roundTrip();
    if (this.lateKeys === late) this.lateKeys = undefined;
    if (late.length > 0) this.running?.program.tell({ type: 'back' });
    if (late.every(isTerminalAnswer)) return;
    this.notify({ type: 'notice', topic: 'link', text: 'The link stalled, so the last keys were dropped' });
  }

  private async attach(wire: FarWire, hello: Hello): Promise<void> {
    // The old connection may not have noticed yet that it is dead.
    if (this.link) this.detach();
    clearInterval(this.waiting);
    const resumed = this.starting !== undefined;
    const pacer = new Pacer(wire, {
      onRoom: () => this.running?.program.hold(false),
      onRate: () => this.running?.sound.review(),
    });
    this.link = { wire, pacer };
    if (hello.terminals[0]) wire.watch();
    if (!resumed && !hello.args) {
      pacer.tell({ type: 'exit' });
      return;
    }
    this.starting ??= this.start(hello);
    await this.starting;
    if (this.link?.wire !== wire) return;
    pacer.tell({ type: 'attached', resumed });
    for (const [kind, bytes] of this.missed.splice(0)) pacer.write(kind, bytes);
    if (this.status !== undefined) pacer.tell({ type: 'exit', status: this.status });
    this.running?.sound.use(pacer);
    if (!resumed) return;
    this.running?.program.tell({ type: 'size', size: hello.size });
    this.running?.program.tell({ type: 'back' });
    await this.running?.sound.ready();
    this.running?.program.tell({ type: 'audible' });
  }

  private async start(hello: Hello): Promise<void> {
    this.state.paths = realPaths(hello.bookmark?.paths ?? hello.args?.map(expandHome) ?? []);
    if (this.ofEarlierRelease) await dismissAbsentEditors(this.state.paths.filter((path) => existsSync(path)));
    const program = new Program(this.tag, hello, {
      output: (kind, bytes) => this.show(kind, bytes),
      message: (message) => this.hear(message),
      exit: (status) => {
        this.status = status;
        if (this.leaving) process.exit();
        this.link?.pacer.tell({ type: 'exit', status });
      },
    });
    const sound = new SoundSender(hello.sound, (notice) => this.notify(notice));
    this.running = { program, sound, onTerminal: hello.terminals[0] };
    // Only now, since the program would inherit it.
    raisePriority();
    void sound.follow(program.pid);
  }

  private detach(): void {
    const { link, running } = this;
    [this.link, this.lateKeys] = [undefined, undefined];
    link?.pacer.close();
    link?.wire.close();
    if (!link || !running?.onTerminal) {
      this.leave();
      return;
    }
    running.sound.use(undefined);
    running.program.hold(false);
    running.program.tell({ type: 'away', sinceMs: performance.now() - link.wire.heardAtMs });
    const endMs = performance.now() + (this.ofEarlierRelease ? WAIT_MS.earlier : WAIT_MS.own);
    this.waiting = setInterval(() => {
      // Without the socket nobody could come back.
      if (!existsSync(this.path) || (performance.now() > endMs && !this.state.busy)) this.leave();
    }, BEAT_MS);
  }

  private leave(): void {
    if (this.leaving) return;
    this.leaving = true;
    removeSocket(this.path);
    if (!this.running || this.status !== undefined) process.exit();
    this.running.program.hangUp();
  }

  private show(kind: 'output' | 'errors', bytes: Buffer): void {
    const wasFull = this.fullScreen;
    this.fullScreen = showsFullScreen(wasFull, bytes);
    const pacer = this.leaving ? undefined : this.link?.pacer;
    pacer?.write(kind, bytes);
    if (pacer && pacer.queuedBytes > MOST_QUEUED_BYTES) this.running?.program.hold(true);
    if (!pacer && !this.fullScreen) this.missed = [...this.missed.slice(-MOST_MISSED), [kind, bytes]];
  }

  private hear(message: FromEditor): void {
    if (message.type === 'opened') {
      for (const notice of this.notices.values()) {
        this.running?.program.tell(this.isOpen ? { ...notice, text: '' } : notice);
      }
      this.isOpen = true;
    } else if (message.type === 'state') {
      this.state = { paths: message.bookmark.paths, busy: message.busy };
      this.link?.pacer.tell({ type: 'bookmark', bookmark: message.bookmark });
    }
  }

  private notify(notice: Notice): void {
    this.notices.set(notice.topic, notice);
    if (this.isOpen) this.running?.program.tell(notice);
    else if (this.ofEarlierRelease || !this.running?.onTerminal) this.link?.pacer.tell(notice);
  }
}

/** Is the far end called `tag` on standard input and output, or if one runs already, connects those to it. */
export async function beFarEnd(tag: string, ofEarlierRelease = false): Promise<never> {
  const path = socketPath(`${SOCKET_PREFIX}${tag.replace(/\W/g, '')}`, true);
  // `process.stdout` would block on a full pipe, and with it the sound.
  const [input, output] = [new Socket({ fd: 0, writable: false }), new Socket({ fd: 1, readable: false })];
  const socket = dial(path);
  const runs = await new Promise((resolve) =>
    socket.on('connect', () => resolve(true)).on('error', () => resolve(false)),
  );
  if (runs) {
    for (const stream of [input, output]) stream.on('error', () => process.exit(LOST));
    socket.on('close', () => output.write('', () => process.exit(LOST)));
    input.pipe(socket).pipe(output, { end: false });
  } else {
    const farEnd = new FarEnd(tag, path, ofEarlierRelease);
    removeSocket(path);
    await serve(path, (client) => farEnd.accept(client, client));
    process.on('SIGHUP', () => {}).on('exit', () => removeSocket(path));
    farEnd.accept(input, output);
  }
  output.write(`${LINE_MARK}linked\n`);
  return new Promise(() => {});
}
