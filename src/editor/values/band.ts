import { Failure } from '../../system/index.ts';
import { hertz, plain, type ValueType } from './values.ts';

export interface Band {
  readonly lowHz: number;
  readonly highHz: number;
}

/** In 2-4k the unit is that of both ends, unless the first would then be the higher, as in 500-2k. */
export const band: ValueType<Band> = {
  name: 'LOW-HIGH',
  parse(value, context) {
    const [low, high, more] = plain(value).split(/\s*(?:-|–|\.\.|to)\s*/);
    if (!low || !high || more !== undefined)
      throw new Failure(`${value} is not a band; write it as 2000-4000 or 2k-4k`);
    const [typedHz, highHz] = [low, high].map((end) => (/^0+(k?hz|k)?$/.test(end) ? 0 : hertz.parse(end, context)));
    const lowHz =
      /\d$/.test(low) && /k/.test(high) && typedHz < 20 && 1000 * typedHz < highHz ? 1000 * typedHz : typedHz;
    const topHz = context.project.sampleRate / 2;
    if (lowHz >= highHz) throw new Failure(`${value} is not a band: its low end must come first`);
    if (lowHz >= topHz) throw new Failure(`${value} is out of range: the audio ends at ${topHz} Hz, half the rate`);
    return { lowHz, highHz: Math.min(highHz, topHz) };
  },
};
