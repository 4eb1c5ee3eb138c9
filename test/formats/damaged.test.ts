// What fuzzing found in the decoders, and in reading what ffmpeg says.
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Library } from '../../src/formats/coded/library.ts';
import { oggShapeOf, packetDecoderOf } from '../../src/formats/coded/ogg-codecs.ts';
import { describeAudioFile } from '../../src/formats/index.ts';
import { scratchFolder, seeded } from '../support/audio.ts';
import { bytes, fileOf, le } from './files.ts';

afterEach(() => void vi.unstubAllEnvs());

it.each([1, 2])('Opus in %i channels decodes as before after packets of every mode and length', (channels) => {
  const head = bytes('OpusHead', le(1, 1, channels), le(2, 0), le(4, 48000), le(2, 0), le(1, 0));
  const [decoder, random] = [packetDecoderOf(oggShapeOf(head), [head]), seeded(1)];
  const packets = Array.from({ length: 600 }, () => Buffer.from(Array.from({ length: 135 }, () => 256 * random())));
  const decoded = () => {
    decoder.restart();
    return Buffer.from(decoder.decode(packets).bytes);
  };
  const first = decoded();
  expect(first.length).toBeGreaterThan(1e6);
  expect(decoded().equals(first)).toBe(true);
  decoder.close();
});

it('a decoder library that has crashed says so in words, and is not used again', () => {
  const library = Library.take('vorbis');
  expect(() => library.calls.decode_packets(2 ** 30)).toThrow('it is damaged, and its decoder gave up');
  library.release();
  expect(Library.take('vorbis')).not.toBe(library);
});

describe("ffprobe's report", () => {
  function described(report) {
    const folder = scratchFolder();
    for (const [name, line] of Object.entries({ ffprobe: `echo '${report}'`, ffmpeg: 'exit 1' })) {
      writeFileSync(join(folder, name), `#!/bin/sh\n${line}\n`);
      chmodSync(join(folder, name), 0o700);
    }
    vi.stubEnv('PATH', folder);
    return describeAudioFile(fileOf('a film of some kind', 'a.mkv'));
  }

  it.each(['A wrapper says hello {}', '{"streams":7}', '{"chapters":[null]}'])('%s is refused by name', (report) =>
    expect(described(report)).rejects.toThrow(/a\.mkv: ffprobe's report on it cannot be read$/),
  );

  it('gives no chapter a place that no recording has', async () => {
    const stream = { index: 0, codec_type: 'audio', codec_name: 'aac', sample_fmt: 'fltp', sample_rate: '8000' };
    const report = {
      format: { format_name: 'matroska', probe_score: 100, duration: '999' },
      streams: [{ ...stream, channels: 1 }],
      chapters: [{ start_time: '1', end_time: '1e99' }],
    };
    expect((await described(JSON.stringify(report))).markers).toMatchObject([{ position: 8000, frames: 0 }]);
  });
});
