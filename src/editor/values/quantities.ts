// Values with limits and steps, as effects take them.
import { toDecibels } from '../../dsp/index.ts';
import { Failure } from '../../system/index.ts';
import { duration } from './times.ts';
import { frequency, level, quantity, stepping, type ValueType } from './values.ts';

/** A type whose form starts at `first`. */
export function startingAt<Value>(type: ValueType<Value>, ...first: string[]): ValueType<Value> {
  return { ...type, choices: () => first };
}

/** The preferred numbers of ISO 3, on which the standard frequency bands lie: about six to a doubling. */
const PREFERRED = [100, 112, 125, 140, 160, 180, 200, 224, 250, 280, 315, 355, 400, 450, 500, 560, 630, 710, 800, 900];

/** The next round number on a logarithmic scale, so that steps up and down again meet. `amount` is above 0. */
export function nextPreferred(amount: number, direction: 1 | -1): number {
  const power = Math.floor(Math.log10(amount));
  const near = [-3, -2, -1].flatMap((shift) => PREFERRED.map((one) => Number(`${one}e${power + shift}`)));
  return (direction > 0 ? near.find((one) => one > amount) : near.findLast((one) => one < amount)) ?? amount;
}

/** A frequency that a form steps through the preferred numbers. */
export const steppedFrequency: ValueType<number> = {
  ...frequency,
  step(text, direction) {
    const found = quantity(text, 'hz|k|khz|');
    if (!found) return text;
    const next = nextPreferred(Number(`${found.amount}e${found.unit.startsWith('k') ? 3 : 0}`), direction);
    return next < 1000 ? `${next}` : `${next / 1000}k`;
  },
};

/** A level within limits, as a factor. */
export function levelBetween(leastDb: number, mostDb: number): ValueType<number> {
  return {
    ...level,
    parse(text, context) {
      const gain = level.parse(text, context);
      const gainDb = Number(toDecibels(gain).toFixed(9));
      if (gainDb >= leastDb && gainDb <= mostDb) return gain;
      throw new Failure(`${text} is out of range: this level goes from ${leastDb} to ${mostDb} dB`);
    },
  };
}

/** A length within limits, in frames. */
export function secondsBetween(least: number, most: number): ValueType<number> {
  return {
    ...duration,
    step: stepping((amount, direction) => (amount > 0 ? nextPreferred(amount, direction) : Math.max(0, direction))),
    parse(text, context) {
      const frames = duration.parse(text, context);
      const { sampleRate } = context.project;
      if (frames >= Math.round(least * sampleRate) && frames <= Math.round(most * sampleRate)) return frames;
      throw new Failure(`${text} is out of range: this length goes from ${least} to ${most} seconds`);
    },
  };
}

/** A percentage, with or without its sign, as a factor. `1.5x` is 150%. */
export function percentBetween(least: number, most: number): ValueType<number> {
  return {
    name: 'PERCENT',
    step(text, direction) {
      const size = /x$/i.test(text) ? 0.05 : 5;
      return stepping((amount) => Math.max(size, amount + direction * size))?.(text, direction) ?? text;
    },
    parse(text) {
      const found = quantity(text, '%|x|');
      const percent = found ? found.amount * (found.unit === 'x' ? 100 : 1) : Number.NaN;
      if (percent >= least && percent <= most) return percent / 100;
      throw new Failure(`${text} is not a percentage from ${least} to ${most}`);
    },
  };
}

export function percentText(factor: number): string {
  return `${Number((100 * factor).toPrecision(12))}%`;
}

/** One of some numbers. */
export function oneOf(amounts: readonly number[], what: string): ValueType<number> {
  const allowed = `${what} from ${amounts[0]} to ${amounts.at(-1)}`;
  return {
    name: 'N',
    choices: () => amounts.map(String),
    parse(text) {
      const amount = quantity(text, '')?.amount ?? Number.NaN;
      if (amounts.includes(amount)) return amount;
      throw new Failure(`${text} is not ${allowed}`);
    },
  };
}
