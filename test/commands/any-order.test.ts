import fc from 'fast-check';
import { expect, it } from 'vitest';
import { itemsOf } from '../../src/project/index.ts';
import { framesOf } from '../../src/sequence/index.ts';
import { Failure } from '../../src/system/index.ts';
import { difference, noise } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { RATE, recording } from './programme.ts';

/** T stands for a random time, and D for a random distance. */
const LINES =
  `goto T|goto T; split|select T T|select T T; cut|select T T; copy|paste|select T T; delete|select T T; silence
  select T T; trim|insert silence 0.1|ripple|set splice-fade 20ms|set splice-fade 0|undo|redo|track next|track previous
  track add|track delete|track up|track select|select tracks all|select tracks none|split channels|join channels|slip D
  slip D --channel 1|join|select T T; join|clip next|clip previous|edge next|edge previous|clip select|clip select later
  clip select none|clip duplicate|clip delete|clip move T|clip up|clip down|clip info|handle next|handle join|nudge left
  nudge right 2|clip start D|clip end D|slide D|clip fade-in|clip fade-out 0.1|crossfade|select T T; crossfade
  crossfade longer|crossfade shorter|crossfade move D|crossfade remove|marker add|marker next|marker previous
  marker select|marker delete|marker move T|select T T; envelope duck|track steer left`.split(/\||\n */);

const step = fc.tuple(fc.constantFrom(...LINES), fc.nat(10), fc.integer({ min: 1, max: 10 })).map(([line, a, b]) => {
  const times = [`${a * 5}%`, `${(a + b) * 5}%`];
  return line.replace(/\bT\b/g, () => times.shift()).replace(/\bD\b/, `${a % 2 ? '+' : '-'}${b * 25}ms`);
});

function faultsOf({ project }) {
  return project.tracks.flatMap(({ clips, channels }) =>
    itemsOf(clips).filter(({ position, offset, frames, sequence, routing }) => {
      const whole = [position, offset, frames - 1, framesOf(sequence) - offset - frames].every(
        (n) => Number.isInteger(n) && n >= 0,
      );
      return !whole || (routing?.length ?? sequence.channels) !== channels;
    }),
  );
}

it('arranging commands in any order keep every clip sound, refuse without a change, and can all be undone', async () => {
  const paths = [
    recording('mono', noise(RATE)),
    recording('stereo', noise(2 * RATE, 's24'), { channels: 2, format: 's24' }),
  ];
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 90, size: 'max' }), async (lines) => {
      const editor = await openEditor(paths);
      const first = samplesOf(editor);
      await run(editor, 'step 100ms');
      for (const line of lines) {
        const { project } = editor;
        await run(editor, line).catch((error) => {
          if (!(error instanceof Failure)) throw error;
          expect(editor.project).toBe(project);
        });
        expect(faultsOf(editor)).toEqual([]);
      }
      expect(samplesOf(editor).every(Number.isFinite)).toBe(true);
      await run(editor, 'history 0');
      expect(difference(samplesOf(editor), first)).toBe(0);
    }),
    { numRuns: 60 },
  );
});
