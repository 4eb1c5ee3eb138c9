// Holds each guide to its shape, and does its worked job as it is written, on a pseudo-terminal.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { GUIDES, jobsOf, SCENES } from '../../scripts/manual/scenes.mjs';
import { perform, press } from '../../scripts/manual/stage.mjs';
import { listedByFfprobe, measuredByFfmpeg } from '../support/judges.ts';
import { ffmpegSamples, lacks } from '../support/programs.ts';
import { SSHD } from '../support/sshd.ts';

const NOT_GUIDES = ['architecture', 'performance', 'project-format', 'recipes', 'reference'];
const named = (ending) =>
  readdirSync('docs').flatMap((name) => (name.endsWith(ending) ? name.slice(0, -ending.length) : []));
const PAGES = ['README.md', ...named('.md').map((name) => `docs/${name}.md`)];
const proseOf = (path) => readFileSync(path, 'utf8').replace(/^```.*?^```/gms, '');

describe('the manual', () => {
  it('has a scene for every guide and every picture', () => {
    expect([...GUIDES, ...NOT_GUIDES].sort()).toEqual(named('.md').sort());
    expect(Object.keys(SCENES).sort()).toEqual(named('.svg').sort());
  });

  it.each(GUIDES)('opens %s with a job and its picture, and keeps its tables for the end', (guide) => {
    const [opening] = readFileSync(`docs/${guide}.md`, 'utf8').split('\n## ');
    expect(opening).toMatch(new RegExp(`^\`\`\`sh job$.*^!\\[.+\\]\\(${guide}\\.svg\\)$`, 'ms'));
    const [explanation, tables = ''] = proseOf(`docs/${guide}.md`).split('\n## Tables\n');
    expect(explanation).not.toMatch(/^\|/m);
    expect(tables).not.toMatch(/^## /m);
  });

  it('lists every page in the README', () => {
    expect(PAGES.slice(1).filter((page) => !proseOf('README.md').includes(`](${page})`))).toEqual([]);
  });

  it.each(PAGES)('has no dead link in %s', (page) => {
    const anchorsOf = (path) =>
      [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    const dead = [...proseOf(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    });
    expect(dead.map(([link]) => link)).toEqual([]);
  });
});

const RATE = 48000;
const seconds = (path, channels = 1) => ffmpegSamples(path).length / channels / RATE;
const peakOf = (path) => ffmpegSamples(path).reduce((peak, sample) => Math.max(peak, Math.abs(sample)), 0);
const bytesOf = (samples) => Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);

function expectSame(samples, others) {
  expect(bytesOf(samples).equals(bytesOf(others))).toBe(true);
}

/** For each job of each guide, what must be true afterwards. `at` gives the path of a file, and `shown` is the screen. */
const OUTCOMES = {
  installing: [(_, shown) => expect(shown).toMatch(/Sound out: .*Sound in: .*⣿/s)],
  remote: [
    (at, shown) => {
      expect(shown).toContain('1 listener');
      expectSame(ffmpegSamples(at('start.flac')), ffmpegSamples(at('talk.wav')).subarray(0, 4 * RATE));
    },
  ],
  keyboard: Array(2).fill((at) => expect(seconds(at('tighter.wav'))).toBeCloseTo(10.48, 1)),
  'screen-readers': [
    (_, shown) => expect(shown).toMatch(/Peak minus 5.3 dB, no clipping.*Silence at 1.656 seconds, 0.45 seconds/s),
  ],
  inspecting: [
    (at, shown) => {
      expect(Number(/(\S+) LUFS/.exec(shown)[1])).toBeCloseTo(measuredByFfmpeg(at('talk.wav')).lufs, 0);
      expect(shown).toContain('3 silences');
    },
  ],
  pictures: [
    (at, shown) => {
      const png = readFileSync(at('talk.png'));
      expect([png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([1200, 500]);
      expect(shown).toContain('5 rises');
    },
  ],
  folders: [
    (at, shown) => {
      expect(shown).toContain('in 20240501_220100.wav at 0:05.000');
      const peaks = readdirSync(at('loud')).map((name) => peakOf(at(`loud/${name}`)));
      expect(peaks).toEqual(Array(3).fill(expect.closeTo(10 ** (-1 / 20), 3)));
    },
  ],
  arranging: [
    (at, shown) => {
      expect(shown).toMatch(/Interview.*╳.*music\.flac/s);
      expect(seconds(at('interview.wav'), 2)).toBe(12);
    },
  ],
  words: [
    (at) => {
      expect(readFileSync(at('tidy.srt'), 'utf8')).toMatch(/So, hello there.*It is, short/s);
      expect(seconds(at('tidy.wav'))).toBeLessThan(11.8);
    },
  ],
  effects: [(at) => expect(measuredByFfmpeg(at('talk.flac')).lufs).toBeCloseTo(-19, 0)],
  repair: [
    (at) => {
      const atPeak = (path, peak = peakOf(path)) =>
        ffmpegSamples(path).filter((sample) => Math.abs(sample) > 0.999 * peak);
      expect(atPeak(at('hot.wav')).length).toBeGreaterThan(1000);
      expect(atPeak(at('mended.wav')).length).toBeLessThan(10);
    },
  ],
  // finishing.test.ts judges all four of its jobs.
  finishing: [(_, shown) => expect(shown).toMatch(/Aligned, 1.5 seconds later, sure.*-16 LUFS/s)],
  formats: [
    (at) => {
      expectSame(ffmpegSamples(at('whole.flac')), ffmpegSamples(at('talk.wav')).subarray(0, 250_000));
      expect(ffmpegSamples(at('whole.mp3')).length / 44100).toBeCloseTo(250_000 / RATE, 2);
    },
  ],
  metadata: [
    (at) => {
      const { tags, chapters } = listedByFfprobe(at('owl.flac'));
      expect(tags).toMatchObject({ title: 'Tawny owl', time_reference: `${(22 * 3600 + 5) * RATE}` });
      expect(chapters).toContainEqual([4.2, 'Call']);
    },
  ],
  safety: [
    (at) => expectSame(ffmpegSamples(at('original.wav')), ffmpegSamples(at('talk.wav')).reverse()),
    (at) => expect(readdirSync(at('whole.trimbin/sources'))).toHaveLength(1),
  ],
};

describe.skipIf(lacks('bash', 'ffmpeg', 'ffprobe')).each(GUIDES)('in the guide %s', (guide) => {
  const jobs = jobsOf(guide).slice(0, guide === 'finishing' ? 1 : undefined);
  const skipped = SCENES[guide].box && lacks('ssh', 'ssh-keygen', SSHD, 'pulseaudio', 'pactl');

  it.skipIf(skipped).each(jobs.map((job, index) => [index + 1, job]))('job %i does what it says', (number, job) => {
    const scene = number === 1 ? SCENES[guide] : { job };
    return perform(scene, async (terminal, folder) => {
      const shown = terminal.text();
      await press(terminal, scene.later ?? []);
      OUTCOMES[guide][number - 1]((name) => join(folder, name), shown);
    });
  });
});
