import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { noise, rms, scratchFolder, seeded, sine, writeWav } from '../../support/audio.ts';
import { openEditor, run, samplesOf } from '../../support/editor.ts';
import { partial, pitchOf } from '../../support/signal.ts';
import { RATE, speech, TEXT, talking, textOf, whisperFile, wordsOf } from './support.ts';

const say = async (editor, line) => (await run(editor, line)).words;

/** Each word lies over its own tone. */
async function expectOnTheirSound(editor, said, pitch = 1) {
  const [samples, rate] = [samplesOf(editor), editor.project.sampleRate];
  for (const { word, start, end } of await wordsOf(editor)) {
    const [from, to] = [0.7 * start + 0.3 * end, 0.3 * start + 0.7 * end].map((seconds) => Math.round(seconds * rate));
    const heard = pitchOf(samples.subarray(from, to), rate) / pitch;
    expect(said.words.find(({ hertz }) => Math.abs(hertz - heard) < 45)?.word, `at ${start} s`).toBe(word);
  }
}

/** The words that can be heard, each with how much of it is there, by its energy. */
function heardIn(editor, said) {
  const samples = samplesOf(editor);
  const shares = said.words.map(({ word, hertz }) => {
    let energy = 0;
    for (let at = 0; at + 320 <= samples.length; at += 40)
      energy += partial(samples.subarray(at, at + 320), hertz, RATE).amplitude;
    return [word, energy / ((0.5 * 0.295 * RATE) / 40)];
  });
  return shares
    .map(([word, share]) => (share < 0.08 ? '' : Math.abs(share - 1) < 0.08 ? word : `${word}?${share}`))
    .filter(Boolean)
    .join(' ');
}

describe('words', () => {
  it('stay on their sound through any run of edits', async () => {
    const said = speech(Array.from({ length: 20 }, (_, at) => `w${at}`).join(' '));
    const editor = await talking(said);
    const random = seeded(7);
    const pick = (items) => items[Math.floor(random() * items.length)];
    await run(editor, 'select 0.4 0.86; copy');
    for (let step = 0; step < 25; step++) {
      const before = await wordsOf(editor);
      const first = Math.floor(random() * (before.length - 2));
      const [from, to] = [before[first].start - 0.05, before[first + 1].end + 0.05].map((time) =>
        Math.max(0, time).toFixed(3),
      );
      const names = before.map(({ word }) => word);
      await run(editor, `set splice-fade ${pick(['0', '10ms'])}`);
      const [line, expected] = pick([
        [`select ${from} ${to}; cut; goto 0; paste`, [...names.slice(first, first + 2), ...names.toSpliced(first, 2)]],
        [
          `select ${from} ${to}; copy; goto ${from}; paste`,
          names.toSpliced(first, 0, ...names.slice(first, first + 2)),
        ],
        [`select ${from} ${to}; ${pick(['delete', 'silence'])}`, names.toSpliced(first, 2)],
        [`select ${from} ${to}; ${pick(['gain -1dB', 'invert', 'freeze'])}`, names],
        [`goto ${(before[first].start + 0.1 + step / 1000).toFixed(3)}; split`, names],
        [`goto ${from}; insert silence 0.3`, names],
        [`select ${from} ${to}; delete; undo`, names],
      ]);
      await run(editor, `${line}; select none`);
      expect(
        (await wordsOf(editor)).map(({ word }) => word),
        line,
      ).toEqual(expected);
      await expectOnTheirSound(editor, said);
    }
  });

  it.each([
    ['stretch 150%', 1],
    ['varispeed 80%', 0.8],
    ['resample 11025', 1],
    ['highpass 100', 1],
    ['pitch 1', 2 ** (1 / 12)],
    ['reverse', 1],
    ['chain add highpass 100; chain apply', 1],
    ['master add highpass 100; master apply', 1],
    ['pipe cat', 1],
  ])('follow %s, and so do hidden ones', async (effect, pitch) => {
    const said = speech('a b c d e f g h');
    const editor = await talking(said);
    await run(editor, `set splice-fade 10ms; select 1.7 2.12; delete; select 0.86 2.96; trim; ${effect}`);
    expect((await textOf(editor)).split(' ').sort().join('')).toBe('bcefg');
    await expectOnTheirSound(editor, said, pitch);
    if (/apply|pipe/.test(effect)) return;
    await run(editor, 'goto 0; insert silence 2; goto 2.1; ripple off; clip start 1.2');
    expect(await wordsOf(editor)).toHaveLength(6);
    await expectOnTheirSound(editor, said, pitch);
  });

  it.each(['stretch 200%', 'stretch curve "0%=100% 100%=200%"', 'reverse'])('follow %s of a part', async (effect) => {
    const said = speech('a b c d e f g h');
    const editor = await talking(said);
    await run(editor, `select 1.28 2.54; ${effect}`);
    expect(await textOf(editor)).toBe(effect === 'reverse' ? 'a b e d c f g h' : 'a b c d e f g h');
    await expectOnTheirSound(editor, said);
  });

  it('come back from a plain cut that a crossfade has opened', async () => {
    const said = speech('a b c d e');
    const hiss = noise(said.samples.length, 's16', 1, 0.002);
    const editor = await talking({ ...said, path: writeWav(said.samples.map((sample, at) => sample + hiss[at])) });
    await run(
      editor,
      'select 0.9 1.75; delete; crossfade 10ms; ripple off; goto 1.2; clip delete; goto 0.5; clip end 1.7',
    );
    expect(await textOf(editor)).toBe('a b c');
    await expectOnTheirSound(editor, said);
  });

  it('come back when an edge is pulled out, also after saving', async () => {
    const editor = await talking();
    const path = join(scratchFolder(), 'a.trimbin');
    await run(editor, `select words 'went'; transcript correct drove; select 2.55 4.2; trim; save ${path}`);
    expect(await textOf(editor)).toBe('It was uh late.');
    editor.close();
    for (const withHistory of [true, false]) {
      if (!withHistory) rmSync(join(path, 'history'), { recursive: true });
      const again = await openEditor(path);
      await run(again, 'ripple off; insert silence 3; goto 1.6; clip next; clip start 1.6');
      expect(await textOf(again)).toBe('we drove home. It was uh late.');
      again.close();
    }
  });

  it.each(['0', '10ms'])('outlive the cutting of a click from their middle, with splice-fade %s', async (fade) => {
    const editor = await talking(speech('one two'));
    await run(editor, `set splice-fade ${fade}; select 0.64 0.66; delete`);
    expect(await wordsOf(editor)).toEqual([
      { word: 'one', start: 0.5, end: 0.78 },
      { word: 'two', start: 0.9, end: 1.2 },
    ]);
  });

  it('are corrected, split and merged', async () => {
    const editor = await talking(speech('gonna guess what now'));
    await run(editor, "transcript correct going to; select words 'guess what'; transcript correct Dashwood,");
    expect(await textOf(editor)).toBe('going to Dashwood, now');
    expect((await run(editor, 'select words dashwood')).data).toMatchObject({ start: 0.92 * RATE, end: 1.64 * RATE });
  });
});

describe('searching', () => {
  it('finds whole words, whatever their case and punctuation', async () => {
    const editor = await talking(speech('Um, umbrella uh-huh "Well-known" well known ÉTÉ it’s 我们 回家'));
    const counts = [];
    for (const phrase of ['um', 'uh', 'well known', 'wellknown', 'été', "IT'S", '我们回家']) {
      counts.push((await run(editor, `find words "${phrase}"`)).data.count);
    }
    expect(counts).toEqual([1, 0, 2, 1, 1, 1, 1]);
  });

  it('finds a phrase that a cut has made, among its neighbours', async () => {
    const editor = await talking();
    const { list } = await run(editor, "select words 'um we went'; delete; find words so home");
    expect(list.rows.map(({ text, data }) => [text, data.start])).toEqual([
      ['0:00.500\tSo, home. It was uh late.', 0.5 * RATE],
    ]);
    expect((await run(editor, 'find words late')).list.rows[0].text).toMatch(
      /\thome. It was uh late. Good night, um everyone.$/,
    );
  });

  it('selects one match after another, and goes round', async () => {
    const editor = await talking();
    expect(await say(editor, 'select words UM')).toBe('Selected um, 1 of 2, at 0:00.920');
    expect(await say(editor, 'select words um')).toBe('Selected um, 2 of 2, at 0:05.120');
    expect(await say(editor, 'next match')).toBe('Selected um, 1 of 2, gone round, at 0:00.920');
    await expect(run(editor, 'select words er')).rejects.toThrow('No match for er');
  });
});

describe('a cut by words', () => {
  it.each([
    ['early', (word) => ({ ...word, start: word.start - 0.07, end: word.end - 0.07 })],
    ['late', (word) => ({ ...word, start: word.start + 0.07, end: word.end + 0.07 })],
    ['short', (word) => ({ ...word, start: word.start + 0.06, end: word.end - 0.06 })],
    ['without pauses', (word) => ({ ...word, start: word.start - 0.12 })],
  ])('takes all of its words and nothing of the others, when times are %s', async (_, loosen) => {
    const said = speech('So um we went uh um home', { lowestHz: 400 });
    const editor = await talking(said, loosen);
    const steps = editor.work.history.states.length;
    expect((await run(editor, 'transcript remove um uh --dry-run')).list.rows).toHaveLength(3);
    await run(editor, 'transcript remove um uh');
    expect(editor.work.history.states.length).toBe(steps + 1);
    await run(editor, 'select words went; delete');
    expect([await textOf(editor), heardIn(editor, said)]).toEqual(['So we home', 'So we home']);
  });

  it("reaches a pause that lies in a kept word's time, but does not take the stop in a word for one", async () => {
    const said = speech('So um we', { pause: 0.3 });
    const hiss = noise(said.samples.length, 's16', 1, 0.005);
    const samples = said.samples.map((sample, at) => (at > 1.17 * RATE && at < 1.22 * RATE ? 0 : sample) + hiss[at]);
    const words = [
      ['So', 0.5, 1.1],
      ['um', 1.1, 1.33],
      ['we', 1.33, 2],
    ].map(([word, start, end]) => ({ word, start, end }));
    const editor = await talking({ path: writeWav(samples), words });
    await run(editor, 'transcript remove um');
    expect(heardIn(editor, said)).toBe('So we');
  });

  it('leaves a quiet moment inside a kept word alone, and crossfades where there is no pause', async () => {
    const samples = sine(3 * RATE, 190, RATE);
    samples.fill(0, 0.9 * RATE, 0.95 * RATE);
    const words = ['stop', 'um', 'go'].map((word, start) => ({ word, start: start + 0.0013, end: start + 0.9991 }));
    const editor = await talking({ path: writeWav(samples), words });
    await run(editor, 'select words um; delete');
    const after = samplesOf(editor);
    expect(rms(after.subarray(0, 0.999 * RATE).map((sample, at) => sample - samples[at]))).toBeLessThan(1e-4);
    expect((await run(editor, 'select 0.98 1.5; find click')).data.count).toBe(0);
    expect((await run(editor, 'clip list')).list.rows).toHaveLength(2);
  });

  it('spans the selected tracks, but takes no word of another speaker', async () => {
    const [ann, bo] = [speech('um so um well'), speech('yes', { lead: 1.3, lowestHz: 900 })];
    const editor = await openEditor([bo.path, ann.path]);
    await run(
      editor,
      `transcript import ${whisperFile(bo.words)}; track next; transcript import ${whisperFile(ann.words)}`,
    );
    expect(await say(editor, 'select tracks all; transcript remove um')).toMatch(
      /leaving 1 gap where another track speaks/,
    );
    const [so, yes] = await wordsOf(editor);
    expect([so.word, so.start < 0.65, yes.start - so.start]).toEqual(['so', true, expect.closeTo(0.38, 2)]);
    expect(heardIn(editor, { words: [...ann.words, ...bo.words] })).toBe('so well yes');
  });
});

describe('words mode', () => {
  const twoSpeakers = () => talking(speech(), (word, at) => ({ ...word, speaker: at < 9 ? 'Ann' : 'Bo' }));

  it('says the word, the sentence or the speaker that a move reaches', async () => {
    const editor = await twoSpeakers();
    const heard = [];
    for (const line of [
      'next word',
      'next word 2',
      'next sentence',
      'next speaker',
      'previous word',
      'previous sentence',
      'previous speaker',
    ]) {
      heard.push(await say(editor, line));
    }
    expect(heard).toEqual([
      'So,',
      'we',
      'It was uh late.',
      'Bo: Good night, um everyone.',
      'Ann: late.',
      'It was uh late.',
      'Ann: So, um we went home.',
    ]);
    expect(await say(editor, 'where')).toContain('at the words So, um we went home');
    await expect(run(editor, 'previous word')).rejects.toThrow('No earlier word');
    expect(await say(editor, 'next word 99; next word')).toBe('End of the words');
  });

  it('selects, cuts and pastes as in a text', async () => {
    const said = speech();
    const editor = await talking(said);
    expect(await say(editor, 'mode words; next word 3; extend word right 3')).toBe('Selected we went home');
    expect(await say(editor, 'extend word left')).toBe('Unselected home');
    expect(await say(editor, 'cut')).toMatch(/^Cut we went, /);
    await run(editor, 'delete; next sentence; paste');
    expect(await textOf(editor)).toBe('So, um It was uh late. we went Good night, um everyone.');
    await expectOnTheirSound(editor, said);
    await run(editor, 'undo 3');
    expect(await textOf(editor)).toBe(TEXT);
  });
});

it.each(['select none', 'lowpass 3k', 'stretch 150', 'select all; join'])(
  'a word over a join of files is as whole as in one file, after %s',
  async (line) => {
    const [said, folder] = [speech(), scratchFolder()];
    const edges = [0, said.words[2].start + 0.05, said.words[4].end - 0.05, said.words[6].end, 99];
    for (let n = 0; n < 4; n++) {
      const part = said.samples.subarray(Math.round(edges[n] * RATE), Math.round(edges[n + 1] * RATE));
      writeWav(part, { path: join(folder, `${n}.wav`) });
    }
    const editors = [await openEditor(folder, { sequence: 'end to end' }), await openEditor(said.path)];
    for (const editor of editors) await run(editor, `transcript import ${whisperFile(said.words)}`);
    await run(editors[0], line);
    if (!line.includes('join')) await run(editors[1], line);
    for (const step of ['select none', "select words 'we'; delete", "select words 'home'; delete"]) {
      for (const editor of editors) await run(editor, step);
      const [got, expected] = [await wordsOf(editors[0]), await wordsOf(editors[1])];
      expect(got).toEqual(
        expected.map((word) => ({ ...word, start: expect.closeTo(word.start, 2), end: expect.closeTo(word.end, 2) })),
      );
    }
  },
);
