// Tags, pictures, chapters and cue sheets through an edit, within a format and between formats.
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { chapterOf, picturesOf, valuesOf } from '../../src/formats/index.ts';
import { be, bytes, fileOf, fmt, le, probed, read, written } from '../formats/files.ts';
import { chunk, noise, pcmBytes, riff, writeWav } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';
import { lacks, output } from '../support/programs.ts';

const frame = (id, ...parts) => bytes(id, be(4, bytes(...parts).length), '\0\0', ...parts);
const oldFrame = (id, ...parts) => bytes(id, be(3, bytes(...parts).length), ...parts);
function tag(version, ...frames) {
  const body = bytes(...frames);
  return bytes('ID3', le(1, version, 0, 0, ...[21, 14, 7, 0].map((shift) => (body.length >> shift) & 127)), body);
}
const mp3 = async (before, after = '') =>
  fileOf(bytes(before, readFileSync(await written('mp3', noise(16_000, 's16', 1, 0.1))), after), 'show.mp3');

/** The back is larger than a page of Ogg. */
const [FRONT, BACK] = [bytes('\xff\xd8front'), Buffer.alloc(70_000, 'back')];
const PODCAST = tag(
  3,
  frame('TIT2', '\x01\xff\xfe', Buffer.from('Ørn', 'utf16le')),
  frame('TPE1', '\0Ann'),
  frame('TPE1', '\0Bo'),
  frame('TYER', '\x002024'),
  frame('TDAT', '\x000105'),
  frame('TIME', '\x002130'),
  frame('TCON', '\0(101)'),
  frame('TBPM', '\x00120'),
  frame('COMM', '\0eng\0Notes'),
  frame('COMM', '\0engMore\0Second\nline'),
  frame('USLT', '\0eng\0Words'),
  frame('WOAR', 'https://example.org/show'),
  frame('TXXX', '\0MusicBrainz Album Id\0abc'),
  frame('TXXX', '\0REPLAYGAIN_TRACK_GAIN\0-3 dB'),
  frame('PRIV', 'owner\0data'),
  frame('APIC', '\0image/jpeg\0\x03\0', FRONT),
  frame('APIC', '\0image/png\0\x04Back\0', BACK),
  frame(
    'CHAP',
    'c0\0',
    be(4, 1000, 2000, 2 ** 32 - 1, 2 ** 32 - 1),
    frame('TIT2', '\0One'),
    frame('WXXX', '\0\0https://example.org/one'),
    frame('APIC', '\0image/jpeg\0\0\0', FRONT),
  ),
);

async function exported(source, line, ending) {
  const path = `${source}-out.${ending}`;
  const { warning } = await run(await openEditor(source), `${line}; export ${path}`);
  return { ...(await read(path)), warning: warning?.replace(`${path}: left out `, '') };
}

const texts = (metadata, name) => valuesOf(metadata, name).map(({ text }) => text);

describe('the tags of a podcast', () => {
  const STALE = 'the old ReplayGain levels';
  const NO_ID3 = `${STALE}, the pictures of chapters, the descriptions of comments and links, the PRIV ID3 frame`;
  it.each([
    ['mp3', STALE],
    ['wav', STALE],
    ['aiff', STALE],
    ['flac', NO_ID3],
    ['ogg', NO_ID3],
  ])('survive an edit into %s, and what cannot is said', async (ending, lost) => {
    const { metadata, markers, warning } = await exported(await mp3(PODCAST), 'select 0 0.5; delete', ending);
    const hasId3 = lost === STALE;
    expect(warning).toBe(lost);
    expect(metadata.tags).toEqual({
      ...{
        title: 'Ørn',
        artist: 'Ann; Bo',
        date: '2024-05-01T21:30',
        genre: 'Speech',
        [hasId3 ? 'TBPM' : 'bpm']: '120',
      },
      ...{
        comment: 'Notes; Second\nline',
        lyrics: 'Words',
        website: 'https://example.org/show',
        'musicbrainz album id': 'abc',
      },
    });
    expect([texts(metadata, 'artist'), texts(metadata, 'comment')]).toEqual([
      ['Ann', 'Bo'],
      ['Notes', 'Second\nline'],
    ]);
    expect(valuesOf(metadata, 'musicbrainz album id')[0].key).toBe('MusicBrainz Album Id');
    expect(
      picturesOf(metadata).map(({ data, pictureType, description }) => [
        data.equals(pictureType ? BACK : FRONT),
        pictureType,
        description,
      ]),
    ).toEqual([
      [true, undefined, undefined],
      [true, 4, 'Back'],
    ]);
    expect(markers).toMatchObject([{ position: 4000, frames: 8000, name: 'One' }]);
    const { link, pictures } = chapterOf(metadata, markers[0]);
    expect([link.text, pictures?.length]).toEqual(['https://example.org/one', hasId3 ? 1 : undefined]);
  });

  it.skipIf(lacks('ffprobe'))('are found by ffprobe, with ReplayGain while the sound is untouched', async () => {
    const { path, warning } = await exported(await mp3(PODCAST), 'marker add Start', 'mp3');
    const { format, chapters } = probed(path);
    expect(warning).toBe(undefined);
    expect(format.tags).toMatchObject({
      title: 'Ørn',
      date: '2024-05-01T21:30',
      comment: 'Notes',
      More: 'Second\nline',
      'lyrics-eng': 'Words',
      REPLAYGAIN_TRACK_GAIN: '-3 dB',
      'id3v2_priv.owner': 'data',
    });
    expect(chapters.map(({ start, end, tags }) => [start, end, tags.title])).toEqual([
      [0, 1000, 'Start'],
      [1000, 2000, 'One'],
    ]);
  });

  it('are written anew in a WAV file once one is changed, and otherwise byte for byte', async () => {
    const id3 = chunk('id3 ', tag(3, frame('TIT2', '\0Old'), frame('TALB', '\0Birds'), Buffer.alloc(9)));
    const source = fileOf(riff(fmt({}), chunk('data', pcmBytes(noise(800), 's16')), id3));
    expect(readFileSync((await exported(source, 'gain -1', 'wav')).path).includes(id3)).toBe(true);
    expect((await exported(source, 'tag title New', 'rf64')).metadata.tags).toEqual({ title: 'New', album: 'Birds' });
  });
});

describe('older ID3', () => {
  it('of version 2.2 gives tags, a whole date and a picture', async () => {
    const old = tag(
      2,
      oldFrame('TT2', '\0Dawn'),
      oldFrame('TYE', '\x001999'),
      oldFrame('TDA', '\x003112'),
      oldFrame('TBP', '\x0090'),
      oldFrame('COM', '\0eng\0Hi'),
      oldFrame('PIC', '\0JPG\x03\0', FRONT),
    );
    const { metadata } = await exported(await mp3(old), 'gain -1', 'mp3');
    expect(metadata.tags).toEqual({ title: 'Dawn', date: '1999-12-31', TBPM: '90', comment: 'Hi' });
    expect(picturesOf(metadata)).toMatchObject([{ mediaType: 'image/jpeg', data: FRONT }]);
  });

  it('of version 1.1 gives the track and the genre too, and yields to version 2', async () => {
    const v1 = bytes(
      'TAG',
      'Short'.padEnd(30, '\0'),
      'Ann'.padEnd(60, '\0'),
      '1999',
      'Hi'.padEnd(29, '\0'),
      le(1, 7, 17),
    );
    const { metadata } = await read(await mp3(tag(3, frame('TIT2', '\0Longer')), v1));
    expect(metadata.tags).toEqual({
      title: 'Longer',
      artist: 'Ann',
      date: '1999',
      comment: 'Hi',
      track: '7',
      genre: 'Rock',
    });
  });
});

it('an APE tag at the end of an MP3 is read', async () => {
  const items = bytes(le(4, 6, 0), 'Artist\0Ann\0Bo', le(4, 4, 0), 'Year\x001999');
  const { metadata } = await read(await mp3('', bytes(items, 'APETAGEX', le(4, 2000, items.length + 32, 2, 0, 0, 0))));
  expect(metadata.tags).toEqual({ artist: 'Ann; Bo', date: '1999' });
});

describe.skipIf(lacks('flac', 'metaflac'))('the cue sheet of a FLAC', () => {
  const SHEET = `CATALOG 1234567890123\nFILE "a.wav" WAVE\n TRACK 01 AUDIO\n  INDEX 01 00:00:00
 TRACK 02 AUDIO\n  TITLE "Second"\n  FLAGS PRE\n  ISRC ABCDE1234567\n  INDEX 00 00:00:30\n  INDEX 01 00:00:45\n  INDEX 02 00:00:60\n`;
  function disc(...options) {
    const wav = writeWav(new Float64Array(2 * 44100), { channels: 2, rate: 44100 });
    writeFileSync(`${wav}.cue`, SHEET);
    output(
      'flac',
      '-s',
      ...options.map((option) => `${option}${wav}.cue`),
      '-T',
      'ARTIST=Ann',
      '-T',
      'ARTIST=Bo',
      wav,
      '-o',
      `${wav}.flac`,
    );
    return `${wav}.flac`;
  }
  const shown = (path, option) => `${output('metaflac', option, path)}`;

  it('gives markers, and moves with an edit', async () => {
    const source = disc('--cuesheet=');
    expect((await read(source)).markers.map(({ position, name }) => [position / 588, name])).toEqual([
      [0, 'Track 01'],
      [45, 'Track 02'],
      [60, 'Track 02 index 2'],
    ]);
    const { path, warning, markers } = await exported(source, 'select 0.1 0.3; delete', 'flac');
    expect([warning, markers.length]).toEqual([undefined, 3]);
    expect(shown(path, '--export-cuesheet-to=-').replace(/\s+/g, ' ')).toMatch(
      /CATALOG 1234567890123 .* TRACK 02 AUDIO FLAGS PRE ISRC ABCDE1234567 INDEX 00 00:00:15 INDEX 01 00:00:30 INDEX 02 00:00:45/,
    );
    expect(shown(path, '--show-tag=ARTIST')).toBe('ARTIST=Ann\nARTIST=Bo\n');
  });

  it('in a tag gives titles, and is dropped with a word once its times are wrong', async () => {
    const { markers, warning, metadata } = await exported(
      disc('--tag-from-file=CUESHEET='),
      'select 0.1 0.3; delete',
      'flac',
    );
    expect(markers.map(({ position, name }) => [position / 588, name])).toEqual([
      [0, 'Track 01'],
      [30, 'Second'],
    ]);
    expect([warning, metadata.tags.cuesheet]).toEqual(['the old cuesheet tag', undefined]);
  });
});
