import { MAX_FRAMES } from '../../formats/index.ts';
import { Failure } from '../../system/index.ts';
import { NUMBER, plain, stepping, type ValueContext, type ValueType } from './values.ts';

/** What a typed time is measured against. */
export interface TimeBase {
  readonly sampleRate: number;
  /** The length that `end` and `50%` refer to. */
  readonly frames: number;
  readonly cursor: number;
}

const CLOCK = new RegExp(`^(?:(\\d+):)?(\\d+):(${NUMBER})$`);
const UNITS = new RegExp(`^(?:(${NUMBER})h)?(?:(${NUMBER})m(?:in)?(?!s))?(?:(${NUMBER})(?:s|$))?(?:(${NUMBER})ms)?$`);

/** A length with no sign, in frames and not yet rounded. */
function span(text: string, { sampleRate, frames }: TimeBase): number | undefined {
  if (/^\d+smp$/.test(text)) return Number.parseInt(text, 10);
  if (new RegExp(`^${NUMBER}%$`).test(text)) return (Number.parseFloat(text) * frames) / 100;
  const clock = CLOCK.exec(text);
  const match = clock ?? (text ? UNITS.exec(text) : null);
  if (!match) return undefined;
  const [hours, minutes, seconds, milliseconds = 0] = match.slice(1).map((part) => Number(part ?? 0));
  if (clock && (seconds >= 60 || (clock[1] !== undefined && minutes >= 60))) return undefined;
  return (hours * 3600 + minutes * 60 + seconds + milliseconds / 1000) * sampleRate;
}

/** Decimal fractions are not exact in binary, which must not decide which way a half goes. */
function nearestFrame(frames: number, typed: string): number {
  if (Math.abs(frames) > MAX_FRAMES) throw new Failure(`${typed} is longer than any project can be`);
  return Math.round(Number(frames.toPrecision(15))) + 0;
}

/** A position, which may lie outside the project. */
export function parseTime(typed: string, base: TimeBase): number {
  const [, anchor, sign, amount] = /^(start|end|cursor|)([+-]?)(.*)$/s.exec(
    plain(typed).replaceAll(' ', ''),
  ) as string[];
  const offset = anchor && !sign ? (amount ? undefined : 0) : span(amount, base);
  if (offset === undefined) throw new Failure(`${typed} is not a time; write it as 90, 1:30.5, 500ms, 50% or end-10`);
  const origin = anchor === 'end' ? base.frames : anchor === 'cursor' || (sign && !anchor) ? base.cursor : 0;
  return nearestFrame(origin + (sign === '-' ? -offset : offset), typed);
}

/** A length, which may have a sign. */
export function parseOffset(typed: string, base: TimeBase): number {
  const [, sign, amount] = /^([+-]?)(.*)$/s.exec(plain(typed).replaceAll(' ', '')) as string[];
  const frames = span(amount, base);
  if (frames === undefined) throw new Failure(`${typed} is not a length; write it as 2, 1:30, 500ms or 48000smp`);
  return (sign === '-' ? -1 : 1) * nearestFrame(frames, typed) + 0;
}

function baseOf({ project, frames, place }: ValueContext): TimeBase {
  return { sampleRate: project.sampleRate, frames, cursor: place.cursor };
}

/** A position from the start on, even past the end. */
const anyTime: ValueType<number> = {
  name: 'TIME',
  choices: () => ['start', 'end'],
  parse(typed, context) {
    const frame = parseTime(typed, baseOf(context));
    if (frame < 0) throw new Failure(`${typed} is before the start`);
    return frame;
  },
};

/** A position within the project. */
export const time: ValueType<number> = {
  ...anyTime,
  parse(typed, context) {
    const frame = anyTime.parse(typed, context);
    if (frame > context.frames)
      throw new Failure(`${typed} is past the end, which is ${context.words.time(context.frames)}`);
    return frame;
  },
};

/** A distance forwards or backwards. */
export const offset: ValueType<number> = {
  name: '±LENGTH',
  parse: (typed, context) => parseOffset(typed, baseOf(context)),
};

/** A length of 0 or more. */
export const duration: ValueType<number> = {
  name: 'LENGTH',
  step: stepping((amount, direction) => (amount === 0 ? Math.max(0, direction) : amount * 2 ** (direction / 2))),
  parse(typed, context) {
    const frames = offset.parse(typed, context);
    if (frames < 0) throw new Failure(`${typed} is not a length: it is negative`);
    return frames;
  },
};
