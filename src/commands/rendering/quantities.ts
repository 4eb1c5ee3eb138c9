import { toDecibels } from '../../dsp/index.ts';
import { Failure } from '../../system/index.ts';
import { duration } from '../times.ts';
import { level, quantity, stepping, type ValueType } from '../values.ts';

/** A type whose form starts at `first`. */
export function startingAt<Value>(type: ValueType<Value>, ...first: string[]): ValueType<Value> {
  return { ...type, choices: () => first };
}

/** A level within limits, as a factor. */
export function levelBetween(leastDb: number, mostDb: number): ValueType<number> {
  return {
    ...level,
    parse(text, editor) {
      const gain = level.parse(text, editor);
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
    parse(text, editor) {
      const frames = duration.parse(text, editor);
      const { sampleRate } = editor.project;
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
  return `${Number((100 * factor).toPrecision(5))}%`;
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
