import { describe, expect, it } from 'vitest';
import { gainAt, trackFrames } from '../../src/project/index.ts';
import { Failure } from '../../src/system/index.ts';
import { difference, writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { holdToLaw, LAWFUL, RATE, soloOf, Trials } from '../support/law.ts';

// One arrangement each, with ripple off. test/heavy tries more, with it on as well.
describe('outside what it was asked to change, the mix is as it was after', () => {
  it.for(LAWFUL.map((command) => [command.name, command]))('%s', ([, command]) => holdToLaw(command, 1, 1, false));
});

describe('inside fades, crossfades and envelope ramps', () => {
  it('a copy takes its part of each curve along', async () => {
    const trials = await Trials.open(1);
    for (let round = 0; round < 30; round++) {
      await trials.arrange();
      const { editor } = trials;
      const [range, { project, track, place }] = [trials.randomRange(), editor];
      const at = trials.randomRange().from;
      await trials.select(range);
      await trials.run(`copy; goto ${at}smp; ripple ${round % 2 ? 'on' : 'off'}; paste`);
      // Audio from under a level stretch of an envelope takes the level of its new place.
      const isRamp = gainAt(track.envelope, range.from) !== gainAt(track.envelope, range.to - 1);
      if (!isRamp && track.envelope.points) continue;
      const inner = { from: range.from + 24, to: range.to - 24 };
      trials.expectSame(soloOf(project, place.track), soloOf(editor.project, place.track), inner, at - range.from);
    }
  });

  it('a cut that is smoothed afterwards changes only the frames of its crossfade', async () => {
    const trials = await Trials.open(2);
    let smoothed = 0;
    for (let round = 0; round < 40; round++) {
      await trials.arrange();
      const { editor } = trials;
      const [range, { project, place }] = [trials.randomRange(), editor];
      await trials.select(range);
      await trials.run('delete');
      const outcome = await trials
        .run('crossfade 10ms')
        .catch((error) => (error instanceof Failure ? undefined : Promise.reject(error)));
      // The cut may have made the edge of a clip meet a gap, or brought a whole fade to the join.
      if (!outcome || editor.place.cursor !== range.from || /place of the fade|Too little/.test(outcome.warning))
        continue;
      smoothed++;
      const [was, is] = [soloOf(project, place.track), soloOf(editor.project, place.track)];
      trials.expectSame(was, is, { from: 0, to: range.from - 40 }, 0);
      trials.expectSame(
        was,
        is,
        { from: range.to + 40, to: trackFrames(project.tracks[place.track]) },
        range.from - range.to,
      );
    }
    expect(smoothed).toBeGreaterThan(15);
  });

  describe.each([
    'clip fade-out 1.8',
    'clip fade-in 1.8 --shape s-curve',
    'envelope add 0 0; envelope add 2 -40',
    'envelope add 0 0; envelope add 1 -20; envelope add 2 0; envelope curve spline',
    'select 0.9 1.1; delete; crossfade 1.6 --balance 1',
  ])('after %s', (curve) => {
    it.each(['delete', 'copy; goto 1.6; paste', 'set splice-fade 5ms; delete', 'delete; crossfade 20ms'])(
      '%s leaves no step in level',
      async (line) => {
        const editor = await openEditor(writeWav(Array(2 * RATE).fill(0.5), { rate: RATE }));
        await run(editor, `${curve}; select 0.3 1.1; ${line}`);
        const samples = samplesOf(editor);
        expect(difference(samples.subarray(1), samples.subarray(0, -1))).toBeLessThan(0.03);
      },
    );
  });
});
