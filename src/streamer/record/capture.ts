import type { ChildProcess } from 'node:child_process';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { decodeSamples, encodeSamples, frameBytes, type SampleFormat } from '../../formats/index.ts';
import { causeOf, Failure, spawnDetached } from '../../system/index.ts';
import { peaksOf } from '../levels.ts';
import type { StreamShape } from '../remote/wav-stream.ts';
import { type CaptureProgram, captureEnvironment, capturePrograms } from './programs.ts';

/** As an input: raw audio on standard input. */
export const STANDARD_INPUT = '-';

export interface CaptureListener {
  /** Gets whole frames in the format that was asked for, their peak in each channel, and their samples. */
  onAudio(bytes: Uint8Array, peaks: readonly number[], samples: Float64Array): void;
  /** The device says that input was lost just here. */
  onOverrun?(lostMs: number): void;
  onWarning?(line: string): void;
}

/** A device that gives nothing for this long is gone. */
const SILENT_MS = 10_000;
/** How long a program has to hand over what it still holds. */
const PARTING_MS = 500;
/** How long what it has handed over is still read once it has ended. */
const LAST_AUDIO_MS = 2000;

/** What capture programs print that is not the cause of their end. */
const CHATTER =
  /^(ALSA lib|Available formats|Warning|Recording|Opening a|Connection established|Stream (successfully|buffer|device|started)|Buffer metrics|Using sample|Time:|Got |Aborted by|remote error)/;

/** Audio coming in, from a capture program or standard input. */
export class Capture {
  /** Settles when no more will come: with the cause, as a whole line, unless it was stopped or the input just ended. */
  readonly ended: Promise<string | undefined>;
  private child: ChildProcess | undefined;
  private started = false;
  private stopping = false;
  private partFrame: Buffer = Buffer.alloc(0);

  /** An empty `input` is the system's default device. */
  constructor(
    private readonly shape: StreamShape,
    private readonly input: string,
    private readonly listener: CaptureListener,
  ) {
    this.ended = input === STANDARD_INPUT ? this.readInput() : this.readDevice();
  }

  /** Makes standard input wait, or go on. A device cannot wait. */
  hold(held: boolean): void {
    if (this.input === STANDARD_INPUT) process.stdin[held ? 'pause' : 'resume']();
  }

  stop(): void {
    this.stopping = true;
    if (this.input === STANDARD_INPUT) process.stdin.destroy();
    this.child?.kill('SIGTERM');
    setTimeout(() => this.child?.kill('SIGKILL'), PARTING_MS).unref();
  }

  private readInput(): Promise<string | undefined> {
    return new Promise((resolve) => {
      process.stdin.on('data', (bytes: Buffer) => this.take(bytes, this.shape.format));
      process.stdin.on('error', (error) => resolve(`standard input: ${causeOf(error)}`));
      for (const event of ['end', 'close']) process.stdin.on(event, () => resolve(undefined));
    }).then((cause) => {
      if (this.partFrame.length > 0 && !this.stopping) {
        this.listener.onWarning?.('standard input ended within a frame; check its channels and format');
      }
      return cause as string | undefined;
    });
  }

  private async readDevice(): Promise<string | undefined> {
    const name = this.input || 'the default input';
    let firstCause: string | undefined;
    try {
      for await (const program of capturePrograms(this.shape, this.input)) {
        if (this.stopping) break;
        // If a real capture program could not open the device, the fallback would only hide why.
        if (program.warning && firstCause) break;
        const cause = await this.run(program);
        if (this.started && !this.stopping) return `${name} has gone: ${cause}`;
        firstCause ??= cause;
      }
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      firstCause = error.message;
    }
    return this.stopping ? undefined : `Cannot record from ${name}: ${firstCause}`;
  }

  /** Settles when the program has ended, with why, or with nothing if it is not installed. */
  private run({
    command: [program, ...args],
    format,
    fd,
    warning,
    source,
  }: CaptureProgram): Promise<string | undefined> {
    // In a session of its own it is spared the terminal's signals. It ends when nobody reads it any more.
    const child = spawnDetached(program, args, {
      stdio: fd === 1 ? ['ignore', 'pipe', 'pipe'] : ['ignore', 'ignore', 'pipe', 'pipe'],
      env: captureEnvironment(),
    });
    this.child = child;
    let cause: string | undefined;
    let quietChecks = 0;
    let isRefused = false;
    const refuse = (why: string): void => {
      [cause, isRefused] = [why, true];
      child.kill('SIGKILL');
    };
    // A move to another input is told in the other pipe, before any of that input's audio. So that is read first.
    const afterReports = (action: () => void): void => {
      if (source === undefined) action();
      else setImmediate(() => setImmediate(action));
    };
    // It counts checks and not time, so that it does not blame the device after this process was held up.
    const watchdog = setInterval(() => {
      if (++quietChecks < 10) return;
      cause = 'it gives no audio';
      child.kill('SIGKILL');
    }, SILENT_MS / 10);
    (child.stdio[fd] as Readable).on('data', (bytes: Buffer) => {
      if (warning && !this.started) this.listener.onWarning?.(warning);
      quietChecks = 0;
      afterReports(() => isRefused || this.take(bytes, format));
    });
    createInterface(child.stderr as Readable).on('line', (line) => {
      if (isRefused) return;
      const overrun = /overrun!!!(?: \(at least ([\d.]+) ms)?/.exec(line);
      const [, trueRate] = /^Warning: rate is not accurate.*got = (\d+)/.exec(line) ?? [];
      const [, how, reached] = /(Connected|moved) to device (\S+)/.exec(line) ?? [];
      if (overrun) {
        // The audio from before the overrun is in the other pipe, and is let through first.
        setImmediate(() => this.listener.onOverrun?.(Number(overrun[1] ?? 0)));
      } else if (trueRate) {
        refuse(`it runs at ${trueRate} Hz and not at ${this.shape.sampleRate}`);
      } else if (reached) {
        source ||= reached;
        if (reached !== source)
          refuse(`the sound server ${how === 'moved' ? 'moved the take to' : 'offers only'} ${reached}`);
      } else if (/^[^-\s]/.test(line) && !CHATTER.test(line)) {
        cause = line
          .replace(/^\S+: \w+:\d+: /, '')
          .replace(/:$/, '')
          .replace(/^Stream error: Entity killed/, 'the sound server has removed it');
      }
    });
    return new Promise<string | undefined>((resolve) => {
      child.on('error', () => resolve(undefined));
      // A process that it has started may hold its pipes open for good.
      const letGo = (): void => {
        for (const stream of child.stdio) stream?.destroy();
      };
      child.on('exit', () => setTimeout(letGo, LAST_AUDIO_MS).unref());
      child.on('close', () => afterReports(() => resolve(cause ?? 'its capture program ended')));
    }).finally(() => clearInterval(watchdog));
  }

  private take(arrived: Buffer, format: SampleFormat): void {
    const { channels } = this.shape;
    const all = this.partFrame.length > 0 ? Buffer.concat([this.partFrame, arrived]) : arrived;
    const stride = frameBytes({ encoding: format, channels });
    const frames = Math.floor(all.length / stride);
    this.partFrame = all.subarray(frames * stride);
    if (frames === 0) return;
    this.started = true;
    let bytes: Uint8Array = all.subarray(0, frames * stride);
    const samples = new Float64Array(frames * channels);
    decodeSamples(format, bytes, samples);
    if (format !== this.shape.format) {
      bytes = new Uint8Array(frames * frameBytes({ encoding: this.shape.format, channels }));
      encodeSamples(this.shape.format, samples, bytes);
    }
    this.listener.onAudio(bytes, peaksOf(samples, channels), samples);
  }
}
