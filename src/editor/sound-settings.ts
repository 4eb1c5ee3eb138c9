import { Failure } from '../system/index.ts';
import type { Setting } from './settings.ts';
import { offset } from './values/times.ts';
import { text, type ValueType } from './values/values.ts';

/** The system's default is kept as an empty name. */
export const device: ValueType<string> = { ...text, name: 'DEVICE', parse: (name) => (name === 'auto' ? '' : name) };

export const inputDevice: ValueType<string> = {
  ...device,
  parse(name, editor) {
    if (name === '-') throw new Failure('The editor records from a device; trimbin record takes standard input');
    return device.parse(name, editor);
  },
};

export const output: Setting<string> = {
  name: 'output',
  help: 'The device to play on, as devices names it; none plays to listeners alone',
  type: device,
  fallback: 'auto',
};

export const input: Setting<string> = {
  name: 'input',
  help: 'The device to record from, as devices names it',
  type: inputDevice,
  fallback: 'auto',
};

export const latency: Setting<number> = {
  name: 'latency',
  help: 'How much earlier an overdub is placed, to make up for the delay of converters and links',
  type: offset,
  fallback: '0',
};
