// Quantities in words, for outcomes.
import { toDecibels } from '../dsp/index.ts';
import type { Range } from '../project/index.ts';

/** "1 clip", "2 clips". */
export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${amount} ${amount === 1 ? noun : plural}`;
}

/** Hours, minutes and seconds, after rounding to `decimals` places. */
function split(seconds: number, decimals: number): [number, number, number] {
  const scale = 10 ** decimals;
  const ticks = Math.round(seconds * scale);
  return [Math.floor(ticks / scale / 3600), Math.floor(ticks / scale / 60) % 60, (ticks % (60 * scale)) / scale];
}

/** 1:30.500, or 1:02:03.000. It can be typed back in. */
export function clockText(seconds: number, decimals = 3): string {
  const [hours, minutes, rest] = split(seconds, decimals);
  const tail = rest.toFixed(decimals).padStart(decimals > 0 ? decimals + 3 : 2, '0');
  return hours > 0 ? `${hours}:${`${minutes}`.padStart(2, '0')}:${tail}` : `${minutes}:${tail}`;
}

/** "1 hour", "2 minutes", "3.5 seconds", leaving out those that are 0. */
function spokenParts(seconds: number, decimals = 3): string[] {
  const parts = split(seconds, decimals).map((amount, i) =>
    amount > 0 ? count(amount, ['hour', 'minute', 'second'][i]) : '',
  );
  return parts.some(Boolean) ? parts.filter(Boolean) : ['0 seconds'];
}

export function hertzText(frequencyHz: number): string {
  return frequencyHz < 1000
    ? `${Number(frequencyHz.toPrecision(4))} Hz`
    : `${Number((frequencyHz / 1000).toPrecision(6))} kHz`;
}

export function channelsText(channels: number): string {
  return ['mono', 'stereo'][channels - 1] ?? `${channels} channels`;
}

/** Puts quantities into an outcome, for the eye or for a speech synthesiser. Every command uses it. */
export class Words {
  constructor(
    private readonly sampleRate: number,
    readonly spoken: boolean,
  ) {}

  time(frame: number): string {
    const seconds = frame / this.sampleRate;
    return this.spoken ? spokenParts(seconds).join(' ') : clockText(seconds);
  }

  length(frames: number): string {
    const seconds = frames / this.sampleRate;
    if (frames > 0 && seconds < 0.001) return count(frames, 'sample');
    if (frames > 0 && seconds < 0.1) return count(Number((seconds * 1000).toFixed(1)), 'millisecond');
    if (this.spoken) return spokenParts(seconds, seconds < 10 ? 2 : 1).join(' ');
    return seconds < 60 ? count(Number(seconds.toFixed(3)), 'second') : clockText(seconds);
  }

  /** "2 seconds, 0:01.000 to 0:03.000". */
  range({ from, to }: Range): string {
    return `${this.length(to - from)}, ${this.span({ from, to })}`;
  }

  /** "0:01.000 to 0:03.000". Spoken, a unit that both times have alone is said once: "1 to 3 seconds". */
  span({ from, to }: Range): string {
    return `${this.time(from)} to ${this.time(to)}`.replace(/^([\d.]+) (\w+?)s?(?= to [\d.]+ \2s?$)/, '$1');
  }

  /** A factor, in decibels. */
  level(gain: number): string {
    if (gain === 0) return this.spoken ? 'silence' : '-inf dB';
    const decibels = Number(toDecibels(gain).toFixed(1)) + 0;
    // Screen readers drop a hyphen at their usual level of punctuation.
    const sign = decibels < 0 ? (this.spoken ? 'minus ' : '-') : decibels > 0 ? (this.spoken ? 'plus ' : '+') : '';
    return `${sign}${Math.abs(decibels)} dB`;
  }
}
