// The kinds of value that users type, in commands and in settings.
import { fromDecibels } from '../../dsp/index.ts';
import type { Project, Range, Track } from '../../project/index.ts';
import { didYouMean, expandHome, Failure } from '../../system/index.ts';
import type { Place } from '../place.ts';
import type { Words } from '../words.ts';

/** What the meaning of a typed value may depend on. An editor is one. */
export interface ValueContext {
  readonly project: Project;
  readonly place: Place;
  readonly frames: number;
  readonly range: Range | undefined;
  readonly tracks: readonly number[];
  readonly track: Track;
  readonly words: Words;
}

/** A kind of thing that users type. `parse` throws a `Failure` that names the bad value and what is allowed. */
export interface ValueType<Value> {
  /** Its placeholder in a line of usage. */
  readonly name: string;
  parse(text: string, context: ValueContext): Value;
  /** What completion offers, and what a form steps through. */
  choices?(context?: ValueContext): readonly string[];
  /** The text one step up or down, for a form's arrow keys. */
  step?(text: string, direction: 1 | -1): string;
  /** Present on a list of points, so that a form can edit it as a curve. */
  readonly curve?: CurveAxes;
}

/** A curve is typed as points `X=Y` with spaces between them. */
export interface CurveAxes {
  readonly x: { readonly unit: string; readonly from: number; readonly to: number; readonly logarithmic?: boolean };
  readonly y: CurveAxes['x'];
}

export const NUMBER = String.raw`(?:\d+(?:\.\d*)?|\.\d+)`;

function plainNumbers(text: string): string {
  return text.trim().replaceAll(',', '.').replace(/[−–]/g, '-');
}

/** Takes out the ways of writing a value that do not matter: case, a decimal comma, a typographer's minus. */
export function plain(text: string): string {
  return plainNumbers(text).toLowerCase();
}

/** The number in `text` and the unit after it, if that is one of `units`. */
export function quantity(text: string, units: string): { amount: number; unit: string } | undefined {
  const match = new RegExp(`^([+-]?${NUMBER})\\s*(${units})$`).exec(plain(text));
  return match && Number.isFinite(Number(match[1])) ? { amount: Number(match[1]), unit: match[2] } : undefined;
}

/** Makes a `step` that changes the number in a text and keeps its unit. */
export function stepping(next: (amount: number, direction: 1 | -1) => number): ValueType<unknown>['step'] {
  return (text, direction) =>
    plainNumbers(text).replace(
      new RegExp(`^[+-]?${NUMBER}`),
      (amount) => `${Number(next(Number(amount), direction).toPrecision(4))}`,
    );
}

export const text: ValueType<string> = { name: 'TEXT', parse: (value) => value };

export const path: ValueType<string> = {
  name: 'PATH',
  parse(value) {
    if (value === '') throw new Failure('A path cannot be empty');
    return expandHome(value);
  },
};

export function choice<const Name extends string>(names: readonly Name[]): ValueType<Name> {
  return {
    name: names.join('|'),
    choices: () => names,
    parse(value) {
      const found = names.find((name) => name === value.toLowerCase());
      if (found === undefined)
        throw new Failure(`${value || 'An empty value'} is not one of ${names.join(', ')}${didYouMean(value, names)}`);
      return found;
    },
  };
}

const SWITCH_WORDS = new Map(Object.entries({ on: true, true: true, yes: true, off: false, false: false, no: false }));

export const onOff: ValueType<boolean> = {
  name: 'on|off',
  choices: () => ['on', 'off'],
  parse(value) {
    const on = SWITCH_WORDS.get(value.toLowerCase());
    if (on === undefined) throw new Failure(`${value} is neither on nor off`);
    return on;
  },
};

/** A number from `least` to `most`, which may be typed with `unit` after it. */
export function number(least: number, most: number, { unit = '', step = 1 } = {}): ValueType<number> {
  return {
    name: 'N',
    step: stepping((amount, direction) => Math.max(least, Math.min(most, amount + direction * step))),
    parse(value) {
      const amount = quantity(value, `${unit.toLowerCase()}|`)?.amount;
      if (amount !== undefined && amount >= least && amount <= most) return amount;
      throw new Failure(`${value} is not a number from ${least} to ${most}${unit && ` ${unit}`}`);
    },
  };
}

export function integer(least: number, most: number = Number.MAX_SAFE_INTEGER): ValueType<number> {
  return {
    ...number(least, most),
    parse(value) {
      const amount = quantity(value, '')?.amount ?? Number.NaN;
      if (Number.isInteger(amount) && amount >= least && amount <= most) return amount;
      throw new Failure(
        `${value} is not a whole number from ${least} ${most < Number.MAX_SAFE_INTEGER ? `to ${most}` : 'up'}`,
      );
    },
  };
}

const LOUDEST_DB = 120;

/** Decibels or a percentage, as a factor. */
export const level: ValueType<number> = {
  name: 'LEVEL',
  step: stepping((amount, direction) => amount + direction),
  parse(value) {
    if (/^-(inf|infinity|∞)\s*(db)?$/.test(plain(value))) return 0;
    const found = quantity(value, 'db|dbfs|dbtp|%|');
    if (!found) throw new Failure(`${value} is not a level; write it as -6, -6dB or 50%`);
    const gain = found.unit === '%' ? found.amount / 100 : fromDecibels(found.amount);
    if (gain >= 0 && gain <= fromDecibels(LOUDEST_DB)) return gain;
    throw new Failure(`${value} is out of range: a level goes from 0% to +${LOUDEST_DB} dB`);
  },
};

/** Any number of hertz above 0, as for a sample rate. */
export const hertz: ValueType<number> = {
  name: 'HZ',
  parse(value) {
    const found = quantity(value, 'hz|k|khz|');
    if (!found || found.amount <= 0) throw new Failure(`${value} is not a frequency; write it as 80, 80Hz or 1.5k`);
    return Number((found.amount * (found.unit.startsWith('k') ? 1000 : 1)).toPrecision(15));
  },
};

/** A frequency that the project's rate can hold. */
export const frequency: ValueType<number> = {
  ...hertz,
  parse(value, context) {
    const [frequencyHz, limitHz] = [hertz.parse(value, context), context.project.sampleRate / 2];
    if (frequencyHz < limitHz) return frequencyHz;
    throw new Failure(`${value} is out of range: a frequency must be above 0 and below ${limitHz} Hz, half the rate`);
  },
};
