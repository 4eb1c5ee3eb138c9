import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { type AudioFile, closeAudioFile, loadAudioFile, type OpenOptions, warningsOf } from '../../formats/index.ts';
import { ThreadPool, writeWaveformData } from '../../peaks/whole-file/index.ts';
import { attempt, exitOnSignals, Failure, isSameFile, type Watcher } from '../../system/index.ts';
import { writing } from '../output-file.ts';
import type { PictureCall } from '../peaks-picture-flags.ts';
import { PICTURE_FLAGS, pictureCallOf } from '../peaks-picture-flags.ts';
import { ProgressLine } from '../progress-line.ts';
import { RAW_FLAGS, rawShapeOf, wholeNumber } from '../raw-flags.ts';
import { statRecording } from '../recording.ts';
import { complain, type FlagValues, subcommand, WrongCall } from '../subcommand.ts';

const MOST = 2 ** 31 - 1;

const FLAGS = {
  'input-filename': { short: 'i', value: 'FILE', help: 'The recording; - is standard input' },
  'output-filename': {
    short: 'o',
    value: 'OUT',
    help: 'The .dat, .json or .png file to write or replace; - is standard output',
  },
  zoom: {
    short: 'z',
    value: 'N',
    help: 'Frames for each point; 256 if left out. For a picture, auto fits the whole recording',
  },
  'pixels-per-second': { value: 'N', help: 'Points for each second, in place of --zoom' },
  bits: { short: 'b', value: '8|16', help: 'The size of each value; 16 if left out' },
  'split-channels': { help: 'Keep the channels apart, and do not mix them to one' },
  'output-format': { value: 'dat|json|png', help: "What to write, where the output's name does not say" },
  'input-format': { value: 'F', help: 'Taken as audiowaveform takes it, but a file is judged by its content' },
  quiet: { short: 'q', help: 'Say nothing but errors' },
  ...PICTURE_FLAGS,
  ...RAW_FLAGS,
} as const;

interface Call {
  readonly input: string;
  readonly output: string;
  readonly json: boolean;
  readonly picture?: PictureCall;
  readonly bits: 8 | 16;
  binFrames(sampleRate: number): number;
}

function callOf(operands: string[], flags: FlagValues<typeof FLAGS>): Call {
  if (operands.length > 0) throw new WrongCall(`${operands[0]} needs -i or -o before it`);
  const { zoom, bits = '16', 'pixels-per-second': perSecond } = flags;
  const input = flags['input-filename'] ?? (flags['input-format'] && '-');
  const output = flags['output-filename'] ?? (flags['output-format'] && '-');
  if (!input || !output) throw new WrongCall('peaks needs a recording and an output: -i FILE -o OUT.dat');
  const format = (flags['output-format'] ?? extname(output).slice(1)).toLowerCase();
  if (format !== 'dat' && format !== 'json' && format !== 'png') {
    throw new WrongCall(
      `${flags['output-format'] ?? output}: the output must be dat, json or png, by its name or --output-format`,
    );
  }
  if (bits !== '8' && bits !== '16') throw new WrongCall(`--bits: ${bits} is neither 8 nor 16`);
  if (zoom !== undefined && perSecond !== undefined)
    throw new WrongCall('Give --zoom or --pixels-per-second, not both');
  if (flags.end !== undefined && (zoom ?? perSecond) !== undefined)
    throw new WrongCall('Give --end or a zoom, not both');
  const stray = format === 'png' ? undefined : (['start', 'end'] as const).find((name) => name in flags);
  if (stray) throw new WrongCall(`--${stray} is for a picture; waveform data is always of the whole recording`);
  const picture = format === 'png' ? pictureCallOf(flags, zoom === 'auto') : undefined;
  const frames = wholeNumber('zoom', picture?.fitsAll ? '256' : (zoom ?? '256'), 2, MOST);
  const points = perSecond === undefined ? undefined : wholeNumber('pixels-per-second', perSecond, 1, MOST);
  return {
    input,
    output,
    json: format === 'json',
    picture,
    bits: bits === '8' ? 8 : 16,
    binFrames(sampleRate) {
      if (points === undefined) return frames;
      if (sampleRate >= 2 * points) return Math.floor(sampleRate / points);
      throw new Failure(`${input}: at ${sampleRate} Hz, ${points} points a second would have under 2 frames each`);
    },
  };
}

/** The count of points comes first in the output, so standard input is gathered in a temporary file. */
async function load(input: string, options: OpenOptions & { watcher: Watcher }): Promise<AudioFile> {
  if (input !== '-') return loadAudioFile(input, options);
  const folder = attempt('Cannot keep standard input', () => fs.mkdtempSync(join(tmpdir(), 'trimbin-')));
  process.on('exit', () => fs.rmSync(folder, { recursive: true, force: true }));
  const path = join(folder, 'standard input');
  await fs.promises.writeFile(path, process.stdin);
  // A writer cannot go back in a pipe to fill in its sizes, so that is worth no warning.
  return { ...(await loadAudioFile(path, options)), warnings: [] };
}

export default subcommand({
  operands: '-i FILE -o OUT.dat|OUT.json|OUT.png',
  help: 'Write waveform data or a picture for web players, as audiowaveform does',
  flags: FLAGS,
  async run(operands, flags) {
    const { input, output, json, picture, bits, binFrames } = callOf(operands, flags);
    const raw = rawShapeOf(flags);
    const source = input === '-' ? undefined : statRecording(input);
    const target =
      output === '-'
        ? undefined
        : attempt(`Cannot write ${output}`, () => fs.statSync(output, { throwIfNoEntry: false }));
    if (isSameFile(source, target)) {
      throw new Failure(`Cannot write ${output}: it is the recording itself`);
    }
    exitOnSignals();
    const line = new ProgressLine();
    const progress = flags.quiet ? (): void => {} : line.progress;
    const pool = new ThreadPool(progress);
    try {
      line.start('Decoding');
      const file = await load(input, { raw, watcher: { signal: new AbortController().signal, progress } });
      const shape = {
        binFrames: binFrames(file.sampleRate),
        splitChannels: flags['split-channels'] ?? false,
        rounds: file.compression !== undefined,
      };
      line.start('Reading');
      await writing(output, async (write) =>
        picture
          ? write((await import('../peaks-picture.ts')).waveformPng(file, shape, picture))
          : writeWaveformData(pool, file, { ...shape, json, bits }, write),
      );
      line.clear();
      for (const warning of flags.quiet ? [] : warningsOf(file)) complain(`${input}: ${warning}`);
      closeAudioFile(file);
      return 0;
    } finally {
      line.clear();
      pool.close();
    }
  },
});
