import { describe, it } from 'vitest';
import { holdToLaw, LAWFUL } from '../support/law.ts';

/** Each round is a new arrangement. For a longer search, set LAW_ROUNDS and LAW_SEED. */
const [ROUNDS, SEED] = [Number(process.env.LAW_ROUNDS ?? 8), Number(process.env.LAW_SEED ?? 100)];

describe('on many arrangements, outside what it was asked to change, the mix is as it was after', () => {
  it.for(LAWFUL.map((command) => [command.name, command]))('%s', ([name, command]) =>
    holdToLaw(command, SEED + [...name].reduce((sum, letter) => sum + letter.charCodeAt(0), 0), ROUNDS),
  );
});
