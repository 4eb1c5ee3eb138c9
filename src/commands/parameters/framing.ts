// The window, size and overlap options of the Fourier effects.
import { type Framing, usualWindowSize, WINDOW_NAMES } from '../../dsp/fourier/index.ts';
import { choice, oneOf, type ValueType } from '../../editor/index.ts';
import { Failure } from '../../system/index.ts';
import { option } from '../language/command.ts';

function powersOfTwo(fromPower: number, toPower: number): ValueType<number> {
  const powers = Array.from({ length: toPower - fromPower + 1 }, (_, i) => 2 ** (fromPower + i));
  return oneOf(powers, 'a power of two');
}

const sizes = powersOfTwo(6, 16);

const size: ValueType<number> = {
  name: 'N',
  choices: () => ['auto', ...(sizes.choices?.() ?? [])],
  parse: (text, editor) =>
    text.toLowerCase() === 'auto' ? usualWindowSize(editor.project.sampleRate) : sizes.parse(text, editor),
};

/** The options of every effect that runs on the short-time Fourier engine. */
export const FRAMING_PARAMS = {
  window: option(choice(WINDOW_NAMES), 'the shape of the window', 'hann'),
  size: option(size, 'samples in a window; more blur time', 'auto'),
  overlap: option(powersOfTwo(0, 5), 'how many windows cover each sample', '4'),
};

export function framingOf({ window, size, overlap }: Framing): Framing {
  if (overlap > 1 || window === 'rectangular') return { window, size, overlap };
  throw new Failure(`An overlap of 1 is out of range: a ${window} window needs 2 to 32`);
}
