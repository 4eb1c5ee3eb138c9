import { describe, expect, it } from 'vitest';
import { decibels, rms, writeWav } from '../support/audio.ts';
import { openEditor, run, trimbin } from '../support/editor.ts';
import { added, gaussian, joined, voice } from '../support/voice.ts';

const RATE = 8000;
const pause = (seconds) => new Float64Array(seconds * RATE);
const dry = joined(pause(7), voice(10, RATE), pause(1));
const take = added(dry, gaussian(dry.length, 0.002));
const path = () => writeWav(take, { format: 'f32', rate: RATE });
const valuesOf = ({ list }) =>
  Object.fromEntries(list.rows.flatMap(({ data }) => (data ? [[data.name, data.value]] : [])));

describe('check', () => {
  it('measures what ACX limits, and is not fooled by digital silence beside the noise', async () => {
    const editor = await openEditor(path());
    const outcome = await run(editor, 'check acx');
    expect(outcome.words).toBe('Fails ACX, RMS, peak, noise floor, room tone at the start');
    expect(valuesOf(outcome).RMS).toBeCloseTo(decibels(rms(take)), 3);
    expect(valuesOf(outcome)['Room tone at the start']).toBeCloseTo(7, 0);
    expect(valuesOf(await run(editor, 'select 1 3; silence; check acx'))['Noise floor']).toBeCloseTo(-54, 0);
  });

  it.each(['ebu', 'podcast'])('passes %s after the mends that it names', async (standard) => {
    const editor = await openEditor(path());
    await run(editor, 'gain -9; track add; track 1; select 1 2');
    let outcome = await run(editor, `check ${standard}`);
    expect(outcome.failed).toBe(true);
    for (let mends = 0; outcome.failed && mends < 4; mends++) {
      await run(editor, outcome.list.rows.find((row) => row.run).run);
      outcome = await run(editor, `check ${standard}`);
    }
    expect(outcome.words).toMatch(/^Passes/);
  });

  it('prints its list and then stops a script', () => {
    const { status, stdout } = trimbin(['edit', path(), '-e', 'check podcast; stats']);
    expect([status, stdout]).toEqual([
      1,
      expect.stringMatching(/^Fails Apple Podcasts, loudness\n.*mend: loudnorm -16.*\n.*True peak.*\n$/),
    ]);
  });
});
