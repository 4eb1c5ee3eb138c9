import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { DEMO_FRAMES, DEMO_RATE, demoSamples } from '../dsp/index.ts';
import { encodeSamples, wavFraming } from '../formats/index.ts';
import { attempt, StagedFile, writeAll } from '../system/index.ts';

/** The path of the generated sample in a folder, where it is written unless it is there. */
export function demoFile(folder: string): string {
  const path = join(folder, 'demo.wav');
  if (existsSync(path)) return path;
  const samples = demoSamples();
  const bytes = new Uint8Array(2 * samples.length);
  encodeSamples('s16', samples, bytes);
  const { head } = wavFraming({
    sampleRate: DEMO_RATE,
    channels: 2,
    channelMask: 0,
    format: 's16',
    frames: DEMO_FRAMES,
  });
  attempt(`Cannot write ${path}`, () => {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const file = new StagedFile(path, true, true);
    try {
      writeAll(file.fd, Buffer.concat([head, bytes]));
      file.publish();
    } finally {
      file.discard();
    }
  });
  return path;
}
