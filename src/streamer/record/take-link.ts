import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { basename } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { closeAudioFile, openAudioFile } from '../../formats/index.ts';
import { builtFile, causeOf, dial, Failure, removeSocket, socketPath, spawnDetached } from '../../system/index.ts';
import { firstState, readNote, type TakeOrder, type TakePlan, type TakeState, writeNote } from './take-state-file.ts';

const RETRY_MS = 15;

export function newTakeSocket(): string {
  return socketPath(`take-${randomBytes(6).toString('hex')}`, true);
}

function call(path: string): Promise<Socket | undefined> {
  return new Promise((resolve) => {
    const socket: Socket = dial(path)
      .on('connect', () => resolve(socket))
      .on('error', () => resolve(undefined));
  });
}

function framesIn(path: string): number {
  try {
    const file = openAudioFile(path);
    closeAudioFile(file);
    return file.frames;
  } catch {
    return 0;
  }
}

/** A take in another process, as seen by whoever started it or has come back to it. */
export class TakeLink {
  /** Settles with the last state once the take is over, also if its recorder was killed. */
  readonly ended: Promise<TakeState>;
  /** Settles once `state` is of now, and no longer that of the note. */
  readonly answered: Promise<unknown>;
  onState: ((state: TakeState) => void) | undefined;
  private readonly unsent: TakeOrder[] = [];
  private socket: Socket | undefined;
  private onAnswer: (() => void) | undefined;
  private left = false;

  /** Starts a recorder in a session of its own, where no hang-up reaches it. */
  static async start(plan: TakePlan, notePath: string): Promise<TakeLink> {
    const state = firstState(plan);
    await writeNote(notePath, state).catch((error: unknown) => {
      rmSync(`${notePath}.new`, { force: true });
      throw new Failure(`Cannot record: ${causeOf(error)}`);
    });
    const child = spawnDetached(process.execPath, [builtFile('recorder.worker.js'), notePath], {
      stdio: 'ignore',
    });
    let alive = true;
    for (const event of ['exit', 'error']) {
      child.on(event, () => {
        alive = false;
      });
    }
    child.unref();
    return new TakeLink(notePath, state, () => alive);
  }

  /** `state` is from the note. `mayCome` says whether a recorder that does not answer may still be starting. */
  constructor(
    readonly notePath: string,
    public state: TakeState,
    mayCome = (): boolean => false,
  ) {
    const first = new Promise<void>((resolve) => {
      this.onAnswer = resolve;
    });
    this.ended = this.follow(mayCome);
    this.answered = Promise.race([first, this.ended]);
  }

  send(order: TakeOrder): void {
    if (this.socket) this.socket.write(`${JSON.stringify(order)}\n`);
    else this.unsent.push(order);
  }

  /** Lets the take go on alone. `ended` then never settles. */
  leave(): void {
    this.left = true;
    this.onState = undefined;
    this.socket?.end().unref();
  }

  private async follow(mayCome: () => boolean): Promise<TakeState> {
    const { socket: path } = this.state.plan;
    let socket = await call(path);
    for (; !socket && mayCome() && !this.left; socket = await call(path)) await sleep(RETRY_MS);
    if (socket) await this.listen(socket);
    if (this.left) return new Promise(() => undefined);
    if (!this.state.ended) {
      removeSocket(path);
      const noted = readNote(this.notePath);
      const last = socket ? this.state : (noted ?? this.state);
      const cause = `The recorder was killed; ${basename(last.plan.path)} holds what it had by then`;
      this.state = noted?.ended
        ? noted
        : { ...last, frames: framesIn(last.plan.path), ended: true, killed: true, cause };
    }
    return this.state;
  }

  private listen(socket: Socket): Promise<unknown> {
    this.socket = socket;
    for (const order of this.unsent.splice(0)) this.send(order);
    if (this.left) this.leave();
    const lines = createInterface(socket).on('error', () => undefined);
    lines.on('line', (line) => {
      try {
        this.state = JSON.parse(line);
      } catch {
        // A recorder that is killed may leave half a line.
        return;
      }
      this.onAnswer?.();
      this.onState?.(this.state);
    });
    return new Promise((resolve) => socket.on('close', resolve));
  }
}
