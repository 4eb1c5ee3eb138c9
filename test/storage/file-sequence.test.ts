import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { Following } from '../../src/editor/index.ts';
import { itemsOf } from '../../src/project/index.ts';
import { difference, noise, pcmBytes, readWav, scratchFolder, sine, writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';

const sequence = 'end to end';
const clipsOf = (editor) => itemsOf(editor.track.clips).map(({ name, position }) => `${name} ${position}`);

/** A folder of files of 100 frames and more, and all their samples in order. */
function logged(files, nameOf = (index) => `take${index + 1}.wav`) {
  const folder = join(scratchFolder(), 'night');
  fs.mkdirSync(folder);
  const parts = Array.from({ length: files }, (_, index) => noise(100 + index, 's16', index + 1));
  for (const [index, samples] of parts.entries()) writeWav(samples, { path: join(folder, nameOf(index)) });
  return { folder, parts, all: Float64Array.from(parts.flatMap((part) => [...part])) };
}

// A few files are each held open, and many are joined.
describe.each([11, 60])('a folder of %i files', (files) => {
  it('is one track, bit for bit and in natural order, without its side files and bad files', async () => {
    const { folder, all } = logged(files);
    for (const name of ['take3.txt', '._take1.wav', 'take4b.wav']) fs.writeFileSync(join(folder, name), '');
    const editor = await openEditor(folder, { sequence });
    expect(clipsOf(editor).slice(8, 10)).toEqual(['take9.wav 828', 'take10.wav 936']);
    expect(editor.work.warnings).toEqual([expect.stringMatching(/Skipped .*take4b.wav: the file is empty/)]);
    await run(editor, `export ${folder}.wav`);
    expect(difference(readWav(`${folder}.wav`).samples, all)).toBe(0);
    const { words, data } = await run(editor, 'goto 844smp; where');
    expect(words).toContain('take9.wav at 0:00.002');
    expect(data.fileFrame).toBe(16);
    expect((await run(editor, 'stats')).data.peak).toBe(Math.max(...all.map(Math.abs)));
  });

  it('resumes its edits, names files that came later, and saves, moves and collects', async () => {
    const { folder } = logged(files);
    const first = await openEditor(folder, { sequence, script: false });
    await run(first, 'select 150smp 700smp; delete');
    const edited = samplesOf(first);
    expect(first.close()).toContain('trimbin --sequence');
    writeWav(noise(50), { path: join(folder, 'take99.wav') });
    const second = await openEditor(folder, { sequence, script: false });
    expect(second.work.warnings.join()).toMatch(/New since .*take99.wav\./);
    expect(samplesOf(second)).toEqual(edited);
    await run(second, `save; collect ${folder}-all.trimbin`);
    second.close();
    fs.renameSync(folder, `${folder}-moved`);
    expect(samplesOf(await openEditor(`${folder}-all.trimbin`))).toEqual(edited);
    const saved = await openEditor(`${folder}.trimbin`);
    expect(() => samplesOf(saved)).toThrow('is missing');
    await run(saved, `relink ${folder}-moved`);
    expect(samplesOf(saved)).toEqual(edited);
  });

  it('keeps markers, and takes in later files, while its audio is unedited', async () => {
    const { folder } = logged(files);
    const first = await openEditor(folder, { sequence, script: false });
    await run(first, 'marker add owl');
    first.close();
    writeWav(noise(50), { path: join(folder, 'take99.wav') });
    const second = await openEditor(folder, { sequence, script: false });
    expect(clipsOf(second)).toHaveLength(files + 1);
    expect(itemsOf(second.project.markers)).toMatchObject([{ name: 'owl' }]);
  });

  it('refuses audio that was rewritten after it was saved', async () => {
    const { folder } = logged(files);
    await run(await openEditor(folder, { sequence }), 'save');
    writeWav(noise(104, 's16', 999), { path: join(folder, 'take5.wav') });
    fs.utimesSync(join(folder, 'take5.wav'), 1, 1);
    const editor = await openEditor(`${folder}.trimbin`);
    expect(editor.work.warnings.join()).toMatch(/take5.wav.* rewritten/);
    expect(() => samplesOf(editor)).toThrow(/take5.wav.* rewritten/);
  });

  it('is followed as its last file grows, and on into the next', async () => {
    const { folder, all } = logged(files);
    const editor = await openEditor(folder, { sequence, follow: true });
    editor.service(Following).start(false);
    const more = noise(300, 's16', 77);
    const reaches = (frames) => vi.waitFor(() => expect(editor.frames).toBe(all.length + frames), 20_000);
    writeWav(more.slice(0, 100), { path: join(folder, 'take100.wav') });
    await reaches(100);
    await run(editor, 'marker add owl');
    fs.appendFileSync(join(folder, 'take100.wav'), pcmBytes(more.slice(100, 200), 's16'));
    writeWav(more.slice(200), { path: join(folder, 'take101.wav') });
    await reaches(300);
    expect(difference(samplesOf(editor), [...all, ...more])).toBe(0);
  });
});

it('a large folder is not written over, and its cache does not hide a change from a script', async () => {
  const { folder, parts } = logged(40);
  const path = join(folder, 'take7.wav');
  await expect(run(await openEditor(folder, { sequence }), `export ${path} --force`)).rejects.toThrow(
    'is read from it',
  );
  parts[6] = noise(30);
  writeWav(parts[6], { path });
  expect(
    difference(
      samplesOf(await openEditor(folder, { sequence })),
      parts.flatMap((part) => [...part]),
    ),
  ).toBe(0);
});

it('by the clock, files lie at their times, across midnight, whatever their names sort as', async () => {
  const names = ['b_20240131_235958.wav', 'a_20240201_000003.wav', 'notime.wav'];
  const editor = await openEditor(logged(3, (index) => names[index]).folder, { sequence: 'by clock' });
  expect(clipsOf(editor)).toEqual([`${names[0]} 0`, `${names[1]} 40000`]);
  expect(editor.work.warnings.join()).toContain('notime.wav: it has no time of day');
  expect((await run(editor, 'goto clock 0:00:03; where')).data).toMatchObject({ cursor: 40000, fileFrame: 0 });
});

it.each([
  [['ZOOM0001.WAV', 'ZOOM0001-0001.WAV'], true],
  [['20240131_235959.wav', '20240201_000001.wav'], true],
  [['20240131_235959.wav', '20240201_000101.wav'], false],
  [['take1.wav', 'take2.wav'], false],
])('%j are parts of one take: %s', async (names, isSplit) => {
  const folder = scratchFolder();
  const paths = names.map((name) => writeWav(noise(16000), { path: join(folder, name) }));
  for (const path of paths)
    expect((await openEditor(path)).work.recordings.otherParts?.includes('--sequence') ?? false).toBe(isSplit);
});

it('append adds files at the end of the track, and widens it for stereo', async () => {
  const [mono, stereo] = [noise(10), noise(40, 's16', 2)];
  const editor = await openEditor(writeWav(mono));
  expect((await run(editor, `append ${writeWav(stereo, { channels: 2 })}`)).words).toContain('now stereo');
  expect(difference(samplesOf(editor), [...[...mono].flatMap((sample) => [sample, sample]), ...stereo])).toBe(0);
  await run(editor, 'undo');
  expect(difference(samplesOf(editor), mono)).toBe(0);
});

it.skipIf(lacks('ffmpeg'))(
  'compressed files and other rates take their places, and where sees through an effect',
  async () => {
    const { folder, parts } = logged(2);
    output('ffmpeg', '-i', join(folder, 'take2.wav'), join(folder, 'take2.flac'));
    fs.rmSync(join(folder, 'take2.wav'));
    writeWav(sine(16000, 440, 16000), { path: join(folder, 'take3.wav'), rate: 16000 });
    const editor = await openEditor(folder, { sequence });
    const samples = samplesOf(editor);
    expect(difference(samples.subarray(0, 201), [...parts[0], ...parts[1]])).toBe(0);
    expect(difference(samples.subarray(1201, 7201), sine(8000, 440, 8000).slice(1000, 7000))).toBeLessThan(1e-3);
    expect((await run(editor, 'select all; gain -3; goto 4201smp; where')).data).toMatchObject({
      fileFrame: 8000,
      frames: 8201,
    });
  },
);

it('one followed file goes on into a new one that is named like it, and into no other', async () => {
  const { folder, all } = logged(2);
  const editor = await openEditor(join(folder, 'take1.wav'), { follow: true });
  editor.service(Following).start(false);
  const more = noise(70, 's16', 9);
  for (const name of ['take3-mix.wav', 'take4.wav']) writeWav(more, { path: join(folder, name) });
  await vi.waitFor(() => expect(editor.frames).toBe(170), 20_000);
  expect(clipsOf(editor)).toEqual(['take1.wav 0', 'take4.wav 100']);
  expect(difference(samplesOf(editor), [...all.subarray(0, 100), ...more])).toBe(0);
});

it.each([3, 60])(
  'converts %i files of another rate as it would the one recording that they were cut from',
  async (files) => {
    const whole = noise(files * 333, 's16', 1, 0.3);
    const [parts, first] = [scratchFolder(), writeWav(noise(500), { rate: 11025 })];
    const paths = Array.from({ length: files }, (_, at) =>
      writeWav(whole.subarray(333 * at, 333 * (at + 1)), { path: join(parts, `${at}.wav`) }),
    );
    const [cut, uncut] = [await openEditor(first), await openEditor(first)];
    await run(cut, `append ${paths.join(' ')}`);
    await run(uncut, `append ${writeWav(whole)}`);
    expect(cut.frames).toBe(500 + Math.round((whole.length * 11025) / 8000));
    expect(difference(samplesOf(cut), samplesOf(uncut))).toBe(0);
  },
);
