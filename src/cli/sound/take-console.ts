import { write } from 'node:fs';
import { isatty } from 'node:tty';
import { toDecibels } from '../../dsp/index.ts';
import { clockText, diskWords, levelWords, lossWords, preferences, Words } from '../../editor/index.ts';
import { type ChannelLevel, LevelMeter, type StreamShape, type TakeState } from '../../streamer/index.ts';
import { dropTerminal, inForeground, printable } from '../../system/index.ts';
import { KeyDecoder } from '../../tui/input/index.ts';
import { Printer, pronounceable, terminalPage } from '../../tui/speech/index.ts';

export interface Keys {
  stop(): void;
  /** Returns what to say. */
  mark?(): string;
  /** Present where a take can be left running. */
  leave?(): void;
  hangUp?(): void;
}

interface Manner {
  /** Without it, standard input is left alone. */
  readonly keyboard: boolean;
  /** For a screen reader: no meters, and only answers and troubles. */
  readonly spoken: boolean;
}

const REDRAW_MS = 100;
const BAR_COLUMNS = 12;
const RANGE_DB = 60;
const SILENCE: ChannelLevel = { peak: 0, hold: 0, highest: 0, clipped: false };

function bar({ peak, hold, clipped }: ChannelLevel): string {
  const [filled, held] = [peak, hold].map((gain) =>
    Math.ceil(BAR_COLUMNS * Math.min(1, 1 + toDecibels(gain) / RANGE_DB)),
  );
  const cells = Array.from({ length: BAR_COLUMNS }, (_, i) => (i + 1 === held ? '|' : i < filled ? '=' : ' '));
  return `[${cells.join('')}]${clipped ? '!' : ' '}`;
}

/** The terminal's side of `trimbin record`: one line of meters, and a few keys. It can vanish without harming a take. */
export class TakeConsole {
  readonly meter: LevelMeter;
  hungUp = false;
  private readonly spoken: boolean;
  private readonly shown = isatty(2) && inForeground();
  private readonly terminals = [0, 1, 2].filter(isatty);
  private readonly keyed: boolean;
  /** Present for a screen reader. */
  private readonly printer: Printer | undefined;
  private closed = false;
  private dueMs = 0;
  private writing = false;
  private lines = '';
  private told: Pick<TakeState, 'losses' | 'warning'> = { losses: 0 };

  constructor(
    private readonly shape: StreamShape,
    private readonly keys: Keys,
    { keyboard, spoken }: Manner,
  ) {
    this.spoken = spoken;
    const cells = (): number => Number(preferences.brailleCells.fallback);
    this.printer = spoken ? new Printer(terminalPage(process.stderr, cells, (text) => this.print(text))) : undefined;
    this.meter = new LevelMeter(shape.format);
    this.keyed = keyboard && this.shown && isatty(0);
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
    process.on('SIGINT', keys.leave ?? keys.stop).on('SIGTERM', keys.leave ?? keys.stop);
    process.on('SIGHUP', () => this.hangUp());
    if (!this.keyed) return;
    process.stdin.setRawMode(true).on('error', () => undefined);
    const decoder = new KeyDecoder((input) => 'key' in input && this.press(input.key));
    process.stdin.on('data', (bytes: Buffer) => decoder.push(bytes));
    this.say(
      `q stops${keys.mark ? ', m drops a marker' : ''}, l says the level${keys.leave ? ', d leaves it running' : ''}`,
    );
  }

  /** Without a state, only the input is shown. */
  show(peaks: readonly number[], state?: TakeState): void {
    const { meter, shape } = this;
    meter.add(peaks);
    if (state) this.warn(state);
    if (performance.now() < this.dueMs) return;
    this.dueMs = performance.now() + REDRAW_MS;
    const loudest = meter.channels.reduce(
      (a, b) => ({ ...(b.hold > a.hold ? b : a), clipped: a.clipped || b.clipped }),
      SILENCE,
    );
    const parts = [
      state ? `REC ${clockText(state.frames / shape.sampleRate, 1)}` : 'Input',
      (meter.channels.length > 2 ? [loudest] : meter.channels).map(bar).join(''),
      new Words(shape.sampleRate, false).level(loudest.hold),
      loudest.clipped && 'CLIP',
      state?.losses && `LOST ${state.losses}`,
      state?.diskSeconds !== undefined && diskWords(state.diskSeconds),
    ];
    const line = parts.filter(Boolean).join(' ');
    this.send(this.spoken ? '' : `\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }

  close(): void {
    if (this.hungUp) return;
    this.closed = true;
    this.printer?.close();
    if (this.keyed) process.stdin.setRawMode(false).destroy();
    if (this.shown && !this.spoken) process.stderr.write('\r\x1b[K');
  }

  /** What goes wrong is told while something can still be done about it. */
  private warn(state: TakeState): void {
    const { told, shape, spoken } = this;
    this.told = state;
    if (state.warning && state.warning !== told.warning) this.say(state.warning);
    const lost = state.losses > told.losses && lossWords(state, new Words(shape.sampleRate, spoken));
    if (lost) this.say(lost);
  }

  private press(key: string): void {
    const { keys, meter, shape, spoken } = this;
    if (keys.leave && (key === 'd' || key === 'ctrl+c')) keys.leave();
    else if (key === 'q' || key === 'ctrl+c') keys.stop();
    else if (key === 'm' && keys.mark) this.say(keys.mark());
    else if (key === 'l') this.say(`Input ${levelWords(meter.channels, new Words(shape.sampleRate, spoken))}`);
  }

  private say(line: string): void {
    if (this.printer) this.printer.say(pronounceable(line));
    else this.print(`\r\x1b[K${printable(line)}\r\n`);
  }

  private print(text: string): void {
    this.lines += text;
    if (!this.closed) this.send('');
    else if (this.shown) process.stderr.write(this.lines);
  }

  /** When a link dies without a word, the terminal fills up and a write blocks. So none is made on this thread. */
  private send(status: string): void {
    if (!this.shown || this.hungUp || this.writing || this.lines + status === '') return;
    this.writing = true;
    write(2, this.lines + status, () => {
      this.writing = false;
    });
    this.lines = '';
  }

  private hangUp(): void {
    if (this.hungUp) return;
    this.hungUp = true;
    for (const fd of this.terminals) dropTerminal(fd);
    this.keys.hangUp?.();
  }
}
