import type { SampleFormat } from '../../formats/index.ts';
import { frameBytes } from '../../formats/index.ts';
import { builtFile, didYouMean, Failure, findProgram, onMacOs, onWindows } from '../../system/index.ts';
import { plainEnvironment, printedBy, serverDevices } from '../devices/names.ts';
import type { StreamShape } from '../remote/wav-stream.ts';
import type { AlsaSetup } from './alsa-setup.ts';
import { alsaSetup } from './alsa-setup.ts';

/** A program that writes raw little-endian audio from a device. */
export interface CaptureProgram {
  readonly command: readonly string[];
  /** What it writes, and to which descriptor. */
  readonly format: SampleFormat;
  readonly fd: 1 | 3;
  /** It names the sound server's source that it reads, which must be this one. Empty takes the first that it names. */
  readonly source?: string;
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

/** PipeWire would give a stream another input if its own is missing or goes. */
const STAY_PUT = ['node.dont-reconnect=true', 'node.dont-fallback=true'];

export function captureEnvironment(): NodeJS.ProcessEnv {
  const properties = `{ ${STAY_PUT.join(' ')} }`;
  return { PIPEWIRE_PROPS: properties, PIPEWIRE_ALSA: properties, ...plainEnvironment() };
}

function checkSetup(setup: AlsaSetup, { sampleRate, channels }: StreamShape, format: SampleFormat): void {
  const way = 'or use a plughw device, which converts';
  if (setup.sampleRate !== sampleRate)
    throw new Failure(`it runs at ${setup.sampleRate} Hz and not at ${sampleRate}; record at that rate, ${way}`);
  if (setup.channels !== channels)
    throw new Failure(`it has ${setup.channels} channels and not ${channels}; record that many, ${way}`);
  if (setup.sampleBytes !== frameBytes({ encoding: format, channels: 1 }))
    throw new Failure(`it gives ${8 * setup.sampleBytes}-bit samples and not ${format}; record in that format, ${way}`);
}

/** Named, the default input stays the one that is recorded when another becomes the default. */
async function defaultSource(): Promise<string> {
  const name = process.env.PULSE_SOURCE || /^Default Source: (.*)$/m.exec(await printedBy('pactl', 'info'))?.[1];
  return name?.startsWith('@') ? '' : (name ?? '');
}

/** PipeWire answers a name that it does not know with its default input. */
async function checkSource(name: string): Promise<void> {
  const names = (await serverDevices('sources')).map((source) => source.name);
  if (names.length === 0 || /^(@|\d+$)/.test(name) || names.includes(name)) return;
  throw new Failure(`there is no such input${didYouMean(name, names) || '; trimbin record --devices lists them'}`);
}

/** The programs to try for a device, best first. An empty `device` is the default. It fails at one that is no use. */
export async function* capturePrograms(shape: StreamShape, device: string): AsyncGenerator<CaptureProgram> {
  const format = shape.format === 'f64' ? 'f32' : shape.format;
  const [alsa, pulse] = SPELLINGS[format];
  const shapeFlags = [`--rate=${shape.sampleRate}`, `--channels=${shape.channels}`];
  const deviceFlag = (name: string): string[] => (name ? [`--device=${name}`] : []);
  const parec = (name: string): CaptureProgram => ({
    command: [
      ...['parec', '--raw', '--verbose', `--format=${pulse}`, '--latency-msec=25', '--client-name=trimbin'],
      ...[...STAY_PUT.map((property) => `--property=${property}`), ...shapeFlags, ...deviceFlag(name)],
    ],
    format,
    fd: 1,
    source: /^(@|\d+$)/.test(name) ? '' : name,
  });
  const builtIn: CaptureProgram = {
    command: [process.execPath, builtFile('microphone.worker.js'), `${shape.sampleRate}`, `${shape.channels}`, device],
    format: 'f32',
    fd: 3,
    warning: 'The built-in input can lose samples unnoticed',
  };
  // There the others do not exist, or do not reach the system's own devices.
  if (onMacOs() || onWindows()) return yield builtIn;

  // Short periods keep the meters lively, and the long buffer rides out a busy machine.
  const alsaFlags = ['-f', alsa, '-F', '25000', '-B', '2000000', ...shapeFlags, ...deviceFlag(device)];
  const setup = await alsaSetup(alsaFlags);
  // Only parec tells when a sound server has moved it to another input.
  const [isPlain, named] = /^(?:|default|pulse|pipewire|pulse:(?:DEVICE=)?(.+))$/.exec(device) ?? [];
  if (setup?.isServer && isPlain !== undefined && findProgram('parec')) {
    const source = named ?? (await defaultSource());
    if (named) await checkSource(named);
    if (source) return yield parec(source);
  }
  if (setup) checkSetup(setup, shape, format);
  yield { command: ['arecord', '-t', 'raw', ...alsaFlags], format, fd: 1 };
  // A sound server knows nothing of ALSA's names.
  if (/^\w*hw:/.test(device) && findProgram('arecord')) return;

  const source = device || (await defaultSource());
  if (device) await checkSource(device);
  if (source) yield parec(source);
  const help = device ? '' : await printedBy('pw-record', '--help');
  // Its s24 is three bytes in some versions and four in others.
  const wide = format === 's24' ? 's32' : format;
  const raw = help.includes('--raw') ? ['--raw'] : [];
  if (help) yield { command: ['pw-record', ...raw, `--format=${wide}`, ...shapeFlags, '-'], format: wide, fd: 1 };
  if (!source) yield parec('');
  yield { ...builtIn, warning: `${builtIn.warning}; install arecord, pw-record or parec` };
}
