// The forms that damaged and unusual files take.
import { appendFileSync, chmodSync, readdirSync, rmSync, truncateSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { describeAudioFile, invalidSamplesRead } from '../../src/formats/index.ts';
import { chunk, noise, pcmBytes, riff, seeded } from '../support/audio.ts';
import * as build from './files.ts';

const { aiff, be, bytes, cue, fileOf, fmt, id3, iff, label, le, le64, list, read, w64, w64Chunk, w64Id } = build;

const samples = noise(1000);
const audio = pcmBytes(samples, 's16');
const data = chunk('data', audio);
const info = list('INFO', chunk('INAM', bytes('Dawn\0')));
const warned = (pattern) => [expect.stringMatching(pattern)];

describe('a data size that was never filled in', () => {
  it.each([0, 0xffffffff, 0x7fffffff, 0x7ffff000, 0x80000000])(
    'as %i, runs to the end in whole frames',
    async (size) => {
      const file = await read(bytes('RIFF\0\0\0\0WAVE', fmt({}), 'data', le(4, size), audio, '\x07'));
      expect(file).toMatchObject({ samples, warnings: warned(/never filled in; assumed/) });
    },
  );

  it.each([
    ['chunks', [cue(5), list('adtl', label(1, 'odd')), chunk('mine', bytes('abc'))]],
    ['an odd chunk with no pad byte', [bytes('mine', le(4, 3), 'abc'), info]],
    [
      'an empty chunk and oddly named ones',
      [chunk('none', bytes()), chunk('(c) ', bytes('me')), chunk('id3\0', bytes('ab'))],
    ],
    ['a tag with a large picture', [id3('Dawn', 3e6)]],
    [
      'an APE tag',
      [bytes('APETAGEX', le(4, 2000, 32, 0, 0xa0000000, 0, 0), 'APETAGEX', le(4, 2000, 32, 0, 0x80000000, 0, 0))],
    ],
    ['an ID3v2 tag', [id3('Dawn', 300)]],
    ['a chunk and an ID3v1 tag', [info, bytes('TAG', Buffer.alloc(125, ' '))]],
  ])('stops before %s that chain to the end', async (_, trailer) => {
    expect((await read(riff(fmt({}), chunk('data', audio, 0), bytes(...trailer)))).samples).toEqual(samples);
  });

  it('does not play the pad byte after 8-bit audio', async () => {
    const file = await read(riff(fmt({ bits: 8 }), chunk('data', le(1, 192, 64, 128), 0), info));
    expect([...file.samples]).toEqual([0.5, -0.5, 0]);
  });

  it('reads the metadata of those chunks', async () => {
    const file = await read(riff(fmt({}), chunk('data', audio, 0), cue(5), info));
    expect(file).toMatchObject({ markers: [{ position: 5 }], metadata: { tags: { title: 'Dawn' } } });
  });

  it('takes audio that only looks like a chunk for audio', async () => {
    const file = await read(riff(fmt({}), chunk('data', bytes('LIST', le(4, 12), audio, 'abcd', le(4, 0)), 0)));
    expect(file.frames).toBe(1008);
  });

  it('in an all-zero ds64, runs to the end', async () => {
    const body = bytes('WAVE', chunk('ds64', Buffer.alloc(28)), fmt({}), chunk('data', audio, 0xffffffff));
    expect(await read(chunk('RF64', body, 0xffffffff))).toMatchObject({ samples, warnings: warned(/never filled in/) });
  });

  it('in W64, stops before a chunk with an unknown GUID', async () => {
    const head = w64(w64Chunk(w64Id('fmt '), fmt({}).subarray(8)));
    const unknown = w64Chunk(Buffer.alloc(16, 5), bytes('eleven more'));
    expect((await read(bytes(head, w64Id('data'), le64(24), audio, unknown))).samples).toEqual(samples);
  });

  it('in AIFF whose sound starts after an offset, runs to the end', async () => {
    const sound = bytes('SSND', be(4, 108, 100, 0), Buffer.alloc(100), Buffer.from(audio).swap16());
    expect((await read(bytes(aiff(bytes()).subarray(0, 38), sound))).samples).toEqual(samples);
  });

  it.each([0, 8, 0x7f000008])('as %i in AIFF, runs to the end', async (soundSize) => {
    expect(await read(aiff(audio, { frames: 0, soundSize }))).toMatchObject({
      samples,
      warnings: warned(/never filled/),
    });
  });
});

describe('a data size that is wrong', () => {
  it('past the end, gives the frames that are there', async () => {
    const file = await read(riff(fmt({}), chunk('data', audio, 50_000)));
    expect(file).toMatchObject({ samples, warnings: warned(/cut short: 2000 of its 50000 bytes/) });
  });

  it('in a ds64 chunk, gives way to a 32-bit size that fits', async () => {
    const body = bytes('WAVE', chunk('ds64', le(4, 436, 0, 400, 0, 200, 0, 0)), fmt({}), data);
    expect(await read(chunk('RF64', body))).toMatchObject({ samples, warnings: [] });
  });

  it('short of the end, stands with a warning, unless the rest is asked for', async () => {
    const content = riff(fmt({}), chunk('data', audio, 1200));
    expect(await read(content)).toMatchObject({ frames: 600, warnings: warned(/800 bytes after its audio.*--to-end/) });
    expect(await read(content, { toEnd: true })).toMatchObject({ samples, warnings: warned(/800 bytes short/) });
  });

  it.each([
    ['past 2 GiB', 3 * 2 ** 30, 3 * 2 ** 30, undefined],
    ['that has wrapped', 5 * 2 ** 30, 2 ** 30, /wrapped past 4 GiB/],
    ['that has wrapped twice', 2 ** 33 + 2 ** 20, 2 ** 20, /wrapped past 4 GiB/],
    ['that has wrapped, in a file cut short', 2 ** 32 + 500, 2 ** 20, /too small for audio past 4 GiB/],
    ['stuck at the maximum', 5 * 2 ** 30, 0xffffffff, /too small for audio past 4 GiB/],
    ['stuck just under the maximum', 5 * 2 ** 30, 0xffffffdc, /too small for audio past 4 GiB/],
    ['that is a placeholder and no limit', 3 * 2 ** 30, 0x7ffff000, /never filled in/],
  ])('%s gives all of the audio', async (_, sizeBytes, declared, warning) => {
    const path = fileOf(riff(fmt({}), chunk('data', bytes(), declared)));
    onTestFinished(() => rmSync(path));
    truncateSync(path, 44 + sizeBytes);
    appendFileSync(path, info);
    expect(await describeAudioFile(path)).toMatchObject({
      frames: sizeBytes / 2,
      warnings: warning ? warned(warning) : [],
      metadata: { tags: { title: 'Dawn' } },
    });
  });
});

describe('chunks', () => {
  it.each([0, 20, 10 ** 6, 0xffffffff])('are read whatever the RIFF size, here %i', async (size) => {
    const file = await read(chunk('RIFF', bytes('WAVE', fmt({}), data, info), size));
    expect(file).toMatchObject({ samples, warnings: [], metadata: { tags: { title: 'Dawn' } } });
  });

  it.each([
    ['missing', ''],
    ['a letter', 'x'],
    ['0xFF', '\xff'],
  ])('of odd size are passed when the pad byte is %s', async (_, pad) => {
    const odd = (id) => bytes(id, le(4, 3), 'abc', pad);
    const file = await read(
      bytes('RIFF\0\0\0\0WAVE', odd('one '), odd('two '), fmt({}), odd('next'), data, odd('last'), info),
    );
    expect(file).toMatchObject({ samples, warnings: [], metadata: { tags: { title: 'Dawn' } } });
  });

  it('of iXML name the take and its tracks', async () => {
    const tracks = '<TRACK><NAME>Boom</NAME></TRACK><TRACK><NAME>Ann &amp; Bo</NAME></TRACK>';
    const file = await read(riff(fmt({}), chunk('iXML', bytes(`<BWFXML><TAKE>3</TAKE>${tracks}</BWFXML>`)), data));
    expect(file.metadata.broadcast).toEqual({ take: '3', trackNames: 'Boom, Ann & Bo' });
  });

  it('may come in any order', async () => {
    const file = await read(riff(list('adtl', label(1, 'here')), data, cue(7), fmt({})));
    expect(file).toMatchObject({ samples, markers: [{ position: 7, frames: 0, name: 'here' }] });
  });

  it('that cannot be parsed are skipped by their size, and not carried', async () => {
    const random = seeded(4);
    const junk = Buffer.from(Array.from({ length: 400_001 }, () => 256 * random()));
    const file = await read(riff(fmt({}), list('INFO', junk), list('adtl', junk), chunk('bext', bytes('short')), data));
    expect(file.samples).toEqual(samples);
    expect(file.metadata.chunks.map(({ id }) => id)).toEqual(['bext']);
  });

  it('whose id is rubbish are skipped by their size, whatever they hold', async () => {
    const nameless = chunk('\x01\x02\x03\x04', bytes(chunk('data', le(4, 1)), 'more'));
    const file = await read(riff(fmt({}), nameless, data, nameless, cue(7)));
    expect(file).toMatchObject({ samples, warnings: [], markers: [{ position: 7 }] });
  });

  it('of audio after the first are left out, with a warning', async () => {
    expect(await read(riff(fmt({}), data, data))).toMatchObject({ samples, warnings: warned(/more than one data/) });
  });

  it.each([3, 2 ** 30])('whose size is wrong, here %i, do not hide the audio', async (size) => {
    const file = await read(riff(fmt({}), chunk('LIST', bytes('INFO metadata about it'), size), data));
    expect(file).toMatchObject({ samples, warnings: warned(/found its data chunk by searching/) });
  });

  it('with unknown GUIDs are skipped in W64', async () => {
    const unknown = w64Chunk(Buffer.alloc(16, 0xc3), bytes('eleven more'));
    const file = await read(
      w64(unknown, w64Chunk(w64Id('fmt '), fmt({}).subarray(8)), w64Chunk(w64Id('data'), audio), unknown),
    );
    expect(file).toMatchObject({ container: 'w64', samples, warnings: [] });
  });

  it('of a W64 written to a pipe run to the end', async () => {
    const head = w64(w64Chunk(w64Id('fmt '), fmt({}).subarray(8)));
    expect((await read(bytes(head, w64Id('data'), le(4, 0xffffffff, 0x7fffffff), audio))).samples).toEqual(samples);
    expect((await read(bytes(head, w64Id('data'), le64(0), audio))).samples).toEqual(samples);
    const whole = bytes(head, w64Id('data'), le64(23));
    expect((await read(bytes(whole, whole, audio, whole))).samples).toEqual(samples);
  });
});

describe('ID3 tags', () => {
  it.each([
    ['before the RIFF magic', bytes(id3('Ørn', 100), riff(fmt({}), data))],
    ['between chunks', riff(fmt({}), id3('Ørn', 1), data)],
    ['after the data', bytes(riff(fmt({}), data), id3('Ørn'))],
    ['in a chunk', riff(fmt({}), data, chunk('id3 ', id3('Ørn')))],
    ['of version 1', bytes(riff(fmt({}), data), 'TAG\xd8rn', Buffer.alloc(122))],
  ])('%s are read, and never played', async (_, content) => {
    expect(await read(content)).toMatchObject({ samples, warnings: [], metadata: { tags: { title: 'Ørn' } } });
  });

  it.each([
    ['short', bytes(id3('Ørn', 100), 'more')],
    ['long', id3('Ørn', 100).subarray(0, -20)],
  ])('whose size is too %s do not hide the header', async (_, tag) => {
    expect(await read(bytes(tag, riff(fmt({}), data)))).toMatchObject({
      samples,
      warnings: warned(/ID3 tag has the wrong/),
    });
  });
});

describe('the format chunk', () => {
  it.each([{ byteRate: 1 }, { align: 0 }, { align: 3 }, { align: 8, byteRate: 16000 }])(
    'with %o is recomputed',
    async (fault) => {
      expect(await read(riff(fmt(fault), data))).toMatchObject({
        samples,
        warnings: warned(/block align or byte rate/),
      });
    },
  );

  it('of 24 bits in the low three of four bytes gives the right level', async () => {
    const file = await read(riff(fmt({ bits: 24, align: 4 }), chunk('data', le(4, 0x400000, 0xffc00000, 0x00c00000))));
    expect(file).toMatchObject({ samples: Float64Array.of(0.5, -0.5, -0.5), validBits: 24, warnings: [] });
  });

  const fine = noise(1000, 's24');
  const words = (place) => le(4, ...Array.from(fine, (sample) => place(sample * 2 ** 23) >>> 0));
  const plain = fmt({ bits: 24, align: 4 });
  const extensible = chunk('fmt ', bytes(le(2, 0xfffe), plain.subarray(10), le(2, 22, 24), le(4, 4, 1, 0, 0, 0)));
  it.each([
    ['low, under a top byte of anything', plain, words((value) => (value & 0xffffff) | (value << 25))],
    ['low, in an extensible header', extensible, words((value) => value)],
    ['low, with the byte rate of three', fmt({ bits: 24, align: 4, byteRate: 24000 }), words((value) => value)],
    ['high, in a plain header', plain, words((value) => value << 8)],
    ['high, in an extensible header', extensible, words((value) => value << 8)],
    ['packed after all', fmt({ bits: 24, align: 4, byteRate: 0 }), pcmBytes(fine, 's24')],
  ])('that gives 24 bits four bytes is read rightly when they are %s', async (_, format, body) => {
    expect((await read(riff(format, chunk('data', body)))).samples).toEqual(fine);
  });
});

describe('markers', () => {
  it('take their names from a lower-case list, in UTF-8 or Windows-1252', async () => {
    const labels = chunk(
      'list',
      bytes('adtl', label(1, Buffer.from('Ω é')), label(2, '\x80 \xe9'), build.length(2, 30)),
    );
    expect((await read(riff(fmt({}), data, cue(20, 10), labels))).markers).toEqual([
      { position: 10, frames: 30, name: '€ é' },
      { position: 20, frames: 0, name: 'Ω é' },
    ]);
  });

  it('come from loops, once where a cue stands for the same one', async () => {
    const file = await read(
      riff(fmt({}), data, cue(100), build.sampler(1, 100, 199), list('adtl', label(1, 'Sustain'))),
    );
    expect(file.markers).toEqual([{ position: 100, frames: 100, name: 'Sustain' }]);
  });

  it('come from the MARK chunk of AIFF', async () => {
    const mark = iff('MARK', bytes(be(2, 2, 1), be(4, 9), '\x02in\0', be(2, 2), be(4, 500), '\x03out'));
    expect((await read(aiff(audio, { after: [mark] }))).markers).toEqual([
      { position: 9, frames: 0, name: 'in' },
      { position: 500, frames: 0, name: 'out' },
    ]);
  });

  it('come from every list of cues, but not from its empty records', async () => {
    const roomy = chunk('cue ', bytes(le(4, 3), cue(5).subarray(12), Buffer.alloc(48)));
    expect((await read(riff(fmt({}), roomy, data, cue(9)))).markers).toMatchObject([{ position: 5 }, { position: 9 }]);
  });

  it('past the end are left out, with a warning', async () => {
    expect(await read(riff(fmt({}), data, cue(1001)))).toMatchObject({ markers: [], warnings: warned(/past the end/) });
  });
});

describe('a file', () => {
  it('of floats keeps its overs, and has NaN and infinity as silence', async () => {
    const before = invalidSamplesRead();
    const floats = pcmBytes([1.5, Number.NaN, -6, Number.NEGATIVE_INFINITY], 'f32');
    expect([...(await read(riff(fmt({ tag: 3, bits: 32 }), chunk('data', floats)))).samples]).toEqual([1.5, 0, -6, 0]);
    expect(invalidSamplesRead() - before).toBe(2);
  });

  it.each([
    ['WAV', riff(fmt({}), chunk('data', bytes()))],
    ['WAV with no data chunk', riff(fmt({}), info)],
    ['WAV with trailing chunks', riff(fmt({}), chunk('data', bytes()), info)],
    ['WAV with a placeholder', riff(fmt({}), chunk('data', bytes(), 0xffffffff))],
    ['AIFF', aiff(bytes())],
  ])('of %s with a header and no audio says so', async (_, content) => {
    await expect(read(content)).rejects.toThrow(/take.wav: it has a header but no audio$/);
  });

  it.each(['TAKE.MP3', '-à la plage.aiff', 'no ending'])('named %s is judged by its content', async (name) => {
    const path = fileOf(riff(fmt({}), data), name);
    chmodSync(dirname(path), 0o500);
    onTestFinished(() => chmodSync(dirname(path), 0o700));
    expect(await read(path)).toMatchObject({ container: 'wav', samples });
    expect(readdirSync(dirname(path))).toEqual([name]);
  });
});
