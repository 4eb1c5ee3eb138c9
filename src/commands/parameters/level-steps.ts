import { fromDecibels, toDecibels } from '../../dsp/index.ts';
import { number } from '../../editor/index.ts';
import { Failure } from '../../system/index.ts';
import { optional } from '../language/command.ts';

/** Steps take a level down to this, and one step further to silence. */
const FLOOR_DB = -60;
const CEILING_DB = 24;

export const decibels = optional(number(0.01, 60, { unit: 'dB' }), 'a number of decibels', '1');

/** A gain after a step up or down. `what` names its owner in a refusal. */
export function steppedGain(gain: number, byDb: number, what: string): number {
  const wantedDb = Number((Math.max(FLOOR_DB - 1, toDecibels(gain)) + byDb).toFixed(6));
  if (wantedDb > CEILING_DB && byDb > 0) throw new Failure(`Steps raise ${what} no higher than +${CEILING_DB} dB`);
  return wantedDb < FLOOR_DB && byDb < 0 ? 0 : fromDecibels(wantedDb);
}
