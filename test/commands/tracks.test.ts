import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { chunk, difference, fmtChunk, noise, pcmBytes, riff, sine } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';
import {
  clipsOf,
  during,
  expectMix,
  expectRefusal,
  markersOf,
  programme,
  quiet,
  RATE,
  recording,
  sum,
} from './programme.ts';

const namesOf = ({ project }, indices = project.tracks.keys()) =>
  [...indices].map((index) => project.tracks[index].name);

describe('tracks', () => {
  it("are found by a name without its file's ending, unless one has that very name", async () => {
    const { say } = await programme(1, 1, 1);
    await say('track rename Guest.wav; track 2; track rename host.wav; track 3; track rename host');
    expect([await say('track guest'), await say('track host')]).toEqual([
      'Guest.wav, track 1 of 3',
      'host, track 3 of 3',
    ]);
  });

  it('are panned in steps as far as a side, and by the spelling that the screen shows', async () => {
    const { editor, say } = await programme(1);
    expect(await say('track pan L20; track steer right 2')).toBe('Pan centre, a');
    expect(await say('track steer right 12')).toBe('Pan 100% right, a');
    await expectRefusal(editor, 'track steer right', 'fully right already');
  });

  it('say their name and state as the user goes through them', async () => {
    const { editor, say } = await programme(1, 1, 1);
    await say('track 2; track mute; track 3; track solo; track 1');
    expect(await say('track next')).toBe('b muted, track 2 of 3');
    expect(await say('track next 5')).toBe('c solo, track 3 of 3');
    expect(await say('track A')).toBe('a not heard, track 1 of 3');
    await expectRefusal(editor, 'track 4', 'there are 3 tracks');
  });

  it('are mixed by their gain, pan, mute and solo, each of which is one step to undo', async () => {
    const { editor, takes, say } = await programme(1, 1);
    await say('track gain 50%; track 2; track mute');
    expectMix(
      editor,
      takes[0].map((sample) => sample / 2),
    );
    await say('undo; track pan 1; track solo');
    expectMix(
      editor,
      [...takes[1]].flatMap((sample) => [0, sample]),
    );
    await say('undo 3');
    expectMix(editor, sum(...takes));
    expect(await say('track quieter 3; track louder')).toBe('Gain -2 dB, b');
    await expectRefusal(editor, 'track pan 2', 'from -1, left, to 1, right');
  });

  it('stay selected when the user moves on or through them', async () => {
    const { editor, say } = await programme(1, 1, 1, 1);
    await say('track select; track next; track select; track next 2');
    expect(namesOf(editor, editor.tracks)).toEqual(['a', 'b', 'd']);
    await say('track 2; track 3');
    expect(namesOf(editor, editor.tracks)).toEqual(['a', 'b', 'c']);
    await say('track 1; track select; track 2');
    expect(namesOf(editor, editor.tracks)).toEqual(['b']);
  });

  it('take their selection, folding and selected clips along when others are moved or deleted', async () => {
    const { editor, say } = await programme(1, 1, 1, 1);
    await say('track 2; fold; track 3; track select; track 4; clip select; track up 3; track 2; track delete');
    expect(namesOf(editor)).toEqual(['d', 'b', 'c']);
    const { view, otherTracks, clips } = editor.place;
    expect([view.folded, otherTracks, clips.map(({ track }) => track)].map((row) => namesOf(editor, row))).toEqual([
      ['b'],
      ['c'],
      ['d'],
    ]);
  });

  it('keep their selection and folding through an undo of that', async () => {
    const { editor, say } = await programme(1, 1, 1, 1);
    await say('track 2; fold; track 3; track select; track 1; track delete; track 3; track up 2; undo 2');
    const { view, otherTracks, track } = editor.place;
    expect([view.folded, otherTracks, [track]].map((row) => namesOf(editor, row))).toEqual([['b'], ['c'], ['d']]);
  });

  it('are all let go by cancel', async () => {
    const { editor, say } = await programme(1, 1, 1);
    await say('select tracks all; cancel; track next');
    expect(editor.tracks).toEqual([1]);
  });

  it('can be added and renamed, and the last cannot be deleted', async () => {
    const { editor, say } = await programme(1);
    expect(await say('track add')).toBe('Added Track 2, track 2 of 2, mono');
    await say('track rename Music bed; track 1; track delete');
    expect(namesOf(editor)).toEqual(['Music bed']);
    await expectRefusal(editor, 'track delete', 'only track');
  });

  it('slip against each other', async () => {
    const { editor, takes, say } = await programme(2, 2);
    await say('slip 0.5; track 2; slip -250ms');
    expectMix(editor, sum([...quiet(0.5), ...takes[0]], during(takes[1], 0.25, 2)));
    await expectRefusal(editor, 'slip -3', 'push all of b');
  });
});

describe('channels', () => {
  it.each([
    [
      'select 0 1; copy; track delete; select none; goto 1; paste',
      'Pasted 1 second, now 2 seconds long, mono now stereo',
    ],
    ['clip move 1; clip up', 'Moved to mono, stereo, mono now stereo'],
  ])('are added to a track that is too narrow for %s, and it sounds as before', async (line, words) => {
    const [mono, stereo] = [noise(RATE), noise(2 * RATE, 's16', 2)];
    const editor = await openEditor([recording('mono', mono), recording('stereo', stereo, { channels: 2 })]);
    expect((await run(editor, `track 2; ${line}`)).words).toBe(words);
    expectMix(
      editor,
      [...mono].flatMap((sample) => [sample, sample]),
      stereo,
    );
  });

  it('split without a block written or a sample changed, and join again after one has slipped', async () => {
    const samples = noise(2 * RATE);
    const editor = await openEditor(recording('pair', samples, { channels: 2 }));
    await run(editor, 'split channels');
    expect([namesOf(editor), difference(samplesOf(editor), samples)]).toEqual([['pair left', 'pair right'], 0]);
    await run(editor, 'track 2; slip 3smp; track 1; join channels');
    const slipped = [...samples, 0, 0, 0, 0, 0, 0].map((sample, index) =>
      index % 2 === 0 ? sample : (samples[index - 6] ?? 0),
    );
    expectMix(editor, slipped);
    await run(editor, 'slip 3smp --channel 1');
    expectMix(editor, Array(6).fill(0), samples);
    expect([namesOf(editor), editor.work.store.written]).toEqual([['pair'], 0]);
  });
});

describe('import', () => {
  it('adds a track at the cursor, in place, and makes it current', async () => {
    const { editor, takes, say } = await programme(2);
    const more = noise(RATE, 's24', 9, 0.25);
    await say(`goto 1.5; import ${recording('more', more, { format: 's24' })}`);
    expectMix(editor, sum(takes[0], [...quiet(1.5), ...more]));
    expect([editor.track.name, editor.project.format, editor.work.store.written]).toEqual(['more', 's24', 0]);
  });

  it('converts another rate, with the markers of the file', async () => {
    const { editor, say } = await programme(1);
    const cue = Buffer.alloc(28);
    for (const [at, value] of [
      [0, 1],
      [4, 1],
      [8, 22050],
      [24, 22050],
    ])
      cue.writeUInt32LE(value, at);
    cue.write('data', 12);
    const path = recording('tone', []);
    writeFileSync(
      path,
      riff(fmtChunk({ rate: 44100 }), chunk('data', pcmBytes(sine(44100, 440, 44100), 's16')), chunk('cue ', cue)),
    );
    expect(await say(`track mute; goto 1; import ${path}`)).toMatch(/converted from 44.1 kHz$/);
    expect(clipsOf(editor, 1)).toEqual(['tone 1-2']);
    expect(difference(during(samplesOf(editor), 1.1, 1.9), during(sine(RATE, 440, RATE), 0.1, 0.9))).toBeLessThan(1e-3);
    expect(markersOf(editor)).toEqual([expect.stringMatching(/ 1\.5$/)]);
  });

  it('gives a blank project the shape of the file', async () => {
    const samples = noise(2000);
    const editor = await openEditor([]);
    await run(editor, `import ${recording('first', samples, { channels: 2, rate: 22050 })}`);
    expect(editor.project).toMatchObject({
      sampleRate: 22050,
      format: 's16',
      tracks: [{ name: 'first', channels: 2 }],
    });
    expectMix(editor, samples);
  });

  it.skipIf(lacks('ffmpeg'))('widens the sample format for a lossless file, but not for a lossy one', async () => {
    const { editor, say } = await programme(1);
    const path = recording('bed.wav', noise(RATE, 's24'), { format: 's24' });
    output('ffmpeg', '-v', 'error', '-i', path, `${path}.mp3`);
    await say(`import ${path}.mp3`);
    expect(editor.project.format).toBe('s16');
    await say(`import ${path}`);
    expect(editor.project.format).toBe('s24');
  });

  it('refuses a file that is not there', async () => {
    await expectRefusal((await programme(1)).editor, 'import nowhere.wav', 'nowhere.wav: no such file');
  });
});
