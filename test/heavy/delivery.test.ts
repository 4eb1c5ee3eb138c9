import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fileOf } from '../formats/files.ts';
import { scratchFolder, writeWav } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';
import { coverByFfmpeg, listedByFfprobe, measuredByFfmpeg, PICTURE } from '../support/judges.ts';
import { lacks } from '../support/programs.ts';
import { voice } from '../support/voice.ts';

const RATE = 44100;
const open = () => openEditor(writeWav(voice(5, RATE), { format: 'f32', rate: RATE }));

describe.skipIf(lacks('ffmpeg', 'ffprobe'))('delivery, as ffmpeg judges it', () => {
  it.each([
    ['a.wav', '--channels 2 --rate 22050 --format s16', -15],
    ['a.mp3', '--bitrate 64', -18],
    ['a.m4a', '--bitrate 48', -19],
  ])('%s %s has its loudness and keeps under its ceiling', async (name, options, target) => {
    const [editor, path] = [await open(), join(scratchFolder(), name)];
    const { project } = editor;
    const { words, warning } = await run(editor, `export '${path}' ${options} --loudness ${target} --true-peak -2`);
    const { lufs, truePeakDb } = measuredByFfmpeg(path);
    expect([words, warning]).toEqual([expect.stringContaining('by limiting'), undefined]);
    expect(Math.abs(lufs - target)).toBeLessThan(0.25);
    expect(truePeakDb).toBeLessThanOrEqual(-2);
    expect(editor.project).toBe(project);
  });

  it('keeps the ceiling, and says so, where the loudness cannot be had', async () => {
    const [editor, path] = [await open(), join(scratchFolder(), 'a.wav')];
    expect((await run(editor, `export '${path}' --loudness -3 --true-peak -9`)).warning).toMatch(/out of reach/);
    expect(measuredByFfmpeg(path).truePeakDb).toBeLessThanOrEqual(-9);
  });

  it('writes an audiobook with chapters, tags and cover', async () => {
    const [editor, path] = [await open(), join(scratchFolder(), 'a.m4b')];
    await run(editor, `tag title 'A = #1'; tag mood calm; tag cover '${fileOf(PICTURE)}'`);
    const { warning } = await run(editor, `goto 1; marker add Één; goto 3.5; marker add Two; export '${path}'`);
    expect(listedByFfprobe(path)).toMatchObject({
      audio: { codec_name: 'aac' },
      tags: { title: 'A = #1', media_type: '2' },
      chapters: [
        [0, 'A = #1'],
        [1, 'Één'],
        [3.5, 'Two'],
      ],
    });
    expect(coverByFfmpeg(path)).toEqual(PICTURE);
    expect(warning).toMatch(/left out the tag mood/);
  });
});
