// Audio files: their containers, and the frames of the compressed ones.
import { deepEqual, ok } from 'node:assert/strict';
import { openSync, readFileSync, statSync } from 'node:fs';
import { FlacKernel } from '../../src/formats/coded/flac-kernel.ts';
import { crcOf, crcTable } from '../../src/formats/crc.ts';
import { closeAudioFile, describeAudioFile, loadAudioFile, readPcm } from '../../src/formats/index.ts';
import * as build from '../formats/files.ts';
import { RATES, randomStream } from '../formats/mp3-streams.ts';
import { chunk, noise, pcmBytes, riff, writeWav } from '../support/audio.ts';
import { mutatedBytes, scatteredBytes } from '../support/mutations.ts';
import { lacks } from '../support/programs.ts';
import { voice } from '../support/voice.ts';
import { checkPlaces, folder, onlyPrograms, open, run, written } from './scratch.ts';

const { be, bytes, encoded, fmt, id3, iff, le, list, w64Chunk, w64Id } = build;

const audio = pcmBytes(noise(40), 's16');
const cues = [build.cue(3, 9), list('adtl', build.label(1, 'one'), build.length(2, 4)), build.sampler(1, 3, 8)];
const tags = [list('INFO', chunk('INAM', bytes('Dawn\0'))), chunk('id3 ', id3('Dawn'))];
const WAV = riff(fmt({}), ...cues, chunk('data', audio), ...tags, build.ixml(5), build.bext(5));
const CONTAINERS = [
  WAV,
  bytes(id3('Dawn'), riff(fmt({ tag: 3, bits: 32 }), chunk('data', audio, 0), ...tags)),
  chunk('RF64', bytes('WAVE', chunk('ds64', le(4, 0, 0, 80, 0, 40, 0, 0)), fmt({}), chunk('data', audio, 0xffffffff))),
  build.w64(
    w64Chunk(w64Id('fmt '), fmt({}).subarray(8)),
    w64Chunk(w64Id('cue '), cues[0].subarray(8)),
    w64Chunk(w64Id('data'), audio),
  ),
  build.aiff(audio, { after: [iff('MARK', bytes(be(2, 1, 1), be(4, 9), '\x02in\0')), iff('ID3 ', id3('Dawn'))] }),
];

const apeItem = (key, value, flags = 0) => bytes(le(4, value.length, flags), key, '\0', value);
const apeItems = bytes(apeItem('Title', 'Dawn'), apeItem('Cover Art (Front)', 'c.png\0\x89PNG', 2));
const END_TAGS = bytes(
  apeItems,
  'APETAGEX',
  le(4, 2000, apeItems.length + 32, 2, 0, 0, 0),
  'TAGDawn'.padEnd(128, '\0'),
);

/** A file that opens must give finite samples at its end, its middle and its start. */
async function readFile(content) {
  const path = written('spoilt', content);
  const { frames, markers = [] } = await describeAudioFile(path);
  checkPlaces([{ position: 0, frames }, ...markers]);
  const file = await loadAudioFile(path);
  try {
    const count = Math.min(file.frames, Math.ceil(30_000 / file.channels));
    const samples = new Float64Array(count * file.channels);
    for (const from of new Set([file.frames - count, Math.floor((file.frames - count) / 2), 0])) {
      readPcm(file, from, samples);
      ok(samples.every(Number.isFinite), 'A sample is not finite');
    }
  } catch (error) {
    // A header that promises frames which are not there must not count as a refusal.
    throw new Error(`It opened, and then: ${error.stack}`);
  } finally {
    closeAudioFile(file);
  }
}

const anywhere = (content, random) => (random() < 0.5 ? mutatedBytes : scatteredBytes)(content, random);

/** Files of trimbin's own writing, and with ffmpeg some of another's. */
async function codedFiles(container, ...foreign) {
  const speech = voice(2.4, 8000);
  const own = await Promise.all(
    [1, 2, 3].map((channels) => build.written(container, speech, { channels }).catch(() => [])),
  );
  const chapters = ['-metadata', 'title=Dawn', '-metadata', 'CHAPTER001=00:00:00.100'];
  const others = lacks('ffmpeg') ? [] : foreign.map((ending) => encoded(writeWav(speech), `a.${ending}`, ...chapters));
  onlyPrograms();
  return [...own.flat(), ...others].map((path) => readFileSync(path));
}

export const AUDIO = {
  containers() {
    onlyPrograms();
    return { samples: CONTAINERS, read: readFile };
  },

  'carried-metadata'() {
    onlyPrograms();
    return {
      samples: [WAV],
      async read(content) {
        const editor = await open(written('spoilt.wav', content));
        await run(editor, `export ${folder}/out.w64 --force`)
          .catch((error) => Promise.reject(new Error(`It opened, and then: ${error.stack}`)))
          .finally(() => editor.close());
      },
    };
  },

  flac: async () => ({ samples: await codedFiles('flac', 'flac'), spoil: anywhere, read: readFile }),

  async mpeg() {
    const streams = RATES.map((rate, seed) =>
      randomStream({ rate, frames: 8, modes: [0, 1, 3], joint: seed % 4, seed }),
    );
    const files = await codedFiles('mp3', 'mp3', 'mp2');
    return { samples: [...streams, ...files, bytes(streams[0], END_TAGS)], spoil: anywhere, read: readFile };
  },

  async ogg() {
    const files = await codedFiles('ogg', 'ogg', 'opus', 'oga');
    const chained = files.map((file) => Buffer.concat([file, file]));
    return { samples: [...files, ...chained], spoil: anywhere, read: readFile };
  },

  /** With their checks made right again, so that the kernel goes on to predict and unmix what it has read. */
  async 'flac-frames'() {
    const speech = voice(0.6, 8000);
    const shapes = ['u8', 's16', 's24'].flatMap((encoding) => [1, 2, 3].map((channels) => ({ encoding, channels })));
    const samples = [];
    for (const shape of shapes) {
      const path = await build.written('flac', speech, shape);
      const file = { fd: openSync(path, 'r'), sizeBytes: statSync(path).size };
      const { offsetBytes, endBytes } = FlacKernel.take(file).frameFrom(0, file.sizeBytes, 16);
      samples.push(readFileSync(path).subarray(offsetBytes, endBytes));
    }
    const kernel = FlacKernel.take();
    const intact = () => Buffer.from(kernel.packet(samples[4], 16).bytes);
    const [before, tables] = [intact(), { 8: crcTable(8, 7), 16: crcTable(16, 0x8005) }];
    return {
      samples,
      spoil(sample, random) {
        const { sizeBytes } = kernel.packet(sample, 16);
        const head = Buffer.from(sample.subarray(0, sizeBytes - 1));
        // Any width, and any coding of the channels.
        if (random() < 0.3) head[3] = (256 * random()) & 0xfe;
        const frame = bytes(head, le(1, crcOf(head, 8, tables[8])), anywhere(sample.subarray(sizeBytes, -2), random));
        // Zeros leave a right check right, so it holds for a frame that has become longer.
        return bytes(frame, be(2, crcOf(frame, 16, tables[16])), Buffer.alloc(random() < 0.8 ? 20_000 : 0));
      },
      read(content) {
        const frame = kernel.packet(content, 16);
        ok(!frame || frame.endBytes <= content.length, 'A frame ends after its input');
        deepEqual(intact(), before);
      },
    };
  },
};
