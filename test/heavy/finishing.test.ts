// Runs the four jobs of the manual as they are written, and has other programs judge the files.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readWav, scratchFolder, sine, writeWav } from '../support/audio.ts';
import { CLI } from '../support/editor.ts';
import { coverByFfmpeg, listedByFfprobe, measuredByFfmpeg } from '../support/judges.ts';
import { lacks, output } from '../support/programs.ts';
import { added, gaussian, joined, scaled, siSdr, voice, withClicks } from '../support/voice.ts';

const RATE = 22050;
const manual = readFileSync(new URL('../../docs/finishing.md', import.meta.url), 'utf8');
const [interview, audiobook, record, batch] = [...manual.matchAll(/```sh job\n(.*?)```/gs)].map(([, script]) => script);
const pause = new Float64Array(RATE);
const talk = added(
  scaled(joined(pause, voice(4, RATE), pause, voice(5, RATE, 2), pause), 0.5),
  gaussian(12 * RATE, 0.001),
);
const music = added(gaussian(6 * RATE, 0.001), ...[220, 277, 331].map((hz) => sine(6 * RATE, hz, RATE, 0.1)));

/** Returns a function that gives the path of a file that the job made. */
function done(script) {
  const folder = scratchFolder();
  const at = (name) => join(folder, name);
  copyFileSync(writeWav(talk, { format: 'f32', rate: RATE }), at('talk.wav'));
  output('ffmpeg', '-i', writeWav(withClicks(music, 9000).damaged, { format: 'f32', rate: RATE }), at('music.flac'));
  writeFileSync(at('trimbin'), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 });
  const env = { ...process.env, PATH: folder + delimiter + process.env.PATH };
  return Object.assign(at, { said: execFileSync('bash', ['-ec', script], { cwd: folder, env, encoding: 'utf8' }) });
}

const byMediainfo = (path) => JSON.parse(output('mediainfo', '--Output=JSON', path)).media.track;

describe.skipIf(lacks('ffmpeg', 'ffprobe', 'mediainfo'))('the jobs of the manual', () => {
  it('an interview on two recorders', () => {
    const at = done(interview);
    expect(at.said).toMatch(/Aligned, 1.5 seconds later, sure.*drift of .* corrected, (199|200)[.\d]* parts/);
    const { lufs, truePeakDb } = measuredByFfmpeg(at('interview.flac'));
    expect(lufs).toBeCloseTo(-16, 0);
    expect(truePeakDb).toBeLessThanOrEqual(-1);
    expect(listedByFfprobe(at('interview.flac')).tags.title).toBe('The interview');
  });

  it('an audiobook chapter', () => {
    const at = done(audiobook);
    const [general, audio] = byMediainfo(at('chapter.mp3'));
    expect(general).toMatchObject({ Title: 'Chapter 1', Performer: 'Jane Austen', Cover: 'Yes' });
    expect(audio).toMatchObject({ BitRate_Mode: 'CBR', BitRate: '192000', SamplingRate: '44100' });
    expect(measuredByFfmpeg(at('chapter.mp3')).truePeakDb).toBeLessThanOrEqual(-3);
    expect(listedByFfprobe(at('chapter.m4b')).chapters).toEqual([
      [0, 'Opening'],
      [6, 'The letter'],
    ]);
    expect(coverByFfmpeg(at('chapter.m4b'))).toEqual(readFileSync(at('cover.png')));
  });

  it('a side of a record', () => {
    const at = done(record);
    expect(readdirSync(at('side-a'))).toEqual(['01 Overture.flac', '02 Finale.flac']);
    const second = at('side-a/02 Finale.flac');
    expect(byMediainfo(second)[0]).toMatchObject({ Title: 'Finale', Track_Position: '2', Album: 'Live' });
    output('ffmpeg', '-i', second, '-af', 'areverse,highpass=20,areverse', '-c:a', 'pcm_f32le', at('second.wav'));
    const middle = (samples, from) => Float64Array.from(samples.slice(from * RATE, (from + 2) * RATE));
    expect(siSdr(middle(music, 3.5), middle(readWav(at('second.wav')).samples, 0.5))).toBeGreaterThan(45);
  });

  it('a batch', () => {
    const at = done(batch);
    expect(readdirSync(at('done'))).toEqual(['01-a.mp3', '02-b.mp3']);
    for (const name of ['01-a', '02-b']) {
      expect(measuredByFfmpeg(at(`done/${name}.mp3`)).lufs).toBeCloseTo(-19, 0);
      expect(listedByFfprobe(at(`done/${name}.mp3`)).tags).toMatchObject({ title: name, album: 'Lessons' });
    }
  });
});
