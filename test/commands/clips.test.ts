import { describe, expect, it, vi } from 'vitest';
import { clipsOf, during, expectMix, expectRefusal, markersOf, programme, quiet, sum } from './programme.ts';

describe('clips', () => {
  it('split and join without a change in sound', async () => {
    const { editor, takes, say } = await programme(6);
    await say('select 1 3; split; goto 5; split');
    expect(clipsOf(editor)).toEqual(['a 0-1', 'a 2 1-3', 'a 3 3-5', 'a 4 5-6']);
    await expectRefusal(editor, 'split', 'Nothing to split');
    await say('join; select all; join');
    expect([clipsOf(editor), editor.work.store.written]).toEqual([['a 0-6'], 0]);
    expectMix(editor, takes[0]);
  });

  it('join across a gap, but not where they overlap', async () => {
    const { editor, takes, say } = await programme(2);
    await say('split 1; clip move 0.5');
    await expectRefusal(editor, 'select all; join', 'overlap');
    await say('undo; clip move 2; select all; join');
    expectMix(editor, during(takes[0], 0, 1), quiet(1), during(takes[0], 1, 2));
  });

  it('are announced as the user steps through them and their edges', async () => {
    const { editor, say } = await programme(6);
    await say('split 2; clip rename The intro; clip move 3; goto 0');
    expect(await say('clip next')).toBe('clip 2 of 2, The intro, 4 seconds');
    expect(await say('clip info')).toBe(
      'clip 2 of 2, The intro, 4 seconds, 0:03.000 to 0:07.000, 2 seconds hidden before',
    );
    expect(await say('edge previous')).toBe('End of a, 0:02.000');
    expect(await say('edge next 9')).toBe('End of The intro, 0:07.000');
    await expectRefusal(editor, 'clip next', 'No later clip');
  });

  it('move and go by the cursor while others stay put, and mix where they overlap', async () => {
    const { editor, takes, say } = await programme(3);
    await say('split 1; split 2; clip move 0.5; goto 1.75; clip delete');
    expectMix(editor, sum(during(takes[0], 0, 1), [...quiet(0.5), ...during(takes[0], 2, 3)]));
    await expectRefusal(editor, 'clip move soon', 'soon is not a time');
  });

  it('keep their spacing when moved together, and stop together at zero', async () => {
    const { editor, say } = await programme(6, 6);
    await say('split 2; track 2; split 3; clip select; track 1; clip select; clip move 4');
    expect([clipsOf(editor)[1], clipsOf(editor, 1)[1]]).toEqual(['a 2 4-8', 'b 2 5-8']);
    expect(await say('nudge left 10')).toMatch(/stopped at the start/);
    expect([clipsOf(editor)[1], clipsOf(editor, 1)[1]]).toEqual(['a 2 0-4', 'b 2 1-4']);
  });

  it('are told apart where they start on the same frame', async () => {
    const { editor, say } = await programme(3);
    await say('split 2; clip move 0; clip previous; clip move 5');
    expect(clipsOf(editor)).toEqual(['a 2 0-1', 'a 5-7']);
  });

  it('duplicate, and move between tracks with the user following', async () => {
    const { editor, takes, say } = await programme(1, 1);
    expect(await say('clip duplicate; clip down')).toBe('Moved to b, a 2');
    expectMix(editor, sum(...takes), takes[0]);
    await expectRefusal(editor, 'clip down', 'no track below');
  });
});

describe('a nudge', () => {
  it('stays with its clip while that passes over another', async () => {
    const { editor, say } = await programme(4);
    await say('split 1; clip previous; nudge right; nudge right; nudge right; nudge right; nudge right');
    expect(clipsOf(editor)).toEqual(['a 2 1-4', 'a 5-6']);
  });

  it('snaps to markers and to edges in any track, unless that is switched off', async () => {
    const { editor, say } = await programme(1, 1.75);
    expect(await say('goto 0.25; marker add m; nudge right')).toBe('Moved to 0:00.250, a, snapped');
    expect(await say('nudge right')).toBe('Moved to 0:00.750, a, snapped');
    await say('set snapping off; nudge right; clip move 2.1 --snap');
    expect(clipsOf(editor)).toEqual(['a 1.75-2.75']);
  });

  it('trims an edge in and pulls it out again, as far as there is audio', async () => {
    const { editor, takes, say } = await programme(4);
    await say('handle start; nudge right 2; handle next; nudge left');
    expectMix(editor, quiet(2), during(takes[0], 2, 3));
    expect(await say('nudge right 5')).toBe('Ends 1 second later, as far as it goes, a now 2 seconds');
    await expectRefusal(editor, 'nudge right', 'no more audio is hidden after a');
    await say('clip start -1.5');
    expectMix(editor, quiet(0.5), during(takes[0], 0.5, 4));
  });

  it('slides a join, so that one side gains what the other loses', async () => {
    const { editor, takes, say } = await programme(6);
    await say('split 2; select 2 3; delete');
    expect(await say('handle join; nudge right')).toBe('Join at 0:03.000, 1 second later');
    expectMix(editor, during(takes[0], 0, 3), during(takes[0], 4, 6));
    await say('slide 0.5');
    expectMix(editor, during(takes[0], 0, 0.5), during(takes[0], 1.5, 6));
  });

  it('keeps a join shut in all selected tracks when it trims there, or with ripple off opens it', async () => {
    const { editor, takes, say } = await programme(6, 6);
    const both = Float64Array.from(sum(...takes));
    await say('goto 5; marker add m; select tracks all; split 3; handle start; nudge right');
    expectMix(editor, during(both, 0, 3), during(both, 4, 6));
    await say('clip previous; handle end; nudge right 2');
    expectMix(editor, during(both, 0, 5), during(both, 4, 6));
    expect(markersOf(editor)).toEqual(['m 6']);
    await say('ripple off; nudge left');
    expectMix(editor, during(both, 0, 4), quiet(1), during(both, 4, 6));
  });

  it('plays the join once when a held key comes to rest', async () => {
    const { editor, say } = await programme(6);
    editor.frontEnd = { kind: 'speech', keysOf: () => [] };
    const play = vi.spyOn(editor.playback, 'play').mockResolvedValue(undefined);
    await say('set audition on; step 100ms; split 3; handle join; nudge right; nudge right; nudge right');
    await vi.waitFor(() => expect(play.mock.calls).toEqual([[{ from: 18_400, to: 34_400 }]]));
  });
});
