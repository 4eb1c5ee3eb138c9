import { readFileSync, writeFileSync } from 'node:fs';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { closeAudioFile, describeAudioFile, openAudioFile, readPcm } from '../../src/formats/index.ts';
import { Failure } from '../../src/system/index.ts';
import { chunk, noise, pcmBytes, riff, scratchFolder, seeded, writeWav } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';
import { mutatedBytes } from '../support/mutations.ts';
import { lacks } from '../support/programs.ts';
import * as build from './files.ts';

const { be, bytes, encoded, fileOf, fmt, id3, iff, le, list, w64Chunk, w64Id } = build;

/** FUZZ=100 makes a run a hundred times as long, and SEED another one. */
const SCALE = Number(process.env.FUZZ ?? 1);

/** Tries mutants of a file. Each must be read or refused in words, and some must be read. */
async function fuzz(content, rounds, attempt) {
  const [path, random] = [fileOf(''), seeded(Number(process.env.SEED ?? 2002))];
  let accepted = 0;
  for (let round = 0; round < rounds * SCALE; round++) {
    writeFileSync(path, mutatedBytes(content, random));
    try {
      await attempt(path);
      accepted++;
    } catch (error) {
      if (!(error instanceof Failure)) throw new Error(`Round ${round} crashed: ${error.stack}`, { cause: error });
    }
  }
  expect(accepted).toBeGreaterThan(0);
}

async function describesSanely(path) {
  const { frames, markers = [] } = await describeAudioFile(path);
  const numbers = [frames, ...markers.flatMap((marker) => [marker.position, marker.frames])];
  expect(numbers.filter((number) => !Number.isSafeInteger(number) || number < 0)).toEqual([]);
}

const audio = pcmBytes(noise(40), 's16');
const cues = [build.cue(3, 9), list('adtl', build.label(1, 'one'), build.length(2, 4)), build.sampler(1, 3, 8)];
const tags = [list('INFO', chunk('INAM', bytes('Dawn\0'))), chunk('id3 ', id3('Dawn'))];
const IN_PLACE = {
  WAV: riff(fmt({}), ...cues, chunk('data', audio), ...tags, build.ixml(5), build.bext(5)),
  'WAV behind a tag': bytes(id3('Dawn'), riff(fmt({ tag: 3, bits: 32 }), chunk('data', audio, 0), ...tags)),
  RF64: chunk(
    'RF64',
    bytes('WAVE', chunk('ds64', le(4, 0, 0, 80, 0, 40, 0, 0)), fmt({}), chunk('data', audio, 0xffffffff)),
  ),
  W64: build.w64(
    w64Chunk(w64Id('fmt '), fmt({}).subarray(8)),
    w64Chunk(w64Id('cue '), cues[0].subarray(8)),
    w64Chunk(w64Id('data'), audio),
  ),
  AIFF: build.aiff(audio, { after: [iff('MARK', bytes(be(2, 1, 1), be(4, 9), '\x02in\0')), iff('ID3 ', id3('Dawn'))] }),
};

afterEach(() => void vi.unstubAllEnvs());

describe('mutated files', { timeout: 60_000 * SCALE }, () => {
  it.each(Object.keys(IN_PLACE))('of %s are read to their last frame, or refused', async (name) => {
    vi.stubEnv('PATH', scratchFolder());
    await fuzz(IN_PLACE[name], 700, async (path) => {
      await describesSanely(path);
      const file = openAudioFile(path);
      // A header that promises frames which are not there fails here, and must not count as a refusal.
      expect(() => readPcm(file, 0, new Float64Array(file.frames * file.channels))).not.toThrow();
      closeAudioFile(file);
    });
  });

  it('of WAV that open can be exported with their metadata', async () => {
    vi.stubEnv('PATH', scratchFolder());
    await fuzz(IN_PLACE.WAV, 12, async (path) => {
      const editor = await openEditor(path);
      await expect(run(editor, `export ${path}.w64 --force`)).resolves.toBeDefined();
    });
  });

  it.skipIf(lacks('ffmpeg')).each(['flac', 'oga', 'mp3', 'ogg', 'opus'])(
    'of %s are described and decoded, or refused',
    async (ending) => {
      const chapters = ['-metadata', 'title=Dawn', '-metadata', 'CHAPTER001=00:00:00.100'];
      const content = readFileSync(encoded(writeWav(noise(9000, 's16', 1, 0.01)), `take.${ending}`, ...chapters));
      vi.stubEnv('PATH', scratchFolder());
      await fuzz(content, 500, describesSanely);
      await fuzz(content, 60, build.read);
    },
  );
});
