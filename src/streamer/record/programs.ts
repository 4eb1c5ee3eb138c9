import type { SampleFormat } from '../../formats/index.ts';
import { builtFile, onMacOs, onWindows } from '../../system/index.ts';
import { printedBy } from '../devices/names.ts';
import type { StreamShape } from '../remote/wav-stream.ts';

/** A program that writes raw little-endian audio from a device. */
export interface CaptureProgram {
  readonly command: readonly string[];
  /** What it writes, and to which descriptor. */
  readonly format: SampleFormat;
  readonly fd: 1 | 3;
  /** What the user should know if this one is used. */
  readonly warning?: string;
}

/** Each format as arecord and parec spell it. pw-record spells them as trimbin does. */
const SPELLINGS = {
  u8: ['U8', 'u8'],
  s16: ['S16_LE', 's16le'],
  s24: ['S24_3LE', 's24le'],
  s32: ['S32_LE', 's32le'],
  f32: ['FLOAT_LE', 'float32le'],
};

/** The programs to try for a device, best first. An empty `device` is the system's default. */
export async function* capturePrograms(shape: StreamShape, device: string): AsyncGenerator<CaptureProgram> {
  const format = shape.format === 'f64' ? 'f32' : shape.format;
  const [alsa, pulse] = SPELLINGS[format];
  const common = [
    `--rate=${shape.sampleRate}`,
    `--channels=${shape.channels}`,
    ...(device ? [`--device=${device}`] : []),
  ];
  const program = (...command: string[]): CaptureProgram => ({ command, format, fd: 1 });
  const builtIn: CaptureProgram = {
    command: [process.execPath, builtFile('microphone.worker.js'), `${shape.sampleRate}`, `${shape.channels}`, device],
    format: 'f32',
    fd: 3,
    warning: 'The built-in input can lose samples unnoticed',
  };
  // There the others do not exist, or do not reach the system's own devices.
  if (onMacOs() || onWindows()) return yield builtIn;
  // Short periods keep the meters lively, and the long buffer rides out a busy machine.
  yield program('arecord', '-q', '-t', 'raw', '-f', alsa, '-F', '25000', '-B', '2000000', ...common);
  // Given a name that it does not know, pw-record would take the default input without a word.
  const help = device ? '' : await printedBy('pw-record', '--help');
  if (help)
    yield program('pw-record', ...(help.includes('--raw') ? ['--raw'] : []), `--format=${format}`, ...common, '-');
  yield program('parec', '--raw', `--format=${pulse}`, '--latency-msec=25', '--client-name=trimbin', ...common);
  yield { ...builtIn, warning: `${builtIn.warning}; install arecord, pw-record or parec` };
}
