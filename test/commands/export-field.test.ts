import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { startTimeOf } from '../../src/formats/index.ts';
import { bext, bytes, fileOf, fmt, le, list, read } from '../formats/files.ts';
import { chunk, noise, pcmBytes, readWav, riff } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';

/** Four seconds at 8 kHz. */
const recording = (chunks, { channels = 1, name } = {}) =>
  fileOf(
    riff(fmt({ channels }), chunk('data', pcmBytes(noise(32_000 * channels, 's16', 1, 0.5), 's16')), ...chunks),
    name,
  );

async function exported(source, line, name = 'out.wav') {
  const path = join(dirname(source), name);
  await run(await openEditor(source), line.replace('@', path));
  return path;
}

const chunkIn = (path, id) => readWav(path).chunks[id];
const clockOf = async (path) => (await run(await openEditor(path), 'clock')).words;

describe('a wildlife recorder', () => {
  const guano = (more = '') =>
    chunk(
      'guan',
      bytes(
        `GUANO|Version: 1.0\nTimestamp: 2024-05-01T23:59:58+01:00\nLength: 4.0\nSamplerate: 8000\n${more}Species Manual ID: PIPPIP\n`,
      ),
    );

  it.each(['out.wav', 'out.flac', 'out.mp3'])('has its GUANO brought up to date in %s, past midnight', async (name) => {
    const source = recording([guano()]);
    const path = await exported(source, 'select 2.25 3.75; export @ --selection --rate 16000', name);
    expect((await read(path)).metadata).toMatchObject({
      guano: {
        Timestamp: '2024-05-02T00:00:00.250+01:00',
        Length: '1.5',
        Samplerate: '16000',
        'Species Manual ID': 'PIPPIP',
      },
      date: '2024-05-02',
      timeReference: 4000,
    });
  });

  it('counts in the time of life where it expands time', async () => {
    const path = await exported(recording([guano('TE: 10\n')]), 'select 1 3; export @ --selection');
    expect((await read(path)).metadata.guano).toMatchObject({
      Timestamp: '2024-05-01T23:59:58.100+01:00',
      Length: '0.2',
      Samplerate: '80000',
    });
  });

  it("gives the time of day in an AudioMoth's comment, which follows a cut", async () => {
    const comment = (time) => `Recorded at ${time} 01/05/2024 (UTC+1) by AudioMoth 24F3 at medium gain.`;
    const source = recording([list('INFO', chunk('ICMT', bytes(comment('21:00:00'), '\0')))]);
    expect(await clockOf(source)).toContain('21:00:00');
    const { metadata } = await read(await exported(source, 'select 0 2; delete; export @'));
    expect(metadata).toMatchObject({ tags: { comment: comment('21:00:02') }, timeReference: (21 * 3600 + 2) * 8000 });
  });
});

describe('a time of day in a name', () => {
  it.each([
    ['20240501_220000.WAV', 0],
    ['20240501_220000_250.wav', 0.25],
    ['20240501T220000.5.wav', 0.5],
    ['2024-05-01_22-00-00-125.wav', 0.125],
    ['20240501_220000750.wav', 0.75],
    ['20240501_220000-01-owl.wav', 0],
    ['20240501_220000_0001.wav', 0],
  ])('is read from %s', (name, fraction) => {
    expect(startTimeOf(name, 8000, undefined)).toEqual({
      seconds: 22 * 3600 + fraction,
      day: Date.UTC(2024, 4, 1) / 864e5,
    });
  });

  it.each([
    ['20240501_220000_250.wav', '20240501_220000_250.flac', 22 * 3600 + 2.25, 1],
    ['20240501_235958.wav', '20240501_235958-cut.wav', 0, 2],
  ])('%s is written into %s, and then outweighs the name', async (name, out, seconds, day) => {
    const { metadata } = await read(await exported(recording([], { name }), 'select 0 2; delete; export @', out));
    expect(startTimeOf(out, 8000, metadata)).toEqual({ seconds, day: Date.UTC(2024, 4, day) / 864e5 });
  });
});

describe('a production recorder', () => {
  const track = (index, name) =>
    `<TRACK><CHANNEL_INDEX>${index}</CHANNEL_INDEX><INTERLEAVE_INDEX>${index}</INTERLEAVE_INDEX><NAME>${name}</NAME></TRACK>`;
  const point = (frames) =>
    `<SYNC_POINT><SYNC_POINT_TYPE>RELATIVE</SYNC_POINT_TYPE><SYNC_POINT_FUNCTION>SLATE_GENERIC</SYNC_POINT_FUNCTION><SYNC_POINT_LOW>${frames}</SYNC_POINT_LOW><SYNC_POINT_HIGH>0</SYNC_POINT_HIGH></SYNC_POINT>`;
  const xml = `<BWFXML><SCENE>4</SCENE><SPEED><FILE_SAMPLE_RATE>8000</FILE_SAMPLE_RATE><AUDIO_BIT_DEPTH>16</AUDIO_BIT_DEPTH></SPEED>
<LOUDNESS><LOUDNESS_VALUE>-23</LOUDNESS_VALUE></LOUDNESS>
<SYNC_POINT_LIST><SYNC_POINT_COUNT>2</SYNC_POINT_COUNT>${point(4000)}${point(24_000)}</SYNC_POINT_LIST>
<TRACK_LIST><TRACK_COUNT>2</TRACK_COUNT>${track(1, 'Boom')}${track(2, 'Lav')}</TRACK_LIST></BWFXML>`;
  const LOUDNESS = le(2, 0xf704, 500, 0xff9c, 0xf830, 0xf7cc);
  function take() {
    const measured = bext(8000);
    le(2, 2).copy(measured, 8 + 346);
    LOUDNESS.copy(measured, 8 + 412);
    return recording([measured, chunk('iXML', bytes(xml)), chunk('mine', bytes('ab'))], { channels: 2 });
  }
  const values = (path, name) =>
    [...`${chunkIn(path, 'iXML')}`.matchAll(new RegExp(`<${name}>([^<]*)`, 'g'))].map(([, text]) => text);
  const loudnessIn = (path) => chunkIn(path, 'bext').subarray(412, 422);

  it('has its chunks back whole from an untouched FLAC, and is told of the one that FLAC lacks', async () => {
    const source = take();
    const { warning } = await run(await openEditor(source), `export ${source}.flac`);
    expect(warning).toMatch(/left out the mine chunk$/);
    const path = await exported(`${source}.flac`, 'export @');
    expect([`${chunkIn(path, 'iXML')}`, chunkIn(path, 'bext')]).toEqual([xml, chunkIn(source, 'bext')]);
  });

  it('has its sync points moved, its width and rate changed, and its loudness made unknown', async () => {
    const path = await exported(take(), 'select 0.25 1.25; delete; export @ --format s24 --rate 16000');
    const names = [
      'SYNC_POINT_COUNT',
      'SYNC_POINT_LOW',
      'AUDIO_BIT_DEPTH',
      'FILE_SAMPLE_RATE',
      'LOUDNESS_VALUE',
      'NAME',
    ];
    expect(names.map((name) => values(path, name))).toEqual([['1'], ['32000'], ['24'], ['16000'], [], ['Boom', 'Lav']]);
    expect(loudnessIn(path)).toEqual(le(2, ...Array(5).fill(0x7fff)));
  });

  it.each(['gain -1', 'track gain -1', 'clip fade-in 1'])('loses its loudness to %s', async (line) => {
    expect(loudnessIn(await exported(take(), `${line}; export @`))).not.toEqual(LOUDNESS);
  });

  it.each([
    ['split channels; track 2; track up; join channels; export @', ['Lav', 'Boom'], ['2']],
    ['split channels; track 1; track delete; track pan 0; export @', ['Lav'], ['1']],
    ['split channels; export @', ['Boom', 'Lav'], ['2']],
    ['export @ --channels 1', [], []],
  ])('has the tracks that are left after %s', async (line, names, count) => {
    const path = await exported(take(), line);
    expect([values(path, 'NAME'), values(path, 'TRACK_COUNT')]).toEqual([names, count]);
    expect(values(path, 'INTERLEAVE_INDEX')).toEqual(names.map((_, index) => `${index + 1}`));
  });
});
