import { accessSync, constants, realpathSync, rmSync, statSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import { isatty } from 'node:tty';
import { levelWords, parseOffset, Words } from '../../editor/index.ts';
import { frameBytes, SAMPLE_FORMATS } from '../../formats/index.ts';
import { keepForOthers } from '../../storage/index.ts';
import {
  Capture,
  listDevices,
  newTakeSocket,
  Recorder,
  STANDARD_INPUT,
  type StreamShape,
  type TakePlan,
  unlistTake,
} from '../../streamer/index.ts';
import { attempt, checkRoom, Failure, guardWrite, printable, realPathOf } from '../../system/index.ts';
import { configuredSound } from '../sound/configured.ts';
import { shaping } from '../sound/flags.ts';
import { TakeConsole } from '../sound/take-console.ts';
import { findTakes, mark, reportEnd, visit } from '../sound/takes.ts';
import { complain, flagValue, subcommand, WrongCall } from '../subcommand.ts';

const OTHER_CONTAINERS = /^\.(flac|mp3|ogg|opus|m4a|aiff?|aifc|caf|w64|trimbin)$/i;

async function printDevices(): Promise<number> {
  for (const [heading, devices] of Object.entries(await listDevices()).reverse()) {
    const rows = devices.map(({ name, description }) => `  ${printable(name)}\t${printable(description)}\n`);
    process.stdout.write(`${heading === 'inputs' ? 'Inputs' : 'Outputs'}\n${rows.join('') || '  none found\n'}`);
  }
  return 0;
}

async function monitor(
  shape: StreamShape,
  input: string,
  spoken: boolean,
  mostFrames = Number.POSITIVE_INFINITY,
): Promise<number> {
  const stop = (): void => capture.stop();
  const view = new TakeConsole(shape, { stop, hangUp: stop }, { keyboard: input !== STANDARD_INPUT, spoken });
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
  if (existing && !existing.isFile()) throw new Failure(`Cannot write ${name}: it is not a regular file`);
  const links = await findTakes(name);
  for (const link of links) link.leave();
  if (links.some(({ state }) => !state.ended)) throw new Failure(`${name} is being recorded; use --attach or --stop`);
  guardWrite(name, true);
  if (existing && !force) throw new Failure(`${name} exists; add --force to replace it`);
  if (existing) await keepForOthers(realpathSync(name));
  // What is noted of an earlier take by this name would be reported as if of this one.
  for (const { notePath } of links) rmSync(notePath, { force: true });
  return realPathOf(name);
}

async function record(name: string, plan: TakePlan, spoken: boolean): Promise<number> {
  const recorder = new Recorder(plan, undefined, (state) => state.ended || view.show(state.peaks, state));
  const keys = {
    stop: () => recorder.obey({ type: 'stop' }),
    mark: () => mark(recorder.state, (order) => recorder.obey(order)),
  };
  const view: TakeConsole = new TakeConsole(plan.shape, keys, { keyboard: plan.input !== STANDARD_INPUT, spoken });
  const state = await recorder.run().finally(() => view.close());
  if (view.hungUp) return state.cause ? 1 : 0;
  unlistTake(plan);
  return reportEnd(state, state.plan.path === plan.path ? name : state.plan.path, view.meter);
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
    'screen-reader': { help: 'Show no meters; l says the level' },
  },
  async run([name, ...others], flags) {
    if (others.length > 0) throw new WrongCall('record takes one file');
    const modes = (['devices', 'monitor', 'status', 'attach', 'marker', 'stop'] as const).filter(
      (mode) => mode in flags,
    );
    if (modes.length > 1) throw new WrongCall(`--${modes[0]} and --${modes[1]} do not go together`);
    const [mode] = modes;
    if (mode === 'devices') return printDevices();
    const configured = await configuredSound();
    const spoken = flags['screen-reader'] ?? configured.spoken;
    if (mode && mode !== 'monitor') return visit(name, { type: mode, name: flags.marker, spoken });

    const input = flags.input === 'auto' ? '' : (flags.input ?? configured.input);
    if (input === STANDARD_INPUT && isatty(0)) throw new WrongCall('--input - needs raw audio piped into it');
    const format = input === STANDARD_INPUT ? 's16' : 's24';
    const shape = shaping(flags)({ sampleRate: 48000, channels: 2, channelMask: 0, format });
    const { duration } = flags;
    const base = { sampleRate: shape.sampleRate, frames: 0, cursor: 0 };
    const mostFrames = duration === undefined ? undefined : flagValue('duration', () => parseOffset(duration, base));
    if (mostFrames !== undefined && mostFrames <= 0)
      throw new WrongCall(`--duration: ${duration} is not longer than 0`);
    if (mode === 'monitor') return monitor(shape, input, spoken, mostFrames);

    if (!name) throw new WrongCall('record needs a file to write');
    const replace = flags.force ?? false;
    const path = await checkTarget(name, replace);
    if (mostFrames && input !== STANDARD_INPUT) {
      const bytes = mostFrames * frameBytes({ ...shape, encoding: shape.format });
      checkRoom('the take', bytes, dirname(path), 'give it a path on another disk, or leave out --duration');
    }
    return record(name, { path, replace, shape, input, mostFrames, socket: newTakeSocket() }, spoken);
  },
});
