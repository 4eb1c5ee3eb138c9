import { describe, expect, it } from 'vitest';
import { decibels, difference, rms } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { clipsOf, during, expectMix, expectRefusal, programme, quiet, RATE, recording } from './programme.ts';

/** A gain-balanced crossfade from one stretch to another as long. */
const blend = (outgoing, incoming) =>
  outgoing.map((sample, frame) => sample + ((incoming[frame] - sample) * (frame + 0.5)) / outgoing.length);

describe('a fade of a clip', () => {
  it.each(['select 1 5; trim', 'select 5 6; delete; select 0 1; delete'])(
    'keeps what is left after %s',
    async (line) => {
      const { say } = await programme(6);
      await say(`clip fade-in 2; clip fade-out 1.5; ${line}`);
      expect(await say('clip info')).toContain('fade in 1 second linear, fade out 0.5 seconds linear');
    },
  );

  it('runs up to the cursor or over a length, takes no disk, and can be reshaped or removed', async () => {
    const { editor, takes, say } = await programme(3);
    const [a] = takes;
    await say('goto 1; clip fade-in; clip fade-out 1; clip fade-out --shape equal-power');
    const rising = during(a, 0, 1).map((sample, frame) => (sample * frame) / RATE);
    const falling = during(a, 2, 3).map((sample, frame) => sample * Math.cos(((frame + 1) * Math.PI) / 2 / RATE));
    expectMix(editor, rising, during(a, 1, 2), falling);
    await expectRefusal(editor, 'clip fade-in 4', 'only 3 seconds long');
    await say('clip fade-in 0; clip fade-out 0');
    expectMix(editor, a);
    expect(editor.work.store.written).toBe(0);
  });
});

describe('the level in the middle of a crossfade', () => {
  it.each([
    ['identical', 0, 0],
    ['identical', 0.5, 1.25],
    ['identical', 1, 3.01],
    ['unrelated', 0, -3.01],
    ['unrelated', 0.5, -1.76],
    ['unrelated', 1, 0],
  ])('of %s noise at balance %s changes by %s dB', async (kind, balance, changeDb) => {
    const { editor, takes, say } = await programme(40);
    await say(
      `${kind === 'identical' ? 'split 10' : 'select 10 30; delete'}; select 0 20; crossfade --balance ${balance}`,
    );
    expect(Math.abs(decibels(rms(during(samplesOf(editor), 9.5, 10.5)) / rms(takes[0])) - changeDb)).toBeLessThan(0.2);
  });
});

describe('a crossfade', () => {
  it.each([
    ['a cut', ''],
    ['a cut in audio that an effect has rendered', 'gain 0; '],
    ['a cut in one track among others', 'track add; track 1; gain 0; '],
  ])('over %s brings back the audio that was cut', async (_, before) => {
    const { editor, takes, say } = await programme(12);
    const [a] = takes;
    const { warning } = await run(
      editor,
      `${before}select 5 7; delete; select 1 2; delete; select 3.5 4.25; crossfade --balance 0`,
    );
    expect(warning).toBeUndefined();
    expectMix(
      editor,
      during(a, 0, 1),
      during(a, 2, 4.5),
      blend(during(a, 4.5, 5.25), during(a, 6.5, 7.25)),
      during(a, 7.25, 12),
    );
    expect(await say('crossfade info')).toBe('Crossfade 0.75 seconds, 0:03.500 to 0:04.250, gain-balanced');
  });

  it('finds the cuts on both sides of a piece so short that it was merged into a block', async () => {
    const { editor, takes, say } = await programme(12);
    const [a] = takes;
    await say(
      'select 4 5; delete; select 4.5 6.5; delete; crossfade 0.2 --balance 0; goto 4; crossfade 0.2 --balance 0',
    );
    const [first, second] = [
      blend(during(a, 3.9, 4.1), during(a, 4.9, 5.1)),
      blend(during(a, 5.4, 5.6), during(a, 7.4, 7.6)),
    ];
    expectMix(editor, during(a, 0, 3.9), first, during(a, 5.1, 5.4), second, during(a, 7.6, 12));
  });

  it('finds the edge of pasted audio in a clip that has since been moved', async () => {
    const { editor, takes, say } = await programme(12);
    const [a] = takes;
    await say('select 8 11; copy; goto 3; paste; clip move 1; select 3.5 4.5; crossfade --balance 0');
    const faded = blend(during(a, 2.5, 3.5), during(a, 7.5, 8.5));
    expectMix(editor, quiet(1), during(a, 0, 2.5), faded, during(a, 8.5, 11), during(a, 3, 12));
  });

  it('trims overlapping clips to a join', async () => {
    const { editor, takes, say } = await programme(4);
    const [a] = takes;
    await say('split 2; clip move 1; crossfade --balance 0');
    expect(clipsOf(editor)).toEqual(['a 0-1.5', 'a 2 1.5-3']);
    expectMix(editor, during(a, 0, 1), blend(during(a, 1, 2), during(a, 2, 3)), during(a, 3, 4));
  });

  it('changes its length, place and balance afterwards, and can be removed', async () => {
    const { editor, takes, say } = await programme(8);
    const [a] = takes;
    await say('select 3 4; delete; crossfade; crossfade length 0.5; crossfade longer; crossfade balance 0');
    expect(await say('crossfade move -1')).toBe('Crossfade 1 second, 0:01.500 to 0:02.500, gain-balanced');
    expectMix(editor, during(a, 0, 1.5), blend(during(a, 1.5, 2.5), during(a, 2.5, 3.5)), during(a, 3.5, 8));
    await say('crossfade remove');
    expectMix(editor, during(a, 0, 2), during(a, 3, 8));
  });

  it('says so when too little audio is hidden, and refuses when there is none', async () => {
    const { editor, say } = await programme(2);
    await say('clip duplicate');
    await expectRefusal(editor, 'select 1.5 2.5; crossfade', 'Too little audio');
    await expectRefusal(editor, 'select 0.5 1; crossfade', 'no join, overlap or cut');
    await say('goto 2; clip start +0.25');
    const { words, warning } = await run(editor, 'select 1.5 2.5; crossfade');
    expect(words).toMatch(/^Crossfade 0.25 seconds/);
    expect(warning).toMatch(/0.25 seconds of 0.5 seconds before the join and 0 seconds of 0.5 seconds after/);
  });
});

describe('freeze', () => {
  it('renders the whole of a fade that it touches, and thaw brings it back wherever it has gone', async () => {
    const { editor, say } = await programme(8);
    await say('select 3 4; delete; crossfade 1');
    const [clips, mix] = [clipsOf(editor), samplesOf(editor)];
    expect(await say('select 3 5; freeze')).toBe('Froze 2.5 seconds, 0:02.500 to 0:05.000');
    expect(difference(samplesOf(editor), mix)).toBeLessThan(1e-7);
    await say('goto 0; insert silence 1; goto 4; thaw; select 0 1; delete');
    expect(clipsOf(editor)).toEqual(clips);
    expectMix(editor, mix);
    await expectRefusal(editor, 'thaw', 'No frozen clip');
  });
});

it.each([
  ['a constant', () => 0.5],
  ['a tone', (frame) => Math.round(9000 * Math.sin((frame % 16) * (Math.PI / 8))) / 32768],
])('a crossfade finds a cut of whole cycles in %s, and keeps the level', async (_, sampleAt) => {
  const samples = Float64Array.from({ length: 6 * RATE }, (_, frame) => sampleAt(frame));
  const editor = await openEditor(recording('a', samples));
  await expectRefusal(editor, 'select 1.5 2.5; crossfade', 'no join');
  expect((await run(editor, 'select 2 3; delete; select 1.5 2.5; crossfade --balance 0')).words).toContain('1 second');
  expectMix(editor, during(samples, 0, 5));
});
