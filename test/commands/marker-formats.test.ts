import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readMarkers, readSubtitles, srtText, vttText } from '../../src/formats/labels/index.ts';
import { scratchFolder } from '../support/audio.ts';
import { lacks, output } from '../support/programs.ts';
import { expectRefusal, markersOf, programme } from './programme.ts';

function textFile(content) {
  const path = join(scratchFolder(), 'markers.txt');
  writeFileSync(path, content);
  return path;
}

const RAVEN = 'Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)';
const REAPER = '#,Name,Start,End,Length\n';
const CUE = 'TITLE "Album"\nFILE "a.wav" WAVE\n TRACK 01 AUDIO\n TITLE "One"\n INDEX 01 00:01:15\n TRACK 02 AUDIO\n';

describe('marker import', () => {
  it.each([
    [`${CUE} INDEX 01 00:03:00`, ['One 1.2', 'Track 2 3']],
    [`${CUE} INDEX 00 00:02:00\n INDEX 01 00:03:00`, ['One 1.2-2', 'Track 2 3']],
    [';FFMETADATA1\ntitle=All\n[CHAPTER]\nTIMEBASE=1/1000\nSTART=500\nEND=2000\ntitle=a\\=b\\\nc\n', ['a=b c 0.5-2']],
    ['CHAPTER01=00:00:01.500\nCHAPTER01NAME=One\n', ['One 1.5']],
    ['{"version":"1.2.0","chapters":[{"startTime":1.5,"title":"One"}]}', ['One 1.5']],
    [
      '1\n00:00:01,500 --> 00:00:02,000\n<i>One</i>\n1 < 2\n2\n00:00:03,000 --> 00:00:04,000\n42\n',
      ['One 1 < 2 1.5-2', '42 3-4'],
    ],
    ['WEBVTT\n\nfirst\n00:01.500 --> 00:02.000 line:0\n<v Ann>A &amp; B\n\nNOTE not this\n', ['Ann: A & B 1.5-2']],
    [`${RAVEN}\tCall\n1\tWaveform 1\t1\t1.5\t2\t0\t9\towl\n1\tSpectrogram 1\t1\t1.5\t2\t0\t9\towl\n`, ['owl 1.5-2']],
    [`${RAVEN}\n7\tSpectrogram 1\t1\t1,5\t2,0\t0\t9\n`, ['Selection 7 1.5-2']],
    [`${REAPER}M1,"One, two",0:01.500,,\nR1,Verse,2.000,3.000,1.000\n`, ['One, two 1.5', 'Verse 2-3']],
    ['My list;;\n\n#;Name;Start;End;Length\nM1;One;1,5;;\n', ['One 1.5']],
    [`${REAPER}M1,One,12000,,\n`, ['One 1.5']],
  ])('reads %j', async (content, markers) => {
    const { editor, say } = await programme(4);
    await say(`marker import ${textFile(`\ufeff${content.replaceAll('\n', '\r\n')}`)}`);
    expect(markersOf(editor)).toEqual(markers);
  });

  it.each([
    [`${CUE} INDEX 01 00:03:80`, 'line 7: INDEX 01 00:03:80 is not'],
    [CUE, 'line 6: track 2 has no INDEX 01'],
    [`${CUE}FILE "other.wav" WAVE\n INDEX 01 00:00:00`, 'other.wav, which is not here'],
    ['[CHAPTER]\nEND=5\n', 'line 1: this chapter has no START'],
    ['1\n00:00:03,000 --> 00:00:02,000\nx\n', 'line 2: the end'],
    [
      '1\n00:00:01,000 --> 00:00:02,000\nx\n\n2\n00:00:0x,000 --> 00:00:04,000\ny',
      'line 6: 00:00:0x,000 is not a time',
    ],
    [`${REAPER}M1,One,5.1.00,,\n`, 'line 2: 5.1.00 is in measures and beats'],
    ['WEBVTT\n', 'it holds no markers'],
  ])('refuses %j', async (content, reason) => {
    await expectRefusal((await programme(4)).editor, `marker import ${textFile(content)}`, reason);
  });
});

it.each([
  ['{\n"chapters": [\n{"startTime": 1,}\n]}', /it is not whole JSON: .* on line 3$/],
  ['// Episode 4\n{"chapters": []}', /it is not whole JSON: Unexpected token '\/'/],
  ['```json\n{"chapters": []}\n```', /it is not whole JSON: Unexpected token '`'/],
])('the mistake in the typed chapters %j is named as one of JSON', (text, cause) => {
  expect(() => readMarkers(text, { fileName: 'a.json' })).toThrow(cause);
});

describe('marker export', () => {
  const marking = 'select 0.2 1; marker add "=SUM(1,2)"; select 2 3; marker add "<i>é; & -->"; select none';

  async function exported(name, flags = '') {
    const path = join(scratchFolder(), name);
    await (await programme(4)).say(`${marking}; marker export ${path} ${flags}`);
    return path;
  }

  it.each(['a.txt', 'a.selections.txt', 'a.csv', 'a.ffmeta', 'a.json', 'a.srt', 'a.vtt'])(
    'to %s comes back',
    async (name) => {
      const { editor, say } = await programme(4);
      await say(`marker import ${await exported(name)}`);
      expect(markersOf(editor)).toEqual(['=SUM(1,2) 0.2-1', '<i>é; & --> 2-3']);
    },
  );

  it.each(['labels', 'raven', 'reaper'])('as %s keeps a formula from a spreadsheet', async (format) => {
    expect(readFileSync(await exported('a', `--format ${format}`), 'utf8')).toMatch(/[\t"]'=SUM/);
  });

  it.skipIf(lacks('ffprobe')).each(['a.srt', 'a.vtt'])('to %s is read by ffmpeg', async (name) => {
    const { packets } = JSON.parse(
      output('ffprobe', '-v', 'error', '-show_packets', '-of', 'json', await exported(name)),
    );
    expect(packets.map(({ pts, duration }) => [pts, duration])).toEqual([
      [200, 800],
      [2000, 1000],
    ]);
  });
});

it('a speaker is a voice in WebVTT, and comes before the words in SRT', () => {
  const cue = { start: 3599.9996, end: 3601, text: 'Hello', speaker: 'Ann B' };
  expect(readSubtitles(vttText([cue]), 'a')).toMatchObject([{ ...cue, start: 3600 }]);
  expect(srtText([cue])).toBe('1\n01:00:00,000 --> 01:00:01,000\nAnn B: Hello\n\n');
});
