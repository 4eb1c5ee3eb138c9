import type { ChildProcess } from 'node:child_process';
import { foldToStereo } from '../../dsp/index.ts';
import { builtFile, causeOf, Failure, forkDetached } from '../../system/index.ts';
import { nowMs } from '../clock.ts';
import type { Layout, Output } from '../output.ts';

export type ToSpeaker =
  | { readonly type: 'open'; readonly sampleRate: number; readonly device: string; readonly cushionSeconds: number }
  | { readonly type: 'write'; readonly stereo: Float32Array }
  | { readonly type: 'finish' }
  | { readonly type: 'cancel' }
  | { readonly type: 'release' }
  | { readonly type: 'list' };

type Answer =
  | { readonly type: 'opened'; readonly latencySeconds: number }
  | { readonly type: 'devices'; readonly devices: readonly Pick<MediaDeviceInfo, 'kind' | 'label'>[] }
  | { readonly type: 'failed'; readonly cause: string };

/** How things stand with the frames that the speaker has received since it was opened. */
interface Clock {
  readonly receivedFrames: number;
  readonly heardAtMs: number;
  readonly drained: boolean;
}

export type FromSpeaker = Answer | (Clock & { readonly type: 'clock'; readonly dropouts: number });

const NEW_CLOCK: Clock = { receivedFrames: 0, heardAtMs: 0, drained: true };
const ANSWER_MS = 10_000;
/** A device is let go this long after its last sound, so that nothing idle uses the processor. */
export const LINGER_MS = 3000;

/** A sound device, through node-web-audio-api in a process of its own. Any number of channels are folded to two. */
export class SoundCard implements Output {
  dropouts = 0;
  latencyFrames = 0;
  /** Why it has stopped working since it was opened, as a whole message. */
  fault: string | undefined;
  private child: ChildProcess | undefined;
  private opened: { sampleRate: number; device: string } | undefined;
  private onAnswer: ((answer: Answer) => void) | undefined;
  private readonly unsent: Float32Array[] = [];
  /** All three count from the opening. */
  private writtenFrames = 0;
  private cancelledFrames = 0;
  private clock = NEW_CLOCK;

  /** A cushion is for sound that arrives only as fast as it is played. A change counts from the next opening. */
  constructor(public cushionSeconds = 0) {}

  get queuedFrames(): number {
    const { writtenFrames, cancelledFrames, clock } = this;
    if (clock.receivedFrames <= cancelledFrames) {
      return writtenFrames > cancelledFrames ? writtenFrames - cancelledFrames + this.latencyFrames : 0;
    }
    const seconds = Math.max(0, clock.heardAtMs - nowMs()) / 1000;
    const frames = writtenFrames - clock.receivedFrames + seconds * (this.opened?.sampleRate ?? 0);
    return Math.max(frames, clock.drained ? 0 : 1);
  }

  /** An empty `device` is the system's default. It is cheap if that is open already. */
  async open(sampleRate: number, device: string): Promise<void> {
    if (this.opened?.sampleRate === sampleRate && this.opened.device === device) return;
    const answer = await this.ask({ type: 'open', sampleRate, device, cushionSeconds: this.cushionSeconds });
    if (answer.type !== 'opened') throw new Failure(this.fault);
    this.opened = { sampleRate, device };
    this.latencyFrames = answer.latencySeconds * sampleRate;
    [this.writtenFrames, this.cancelledFrames, this.dropouts] = [0, 0, 0];
    this.clock = NEW_CLOCK;
  }

  /** The devices that the library sees: none, if it does not load. */
  async list(): Promise<readonly Pick<MediaDeviceInfo, 'kind' | 'label'>[]> {
    const answer = await this.ask({ type: 'list' });
    return answer.type === 'devices' ? answer.devices : [];
  }

  write(mix: Float64Array, { channels, channelMask }: Layout): void {
    this.writtenFrames += mix.length / channels;
    if (this.unsent.push(foldToStereo(mix, channels, channelMask)) === 1) queueMicrotask(() => this.flush());
  }

  finish(): void {
    this.flush();
    this.child?.send({ type: 'finish' } satisfies ToSpeaker);
  }

  cancel(): void {
    this.flush();
    this.cancelledFrames = this.writtenFrames;
    this.child?.send({ type: 'cancel' } satisfies ToSpeaker);
  }

  /** Closes the device. The process stays, asleep, so that the next `open` is quick. */
  release(): void {
    this.opened = undefined;
    this.child?.send({ type: 'release' } satisfies ToSpeaker);
  }

  close(): void {
    const { child } = this;
    [this.child, this.opened] = [undefined, undefined];
    if (child?.connected) child.disconnect();
    child?.unref();
  }

  /** What was written in one go is sent as one, so that sound does not start before its lead is there. */
  private flush(): void {
    if (this.unsent.length === 0) return;
    const bytes = Buffer.concat(this.unsent.splice(0).map(({ buffer }) => new Uint8Array(buffer)));
    const stereo = new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
    this.child?.send({ type: 'write', stereo } satisfies ToSpeaker);
  }

  private ask(question: ToSpeaker): Promise<Answer> {
    this.fault = undefined;
    this.child ??= this.start();
    this.child.send(question);
    const timer = setTimeout(() => this.fail('the sound device does not respond'), ANSWER_MS);
    return new Promise<Answer>((resolve) => {
      this.onAnswer = resolve;
    }).finally(() => clearTimeout(timer));
  }

  private start(): ChildProcess {
    const child = forkDetached(builtFile('speaker.worker.js'), {
      execArgv: [],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      serialization: 'advanced',
    });
    child.on('message', (message: FromSpeaker) => child === this.child && this.receive(message));
    child.on('error', (error) => child === this.child && this.fail(causeOf(error)));
    child.on('exit', () => child === this.child && this.fail('the sound device has gone, or its driver has failed'));
    return child;
  }

  private receive(message: FromSpeaker): void {
    if (message.type === 'clock') [this.clock, this.dropouts] = [message, message.dropouts];
    else if (message.type === 'failed') this.fail(message.cause);
    else this.onAnswer?.(message);
  }

  private fail(cause: string): void {
    this.fault = `No sound: ${cause}`;
    this.child?.kill('SIGKILL');
    this.close();
    this.onAnswer?.({ type: 'failed', cause });
  }
}
