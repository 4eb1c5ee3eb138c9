import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import wavefile from 'wavefile';
import { describeAudioFile } from '../../src/formats/index.ts';
import * as build from '../formats/files.ts';
import { chunk, noise, pcmBytes, readWav, riff, writeWav } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';

const { bext, bytes, cue, encoded, fileOf, fmt, ixml, label, list, probed } = build;

const TWO_PM = 14 * 3600 * 8000;
const TITLE = 'Dawn; a=b #1 \\ Ørn';
const info = list('INFO', chunk('INAM', Buffer.from(`${TITLE}\0`)), chunk('IENG', bytes('Me\0')));
const stale = ['PEAK', 'MD5 ', 'levl', 'ovwf'].map((id) => chunk(id, Buffer.alloc(16)));

/** Five seconds, with a point at 2 and a loop from 3 to 4. */
function fieldRecording() {
  const markers = [
    cue(16_000, 24_000),
    list('adtl', label(1, Buffer.from('Ω bird')), label(2, 'Hum')),
    build.sampler(2, 24_000, 31_999),
  ];
  const data = chunk('data', pcmBytes(noise(40_000), 's16'));
  return fileOf(
    riff(bext(TWO_PM), ixml(TWO_PM), fmt({}), ...stale, data, ...markers, info, chunk('mine', bytes('odd'))),
  );
}

async function exported(source, line, name) {
  const path = join(dirname(source), name);
  await run(await openEditor(source), line.replace('@', path));
  return path;
}

const MOVED = [
  { position: 8000, frames: 0, name: 'Ω bird' },
  { position: 16_000, frames: 8000, name: 'Hum' },
];

describe('metadata in an export', () => {
  it('is carried, but for what is stale, and its times follow a head trim', async () => {
    const path = await exported(fieldRecording(), 'select 0 1; delete; export @', 'out.wav');
    const file = readFileSync(path);
    const kept = [
      bext(TWO_PM + 8000),
      ixml(TWO_PM + 8000),
      info,
      chunk('mine', bytes('odd')),
      build.sampler(2, 16_000, 23_999),
    ];
    expect(kept.map((part) => file.includes(part))).toEqual(kept.map(() => true));
    expect(Object.keys(readWav(path).chunks).sort()).toEqual([
      'LIST',
      'bext',
      'cue ',
      'data',
      'fmt ',
      'iXML',
      'mine',
      'smpl',
    ]);
    expect(new wavefile.WaveFile(file).cue.points.map((point) => point.dwSampleOffset)).toEqual([8000, 16_000]);
    expect((await describeAudioFile(path)).markers).toEqual(MOVED);
  });

  it('follows a selection and a new rate, and a cut in the middle moves no clock', async () => {
    const line = 'select 4.5 4.6; delete; select 2.5 3.5; export @ --selection --rate 16000';
    const { metadata, markers } = await describeAudioFile(await exported(fieldRecording(), line, 'out.wav'));
    expect([metadata.timeReference, markers]).toEqual([
      2 * (TWO_PM + 20_000),
      [{ position: 8000, frames: 8000, name: 'Hum' }],
    ]);
  });

  it('drops a loop whose audio has been cut', async () => {
    const path = await exported(fieldRecording(), 'select 2.5 4.5; delete; export @', 'out.wav');
    expect(readWav(path).chunks.smpl.readUInt32LE(28)).toBe(0);
  });

  it.skipIf(lacks('ffmpeg', 'ffprobe')).each(['wav', 'rifx', 'w64', 'aiff', 'flac', 'ogg', 'opus', 'mp3'])(
    'survives in %s',
    async (ending) => {
      const path = await exported(fieldRecording(), 'select 0 1; delete; export @', `out.${ending}`);
      const { metadata, markers, sampleRate } = await describeAudioFile(path);
      const scale = sampleRate / 8000;
      expect(metadata).toMatchObject({
        tags: { title: TITLE, engineer: 'Me' },
        timeReference: scale * (TWO_PM + 8000),
      });
      const expected = ending === 'mp3' ? [{ ...MOVED[0], frames: 8000 }, MOVED[1]] : MOVED;
      expect(markers).toEqual(
        expected.map(({ position, frames, name }) => ({ position: scale * position, frames: scale * frames, name })),
      );
      if (['rifx', 'w64', 'aiff'].includes(ending)) return;
      const { chapters, format, streams } = probed(path);
      expect(chapters.map(({ start_time, tags }) => [Number(start_time), tags.title])).toEqual([
        [1, 'Ω bird'],
        [2, 'Hum'],
      ]);
      expect({ ...streams[0].tags, ...format.tags }.title).toBe(TITLE);
    },
  );

  it.skipIf(lacks('ffmpeg', 'ffprobe'))(
    'of a compressed file reaches WAV and AIFF, and its cover is kept',
    async () => {
      const cover = [
        '-f',
        'lavfi',
        '-i',
        'color=red:s=8x8:d=0.04',
        '-map',
        0,
        '-map',
        1,
        '-c:v',
        'png',
        '-disposition:v',
        'attached_pic',
      ];
      const source = encoded(
        writeWav(noise(8000)),
        'take.mp3',
        ...cover,
        '-metadata',
        'title=Ørn',
        '-metadata',
        'album=Birds',
      );
      const editor = await openEditor(source);
      const pictureOf = (path) =>
        output('ffmpeg', '-v', 'error', '-i', path, '-map', '0:v', '-c', 'copy', '-f', 'image2pipe', '-');
      for (const ending of ['wav', 'aiff', 'flac', 'mp3', 'ogg']) {
        const path = join(dirname(source), `out.${ending}`);
        await run(editor, `export ${path}`);
        if (ending === 'wav' || ending === 'aiff')
          expect(probed(path).format.tags).toMatchObject({ title: 'Ørn', album: 'Birds' });
        else expect(pictureOf(path)).toEqual(pictureOf(source));
      }
    },
  );
});
