import { describe, expect, it } from 'vitest';
import { openEditor, run } from '../support/editor.ts';
import { clipsOf, during, expectMix, expectRefusal, markersOf, RATE, recording } from './programme.ts';

/** A character is half a second: # of a loud square wave, and . of a faint one. */
const take = (pattern) =>
  Float64Array.from(
    { length: (pattern.length * RATE) / 2 },
    (_, frame) => (pattern[Math.floor((2 * frame) / RATE)] === '#' ? 0.5 : 2 ** -10) * (-1) ** frame,
  );

const talk = take('..##.##....##...');

describe('split silences', () => {
  it('leaves each sound in its place with its padding, as a clip and a range of its own', async () => {
    const editor = await openEditor(recording('talk', talk));
    expect((await run(editor, 'split silences --mark')).words).toBe('Split into 2 pieces, at 3 silences');
    expect(clipsOf(editor)).toEqual(['talk 0.75-3.75', 'talk 2 5.25-6.75']);
    expect(markersOf(editor)).toEqual(['Part 1 0.75-3.75', 'Part 2 5.25-6.75']);
  });

  it('goes by the threshold, the minimum length and the padding', async () => {
    const editor = await openEditor(recording('talk', talk));
    expect((await run(editor, 'split silences --threshold -70')).words).toMatch(/^No silences/);
    await expectRefusal(editor, 'split silences --threshold -1', 'All of it is below');
    await run(editor, 'split silences --min-length 0.5 --padding 0');
    expect(clipsOf(editor)).toEqual(['talk 1-2', 'talk 2 2.5-3.5', 'talk 3 5.5-6.5']);
  });
});

describe('shorten silences', () => {
  it('cuts each down to its padding in one step, and takes the markers along', async () => {
    const editor = await openEditor(recording('talk', talk));
    const { words } = await run(editor, 'goto 6; marker add m; shorten silences');
    expect(words).toBe('Shortened 3 silences by 3.5 seconds, now 4.5 seconds long');
    expectMix(editor, during(talk, 0.75, 3.75), during(talk, 5.25, 6.75));
    expect(markersOf(editor)).toEqual(['m 3.75']);
    await run(editor, 'undo');
    expectMix(editor, talk);
  });

  it('in a dry run lists what is silent in all the selected tracks, and changes nothing', async () => {
    const editor = await openEditor([recording('host', take('##......##')), recording('guest', take('..##'))]);
    const { project } = editor;
    const { list } = await run(editor, 'select tracks all; shorten silences --dry-run --padding 0');
    expect(list.rows.map(({ text }) => text)).toEqual(['2 seconds, 0:02.000 to 0:04.000']);
    expect(editor.project).toBe(project);
  });
});
