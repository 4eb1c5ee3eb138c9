import { describe, expect, it } from 'vitest';
import { COMMANDS, FAMILIES, paramsOf, SETTINGS } from '../../src/commands/index.ts';
import { difference, sine, writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';

/** Ten samples at 10 Hz, each of which is its own index over 16. */
const digits = () =>
  openEditor(
    writeWav(
      Float64Array.from({ length: 10 }, (_, i) => i / 16),
      { rate: 10 },
    ),
  );
const textOf = (editor) => Array.from(samplesOf(editor), (sample) => sample * 16).join('');

describe('editing', () => {
  it.each([
    ['select .2 .5; cut', '0156789'],
    ['select .2 .5; cut; goto end; paste', '0156789234'],
    ['select .2 .5; copy; select .7 .9; paste', '01234562349'],
    ['select .2 .5; delete; undo; redo', '0156789'],
    ['select .2 .5; trim', '234'],
    ['select .2 .5; silence', '0100056789'],
    ['goto .7; mark in; goto .4; mark out; delete', '0123789'],
    ['set step 1smp; goto .3; extend right 3; extend left; delete', '01256789'],
    ['select .1 .2; delete; goto .5; select .1 .2; delete; goto 0; undo 2', '0123456789'],
    ['select all; cut; paste; paste', '01234567890123456789'],
    ['select 0 .1; delete; select 0 .1; delete; history 1', '123456789'],
  ])('%s leaves %s', async (script, after) => {
    const editor = await digits();
    await run(editor, script);
    expect(textOf(editor)).toBe(after);
    expect(editor.range).toBeUndefined();
  });

  it.each([
    ['cut', 'Nothing is selected'],
    ['paste', 'clipboard is empty'],
    ['undo', 'Nothing to undo'],
    ['goto 5', 'past the end, which is 0:01.000'],
    ['goto -1', 'before the start'],
    ['select .5 .2', 'is after the end'],
    ['select .5', 'select needs an end'],
    ['goto 1 2', 'one word too many'],
    ['udno', 'did you mean undo?'],
    ['envelope ad', 'did you mean envelope add?'],
    ['export x.wav --forse', 'did you mean --force?'],
    ['envelope add 0 loud', 'loud is not a level'],
    ['set step never', 'never is not a length'],
  ])('refuses %s, and nothing changes', async (script, cause) => {
    const editor = await digits();
    const { project, place } = editor;
    await expect(run(editor, script)).rejects.toThrow(cause);
    expect(editor.project).toBe(project);
    expect(editor.place).toEqual(place);
  });

  it('keeps one edge of a selection while the cursor moves', async () => {
    expect((await run(await digits(), 'mark in .2; goto .9; where')).words).toBe(
      'Cursor 0:00.900 of 0:01.000; selection starts at 0:00.200; track 1 of 1, take.wav',
    );
  });

  it('snaps both edges to where the wave crosses zero', async () => {
    const editor = await openEditor(writeWav(sine(8000, 100, 8000)));
    await run(editor, 'select 407smp 1190smp; snap');
    expect(editor.range).toEqual({ from: 400, to: 1200 });
  });

  it('keeps a selection that was made while a job ran', async () => {
    const editor = await digits();
    const job = run(editor, 'reverse');
    await run(editor, 'select .2 .5');
    await job;
    expect([textOf(editor), editor.range]).toEqual(['9876543210', { from: 2, to: 5 }]);
  });
});

describe('an envelope', () => {
  const steady = () => openEditor(writeWav(new Float64Array(10).fill(0.5), { rate: 10 }));
  const gainsOf = (editor) => samplesOf(editor).map((sample) => 2 * sample);

  it('is linear in amplitude, and flat beyond its points', async () => {
    const editor = await steady();
    await run(editor, 'envelope add .2 100%; envelope add .6 20%');
    expect(difference(gainsOf(editor), [1, 1, 1, 0.8, 0.6, 0.4, 0.2, 0.2, 0.2, 0.2])).toBeLessThan(1e-12);
  });

  it('moves with the audio when some is cut before it', async () => {
    const editor = await steady();
    await run(editor, 'envelope add .4 100%; envelope add .6 0%; select 0 .3; cut');
    expect([...gainsOf(editor)]).toEqual([1, 1, 0.5, 0, 0, 0, 0]);
  });

  it('is stepped through, raised and moved, and a point stops at its neighbour', async () => {
    const editor = await steady();
    await run(editor, 'set step 1smp; envelope add .2 -6; envelope add .6 0; envelope next; envelope lower 3');
    expect((await run(editor, 'envelope move right 9')).words).toBe('-9 dB at 0:00.500, point 1 of 2');
    await expect(run(editor, 'envelope move right')).rejects.toThrow('no further');
    expect((await run(editor, 'envelope delete')).words).toBe('Deleted the point at 0:00.500, 1 left');
  });
});

describe('the table', () => {
  const all = FAMILIES.flatMap((family) => family.commands);

  it('has each name once, of at most three words, with help for it and for each parameter', () => {
    expect(COMMANDS.size).toBe(all.length);
    for (const command of all) {
      expect(command.name).toMatch(/^[a-z-]+( [a-z-]+){0,2}$/);
      expect(command.help, command.name).toMatch(/^[A-Z].*[^.]$/);
      for (const [key, { help }] of paramsOf(command)) expect(help, `${command.name} ${key}`).not.toBe('');
    }
  });

  it('has each setting once, with a default that is one of its values', async () => {
    const editor = await digits();
    expect(new Set(SETTINGS.map(({ name }) => name)).size).toBe(SETTINGS.length);
    for (const setting of SETTINGS) expect(() => editor.settings.get(setting), setting.name).not.toThrow();
  });
});
