import { describe, expect, it } from 'vitest';
import { gainAt, itemsOf } from '../../src/project/index.ts';
import { difference } from '../support/audio.ts';
import { run, samplesOf } from '../support/editor.ts';
import { clipsOf, during, expectMix, expectRefusal, markersOf, programme, quiet, RATE, sum } from './programme.ts';

describe('an edit across tracks', () => {
  it('keeps them in step, with their markers and envelopes, and leaves other tracks alone', async () => {
    const { editor, say } = await programme(6, 5, 6);
    await say('goto 4; marker add late; track 2; envelope add 4 100%; select tracks 1 2; select 1 3');
    expect(await say('cut')).toBe('Cut 2 seconds across 2 tracks');
    expect([0, 1, 2].flatMap((track) => clipsOf(editor, track))).toEqual(['a 0-4', 'b 0-3', 'c 0-6']);
    expect(markersOf(editor)).toEqual(['late 2']);
    expect(itemsOf(editor.project.tracks[1].envelope.points)).toEqual([{ position: 2 * RATE, gain: 1 }]);
  });

  it('pastes with the timing that was copied, gaps included, from the current track down', async () => {
    const { editor, takes, say } = await programme(4, 1);
    await say(
      'track 2; clip move 2; select tracks all; select 1 4; copy; track 1; select tracks none; goto end; paste',
    );
    const before = sum(takes[0], [...quiet(2), ...takes[1]]);
    expectMix(editor, before, before.slice(RATE));
    await expectRefusal(editor, 'track 2; paste', 'holds 2 tracks');
  });

  it('may reach past the end of a shorter track, but not lie wholly past it', async () => {
    const { editor, say } = await programme(6, 2);
    await say('track 2; select 1 5; delete');
    expect(clipsOf(editor, 1)).toEqual(['b 0-1']);
    await expectRefusal(editor, 'select 3 4; delete', 'past the end of b');
  });

  it('moves no marker when it is to one track among others', async () => {
    const { editor, say } = await programme(6, 6);
    await say('goto 4; marker add late; select 1 2; delete');
    expect(markersOf(editor)).toEqual(['late 4']);
  });
});

describe('markers in an edit', () => {
  it('travel with audio that is cut and pasted, but are not copied', async () => {
    const { editor, say } = await programme(6);
    await say('goto 1.5; marker add in; select 1 2; cut; goto 3; paste; select 3 4; copy; goto 0; paste');
    expect(markersOf(editor)).toEqual(['in 4.5']);
  });

  it('go with what a trim takes away', async () => {
    const { editor, say } = await programme(6);
    await say('marker add one; goto 2; marker add two; goto 4; marker add three; select 2 4; trim');
    expect(markersOf(editor)).toEqual(['two 0']);
  });
});

describe('with ripple off', () => {
  it('a cut leaves a gap, a paste overwrites, a trim stays in place, and no marker moves', async () => {
    const { editor, takes, say } = await programme(6);
    const [a] = takes;
    expect(await say('goto 5; marker add m; ripple')).toMatch(/^Ripple off/);
    expect(await say('select 1 2; cut')).toBe('Cut 1 second, leaving a gap');
    await say('goto 3; paste; select 0.5 5; trim');
    expectMix(editor, quiet(0.5), during(a, 0.5, 1), quiet(1), during(a, 2, 3), during(a, 1, 2), during(a, 4, 5));
    expect(markersOf(editor)).toEqual(['m 5']);
  });
});

describe('insert silence', () => {
  it('opens a gap that writes nothing, and at the end makes the project longer', async () => {
    const { editor, takes, say } = await programme(2);
    await say('goto 1; insert silence 0.5; goto end; insert silence 1');
    expectMix(editor, during(takes[0], 0, 1), quiet(0.5), during(takes[0], 1, 2), quiet(1));
    expect(editor.work.store.written).toBe(0);
  });
});

describe('named clipboards', () => {
  it('each keep their own audio', async () => {
    const { editor, takes, say } = await programme(3);
    await say(
      'select 0 1; copy Sting; select 1 2; copy; select 2 3; cut "the end"; goto 0; paste "the end"; paste sting; paste',
    );
    expectMix(editor, during(takes[0], 2, 3), during(takes[0], 0, 2), during(takes[0], 0, 2));
    const { rows } = (await run(editor, 'clipboards')).list;
    expect(rows.map((row) => row.run)).toEqual(['paste sting', 'paste ""', 'paste "the end"']);
    await expectRefusal(editor, 'paste stinf', 'did you mean sting');
  });
});

describe('splice-fade', () => {
  it('gives a cut a crossfade, and changes nothing outside it', async () => {
    const { editor, takes, say } = await programme(4);
    await say('set splice-fade 10ms; select 1 2; delete');
    const [mix, plain] = [samplesOf(editor), [...during(takes[0], 0, 1), ...during(takes[0], 2, 4)]];
    const changed = plain.flatMap((sample, frame) => (sample === mix[frame] ? [] : [frame]));
    expect([changed[0], changed.at(-1)]).toEqual([RATE - 40, RATE + 39]);
  });

  it('fades the edges of a gap', async () => {
    const { editor, takes, say } = await programme(4);
    await say('set splice-fade 10ms; ripple off; select 1 2; delete');
    const rising = during(takes[0], 2, 2.01).map((sample, frame) => (sample * frame) / 80);
    expect(difference(during(samplesOf(editor), 2, 2.01), rising)).toBeLessThan(1e-12);
  });
});

describe('envelope duck', () => {
  const levels = ({ track }, times) => times.map((time) => Number(gainAt(track.envelope, time * RATE).toFixed(3)));

  it('scales the level that is there over the selection, with a ramp on each side', async () => {
    const { editor, say } = await programme(10);
    await say('envelope add 0 80%; select 2 6; envelope duck 25% --ramp 1');
    expect(levels(editor, [1, 1.5, 2, 4, 6, 6.5, 7, 9])).toEqual([0.8, 0.5, 0.2, 0.2, 0.2, 0.5, 0.8, 0.8]);
  });

  it('has no ramp beyond the ends of the project', async () => {
    const { editor, say } = await programme(2);
    await say('select all; envelope duck 50%');
    expect(itemsOf(editor.track.envelope.points)).toEqual(
      [0, 2 * RATE - 1].map((position) => ({ position, gain: 0.5 })),
    );
  });
});
