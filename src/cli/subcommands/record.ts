import { accessSync, constants, mkdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { parseOffset, Words } from '../../commands/index.ts';
import { levelWords } from '../../commands/sound/index.ts';
import { SAMPLE_FORMATS } from '../../formats/index.ts';
import {
  Capture,
  listDevices,
  NOTE_SUFFIX,
  newTakeSocket,
  Recorder,
  STANDARD_INPUT,
  type StreamShape,
  type TakePlan,
} from '../../streamer/index.ts';
import { attempt, Failure, printable } from '../../system/index.ts';
import { shaping } from '../sound/flags.ts';
import { TakeConsole } from '../sound/take-console.ts';
import { findTakes, mark, notesFolder, reportEnd, visit } from '../sound/takes.ts';
import { complain, flagValue, subcommand, WrongCall } from '../subcommand.ts';

const OTHER_CONTAINERS = /^\.(flac|mp3|ogg|opus|m4a|aiff?|aifc|caf|w64|trimbin)$/i;

async function printDevices(): Promise<number> {
  for (const [heading, devices] of Object.entries(await listDevices()).reverse()) {
    const rows = devices.map(({ name, description }) => `  ${printable(name)}\t${printable(description)}\n`);
    process.stdout.write(`${heading === 'inputs' ? 'Inputs' : 'Outputs'}\n${rows.join('') || '  none found\n'}`);
  }
  return 0;
}

async function monitor(shape: StreamShape, input: string, mostFrames = Number.POSITIVE_INFINITY): Promise<number> {
  const stop = (): void => capture.stop();
  const view = new TakeConsole(shape, { stop, hangUp: stop }, input !== STANDARD_INPUT);
  const capture = new Capture(shape, input, { onAudio: (_, peaks) => view.show(peaks), onWarning: complain });
  const timer = setTimeout(stop, Math.min(2 ** 31 - 1, (1000 * mostFrames) / shape.sampleRate));
  const cause = await capture.ended;
  clearTimeout(timer);
  view.close();
  if (cause) throw new Failure(cause);
  process.stdout.write(`Input ${levelWords(view.meter.channels, new Words(shape.sampleRate, false), false)}\n`);
  return 0;
}

/** Fails now for whatever would keep the file from being made once audio comes. Returns its path, with links followed. */
async function checkTarget(name: string, force: boolean): Promise<string> {
  if (name === '-' || OTHER_CONTAINERS.test(extname(name))) {
    throw new WrongCall(`${name}: a take is recorded to a WAV file; export it afterwards`);
  }
  const existing = attempt(`Cannot write ${name}`, () => {
    accessSync(dirname(resolve(name)), constants.W_OK);
    return statSync(name, { throwIfNoEntry: false });
  });
  if (!existing) return resolve(name);
  if (!existing.isFile()) throw new Failure(`Cannot write ${name}: it is not a regular file`);
  const links = await findTakes(name);
  for (const link of links) link.leave();
  if (links.some(({ state }) => !state.ended)) throw new Failure(`${name} is being recorded; use --attach or --stop`);
  if (!force) throw new Failure(`${name} exists; add --force to replace it`);
  return realpathSync(name);
}

async function record(name: string, plan: TakePlan): Promise<number> {
  const notePath = join(notesFolder(), basename(plan.socket) + NOTE_SUFFIX);
  try {
    mkdirSync(notesFolder(), { recursive: true, mode: 0o700 });
  } catch {
    complain(`Cannot write ${notesFolder()}, so --attach and --stop will not find this take`);
  }
  const recorder = new Recorder(plan, notePath, (state) => state.ended || view.show(state.peaks, state));
  const keys = {
    stop: () => recorder.obey({ type: 'stop' }),
    mark: () => mark(recorder.state, (order) => recorder.obey(order)),
  };
  const view: TakeConsole = new TakeConsole(plan.shape, keys, plan.input !== STANDARD_INPUT);
  const state = await recorder.run().finally(() => view.close());
  if (view.hungUp) return state.cause ? 1 : 0;
  rmSync(notePath, { force: true });
  return reportEnd(state, name, view.meter);
}

export default subcommand({
  operands: 'OUT',
  help: 'Record to a WAV file. The take goes on if the connection drops.',
  flags: {
    input: { value: '-|DEVICE', help: 'A device, or - for raw little-endian PCM on standard input' },
    rate: { value: 'N', help: 'The sample rate; 48000 unless told' },
    channels: { value: 'N', help: 'The number of channels; 2 unless told' },
    format: {
      value: 'F',
      help: `${SAMPLE_FORMATS.join(', ')}; s24 from a device and s16 from standard input unless told`,
    },
    duration: { value: 'T', help: 'Stop after this long' },
    force: { help: 'Replace OUT if it exists' },
    devices: { help: 'List the inputs and outputs' },
    monitor: { help: 'Show the input meters, and record nothing' },
    status: { help: 'Say how the running takes are doing' },
    attach: { help: 'Come back to a running take, with its meters and keys' },
    marker: { value: 'NAME', help: 'Drop a marker in a running take' },
    stop: { help: 'Stop a running take' },
  },
  async run([name, ...others], flags) {
    if (others.length > 0) throw new WrongCall('record takes one file');
    const modes = (['devices', 'monitor', 'status', 'attach', 'marker', 'stop'] as const).filter(
      (mode) => mode in flags,
    );
    if (modes.length > 1) throw new WrongCall(`--${modes[0]} and --${modes[1]} do not go together`);
    const [mode] = modes;
    if (mode === 'devices') return printDevices();
    if (mode && mode !== 'monitor') return visit(name, { type: mode, name: flags.marker });

    const input = flags.input === 'auto' ? '' : (flags.input ?? '');
    if (input === STANDARD_INPUT && isatty(0)) throw new WrongCall('--input - needs raw audio piped into it');
    const format = input === STANDARD_INPUT ? 's16' : 's24';
    const shape = shaping(flags)({ sampleRate: 48000, channels: 2, channelMask: 0, format });
    const { duration } = flags;
    const base = { sampleRate: shape.sampleRate, frames: 0, cursor: 0 };
    const mostFrames = duration === undefined ? undefined : flagValue('duration', () => parseOffset(duration, base));
    if (mostFrames !== undefined && mostFrames <= 0)
      throw new WrongCall(`--duration: ${duration} is not longer than 0`);
    if (mode === 'monitor') return monitor(shape, input, mostFrames);

    if (!name) throw new WrongCall('record needs a file to write');
    const replace = flags.force ?? false;
    const path = await checkTarget(name, replace);
    return record(name, { path, replace, shape, input, mostFrames, socket: newTakeSocket() });
  },
});
