import { execFile } from 'node:child_process';

/** As an output: play to listeners alone. */
export const NO_DEVICE = 'none';

export interface Device {
  readonly name: string;
  readonly description: string;
}

/** The messages of other programs are read, so they must be in English. */
export function plainEnvironment(): NodeJS.ProcessEnv {
  return { ...process.env, LC_ALL: 'C', LANGUAGE: 'C' };
}

/** What a program prints, or nothing if it is missing. */
export function printedBy(program: string, ...args: string[]): Promise<string> {
  return new Promise((resolve) => {
    execFile(program, args, { env: plainEnvironment(), timeout: 5000 }, (_, stdout) => resolve(stdout));
  });
}

/** Those of PulseAudio, or of PipeWire in its place. */
export async function serverDevices(kind: 'sinks' | 'sources'): Promise<Device[]> {
  const found = (await printedBy('pactl', 'list', kind)).matchAll(/^\tName: (.*)\n\tDescription: (.*)$/gm);
  return [...found].map(([, name, description]) => ({ name, description }));
}

/** ALSA's inputs, without the converters and effects that it lists among them. */
export async function alsaInputs(): Promise<Device[]> {
  const found = (await printedBy('arecord', '-L')).matchAll(/^(\S.*)(?:\n +(.*))?/gm);
  const plugin = /^(null|lavrate|samplerate|speex(rate)?|a52|jack|oss|upmix|vdownmix|usbstream.*|surround.*)$/;
  return [...found].flatMap(([, name, description = '']) => (plugin.test(name) ? [] : { name, description }));
}
