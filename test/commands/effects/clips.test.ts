import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { clockOriginOf } from '../../../src/analysis/index.ts';
import { gainAt, itemsOf, timelineOf, withTrack } from '../../../src/project/index.ts';
import { decibels, difference, noise, scratchFolder, sine, writeWav } from '../../support/audio.ts';
import { openEditor, run, samplesOf } from '../../support/editor.ts';
import { channelOf, levelAt, middle, nullDb, peak, pitchOf, rmsDb } from '../../support/signal.ts';
import { editorOn, mixAfter, RATE } from './support.ts';

/** Two clips with a crossfade, a gap, and two that overlap, one of them with its channels swapped. */
async function arranged(samples = noise(2 * 9000, 'f32', 1, 0.5)) {
  const editor = await editorOn(samples, { channels: 2 });
  const [{ sequence }] = itemsOf(editor.track.clips);
  const clips = [
    { name: 'a', offset: 100, position: 200, frames: 1800, fadeIn: { frames: 500, shape: 'linear' } },
    {
      name: 'b',
      offset: 4000,
      position: 2000,
      frames: 2000,
      crossfade: { beforeFrames: 300, afterFrames: 100, balance: 1 },
    },
    { name: 'c', offset: 0, position: 5000, frames: 2000, fadeOut: { frames: 400, shape: 's-curve' } },
    { name: 'd', offset: 7000, position: 6000, frames: 2000, routing: [1, 0] },
  ];
  editor.commit(
    'arranging',
    withTrack(editor.project, 0, { clips: timelineOf(clips.map((clip) => ({ ...clip, sequence }))) }),
  );
  return editor;
}

const shapeOf = (editor) => itemsOf(editor.track.clips).map(({ sequence, offset, ...shape }) => shape);
const placesOf = (line) =>
  itemsOf(line).map(({ position, frames }) => (frames ? [position, position + frames] : position));

describe('an effect over several clips', () => {
  it('changes what is heard in any range, and no name, edge, fade or gap', async () => {
    const editor = await arranged();
    const [before, shape] = [samplesOf(editor), shapeOf(editor)];
    const edge = fc.constantFrom(0, 300, 1700, 1800, 2000, 2050, 2100, 4500, 6500, 8000);
    const check = async (edges) => {
      const [from, to] = edges.toSorted((a, b) => a - b);
      await run(editor, `select ${from}smp ${to}smp; gain 50%`);
      const [samples, shaped] = [samplesOf(editor), shapeOf(editor)];
      await run(editor, 'undo');
      expect(
        difference(
          samples,
          before.map((x, i) => (i >= 2 * from && i < 2 * to ? x / 2 : x)),
        ),
      ).toBe(0);
      expect(shaped).toEqual(shape);
    };
    const examples = [[[1700, 1800]], [[2050, 6500]], [[0, 8000]]];
    await fc.assert(fc.asyncProperty(fc.uniqueArray(edge, { minLength: 2, maxLength: 2 }), check), {
      numRuns: 12,
      examples,
    });
  });

  it('runs on through a split as if it were not there', async () => {
    const samples = noise(4 * RATE, 'f32');
    expect(await mixAfter('goto 1.3; split; lowpass 200', samples)).toEqual(await mixAfter('lowpass 200', samples));
  });

  it('reverses what is heard, with its fades and gaps', async () => {
    const editor = await arranged();
    const before = channelOf(samplesOf(editor), 2, 0);
    await run(editor, 'reverse');
    expect(nullDb(channelOf(samplesOf(editor), 2, 0), before.reverse().subarray(0, 7800))).toBeLessThan(-250);
  });

  it('limits and normalizes their sum', async () => {
    const editor = await arranged();
    await run(editor, 'limit 25%');
    expect(peak(samplesOf(editor))).toBeCloseTo(0.25, 6);
    await run(editor, 'undo; normalize -3');
    expect(decibels(peak(samplesOf(editor)))).toBeCloseTo(-3, 5);
  });

  it('stretches their edges and fades with them', async () => {
    const editor = await arranged();
    await run(editor, 'select 0 6000smp; stretch 200');
    expect(placesOf(editor.track.clips)).toEqual([
      [400, 4000],
      [4000, 8000],
      [10_000, 13_000],
      [12_000, 14_000],
    ]);
    const [a, b, c] = shapeOf(editor);
    expect([a.fadeIn.frames, b.crossfade.beforeFrames, c.fadeOut.frames]).toEqual([1000, 600, 400]);
    const before = samplesOf(await arranged());
    expect(samplesOf(editor).subarray(2 * 12_000)).toEqual(before.subarray(2 * 6000));
  });

  it('gives an outside program what is heard', async () => {
    const editor = await arranged();
    const before = samplesOf(editor);
    await run(editor, 'pipe cat');
    expect(nullDb(samplesOf(editor), before)).toBeLessThan(-135);
  });

  it('refuses a gap', async () => {
    await expect(run(await arranged(), 'select 4100smp 4900smp; invert')).rejects.toThrow('only a gap');
  });
});

describe('a change of length', () => {
  const tone = sine(4 * RATE, 440, RATE);
  const marks =
    'goto 0.5; marker add; goto 1.5; marker add; select 2 3.5; marker add; envelope add 2 -6; envelope add 4 0';

  it.each([
    ['stretch 150', 440, [0.5, 1.75, [2.5, 4.5]], [2.5, 5]],
    ['varispeed 2x', 880, [0.5, 1.25, [1.5, 2.5]], [1.5, 3]],
    ['stretch curve 0%=100 100%=300', 440, [0.5, 1.625, [2.5, 5.5]], [2.5, 6]],
  ])('by %s takes markers and envelope points along', async (line, frequencyHz, markers, points) => {
    const editor = await editorOn(tone);
    await run(editor, `${marks}; select 1 3; ${line}`);
    const inFrames = (value) => (Array.isArray(value) ? value.map(inFrames) : value * RATE);
    expect(placesOf(editor.project.markers)).toEqual(inFrames(markers));
    expect(placesOf(editor.track.envelope.points)).toEqual(expect.arrayContaining(inFrames(points)));
    // The selection ended halfway up the ramp.
    expect(gainAt(editor.track.envelope, (points[1] - 1) * RATE)).toBeCloseTo((1 + 10 ** (-6 / 20)) / 2, 9);
    expect(editor.frames).toBe(points[1] * RATE);
    expect(pitchOf(samplesOf(editor).subarray(1.2 * RATE, 1.8 * RATE), RATE)).toBeCloseTo(frequencyHz, 1);
  });

  it.each(['stretch 137', 'stretch 61', 'pitch 1'])('by %s leaves no click at either end', async (line) => {
    const out = await mixAfter(`select 1.003 3.001; ${line}`, sine(4 * RATE, 100, RATE));
    const steps = out.subarray(1).map((x, i) => x - out[i]);
    expect(peak(steps)).toBeLessThan(2 * 0.5 * ((2 * Math.PI * 100) / RATE));
  });

  it('by resample keeps the time of day', async () => {
    const editor = await editorOn(tone);
    editor.commit('dating', { ...editor.project, metadata: { tags: {}, timeReference: 3600 * RATE } });
    await run(editor, 'select 0 1; delete; resample 48k');
    expect(clockOriginOf(editor.project)).toBe(3601 * 48000);
  });

  it('by resample keeps every time in seconds, in every track, and is undone', async () => {
    const editor = await openEditor([writeWav(tone), writeWav(new Float64Array(RATE))]);
    const before = samplesOf(editor);
    await run(editor, 'goto 2; marker add; select 0 1; resample 44.1k');
    expect([editor.project.sampleRate, editor.place.cursor % 44100, placesOf(editor.project.markers)]).toEqual([
      44100,
      0,
      [88200],
    ]);
    expect(editor.project.tracks.map(({ clips }) => placesOf(clips))).toEqual([[[0, 176_400]], [[0, 44100]]]);
    expect(nullDb(middle(samplesOf(editor)), middle(sine(176_400, 440, 44100)))).toBeLessThan(-85);
    await run(editor, 'undo');
    expect([editor.project.sampleRate, samplesOf(editor)]).toEqual([RATE, before]);
  });

  it('by resample is saved, and undone after reopening', async () => {
    const [editor, path] = [await editorOn(tone), join(scratchFolder(), 'tone.trimbin')];
    const before = samplesOf(editor);
    await run(editor, `resample 11025; select 1 1.01; delete; save ${path}`);
    const resampled = samplesOf(editor);
    editor.close();
    const reopened = await openEditor(path);
    expect([reopened.project.sampleRate, difference(samplesOf(reopened), resampled)]).toEqual([11025, 0]);
    await run(reopened, 'undo 2');
    expect([reopened.project.sampleRate, difference(samplesOf(reopened), before)]).toEqual([RATE, 0]);
  });

  it('by resample sets the rate of an empty project', async () => {
    const editor = await openEditor([]);
    await run(editor, 'resample 22050; generate silence 1');
    expect(editor.frames).toBe(22050);
  });

  it('by generate inserts at the cursor, or replaces the selection', async () => {
    const editor = await editorOn(new Float64Array(2 * RATE).fill(0.25));
    await run(
      editor,
      'goto 1; generate sine 0.5 --freq 100 --level 50%; generate silence 1; select 0 0.5; generate silence 1smp',
    );
    const expected = [
      0,
      ...Array(RATE / 2).fill(0.25),
      ...sine(RATE / 2, 100, RATE),
      ...Array(RATE).fill(0),
      ...Array(RATE).fill(0.25),
    ];
    expect(nullDb(samplesOf(editor), expected)).toBeLessThan(-140);
  });
});

describe('the command', () => {
  const tones = (...frequencies) => {
    const rows = frequencies.map((frequencyHz) => sine(2 * RATE, frequencyHz, RATE, 0.1));
    return rows[0].map((_, i) => rows.reduce((sum, row) => sum + row[i], 0));
  };

  it.each([
    ['fourier lowpass 1k', [0, 0, -100]],
    ['fourier highpass 1k --window blackman', [-100, -100, 0]],
    ['fourier bandpass 500 1k --size 1024', [-100, 0, -100]],
    ['fourier bandstop 500 1k --size 1024 --overlap 8', [0, -100, 0]],
    ['fourier curve 2800=-12 "175=12,0 100=12" --size 4096', [12, 0, -12]],
    ['sweep highpass 0%=700', [-100, -6, 0]],
    ['chebyshev highpass 700 --poles 20 --ripple 0', [-100, -3, 0]],
    ['dehum 175 --harmonics 4 --width 8', [-100, -100, 0]],
  ])('%s gives three tones their levels', async (line, expected) => {
    const out = middle(await mixAfter(line, tones(175, 700, 2800)));
    [175, 700, 2800].forEach((frequencyHz, i) => {
      expect(Math.abs(Math.max(-100, levelAt(out, frequencyHz, RATE) + 20) - expected[i])).toBeLessThan(0.25);
    });
  });

  it('sweep lowpass lets a tone in as the cutoff passes it', async () => {
    const out = await mixAfter('sweep lowpass 0=250 end=4k', tones(1000));
    const levels = [0.4, 1, 1.6].map(
      (seconds) => rmsDb(out.subarray(seconds * RATE - 80, seconds * RATE + 80)) - rmsDb(tones(1000)),
    );
    expect(levels.map((level) => Math.round(Math.max(-90, level)) + 0)).toEqual([-90, -6, 0]);
  });

  it('pitch moves a tone by semitones', async () => {
    expect(pitchOf(middle(await mixAfter('pitch -7', tones(600))), RATE)).toBeCloseTo(600 * 2 ** (-7 / 12), 1);
  });

  it('fade-out ends on silence', async () => {
    expect([...(await mixAfter('fade-out', new Float64Array(4).fill(1)))]).toEqual([0.75, 0.5, 0.25, 0]);
  });

  it('remove-dc centres each channel by itself', async () => {
    const out = await mixAfter('remove-dc', Float64Array.of(0.5, -0.25, 0.25, -0.75), { channels: 2 });
    expect([...out]).toEqual([0.125, 0.25, -0.125, -0.25]);
  });

  it('denoise goes by the noise of each channel', async () => {
    const hiss = noise(2 * 3 * RATE, 'f32').map((x, i) => x * (i % 2 ? 0.1 : 0.001));
    const out = await mixAfter('select 0 1; noise sample; denoise 15', hiss, { channels: 2 });
    for (const channel of [0, 1])
      expect(rmsDb(channelOf(out, 2, channel)) - rmsDb(channelOf(hiss, 2, channel))).toBeCloseTo(-15, 0);
  });

  it('generate noise says its seed, and makes the same noise from it', async () => {
    const editor = await openEditor([]);
    const [, seed] = /seed (\d+)/.exec((await run(editor, 'generate noise 1000smp --level 0')).words);
    await run(
      editor,
      `generate noise 1000smp --level 0 --seed ${seed}; generate noise 1000smp --level 0 --seed 1${seed}`,
    );
    const [first, same, other] = [0, 1000, 2000].map((from) => samplesOf(editor).subarray(from, from + 1000));
    expect(same).toEqual(first);
    expect(difference(other, first)).toBeGreaterThan(1);
  });
});
