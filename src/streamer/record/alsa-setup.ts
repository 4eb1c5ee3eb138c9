// What an ALSA device really runs at. arecord takes the nearest rate that there is, and warns only past 5%. Its WAV
// header has the truth, but its WAV output ends at 2 GiB. So it is asked for a header first, and then for raw audio.
import { hasShape, isCount, killTree, spawnDetached } from '../../system/index.ts';
import { plainEnvironment } from '../devices/names.ts';
import { LAYOUT } from '../output.ts';

export interface AlsaSetup {
  readonly sampleRate: number;
  readonly channels: number;
  readonly sampleBytes: number;
  /** Whether the device is only a way to PulseAudio or PipeWire. */
  readonly isServer: boolean;
}

const HEADER_BYTES = 36;
const PATIENCE_MS = 5000;

/** Undefined if the device does not open, which the attempt to record from it then explains. */
export async function alsaSetup(args: readonly string[]): Promise<AlsaSetup | undefined> {
  const child = spawnDetached('arecord', ['-v', '-t', 'wav', ...args], {
    stdio: ['ignore', 'pipe', 'pipe'],
    env: plainEnvironment(),
  });
  const timer = setTimeout(() => killTree(child), PATIENCE_MS);
  let header = Buffer.alloc(0);
  let report = '';
  child.stderr?.on('data', (bytes: Buffer) => {
    report += bytes;
  });
  child.stdout?.on('data', (bytes: Buffer) => {
    if (header.length >= HEADER_BYTES) return;
    header = Buffer.concat([header, bytes]);
    if (header.length >= HEADER_BYTES) killTree(child);
  });
  await new Promise((resolve) => child.on('error', resolve).on('close', resolve));
  clearTimeout(timer);
  if (header.length < HEADER_BYTES || header.toString('latin1', 8, 16) !== 'WAVEfmt ') return undefined;
  const channels = header.readUInt16LE(22);
  const setup = {
    sampleRate: header.readUInt32LE(24),
    channels,
    sampleBytes: header.readUInt16LE(32) / channels,
    isServer: /ALSA <-> (PulseAudio|PipeWire)/.test(report),
  };
  return hasShape(setup, LAYOUT) && isCount(setup.sampleBytes - 1) ? setup : undefined;
}
