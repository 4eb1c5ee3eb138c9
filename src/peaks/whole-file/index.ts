// Answers that take one pass over a whole recording, on every core and with no cache.
import { addTally, emptyTally, type Loudness, loudnessOf } from '../../dsp/measure/index.ts';
import { type AudioFile, frameBytes, type Pcm } from '../../formats/index.ts';
import { Failure } from '../../system/index.ts';
import { addSummary, type ChannelStats, emptySummary, statsOf } from '../summary.ts';
import type { ExtremesShape } from './extremes.ts';
import type { ThreadPool } from './thread-pool.ts';
import { type ValueFormat, waveformFraming } from './waveform-format.ts';

export { invalidSamplesText } from '../reduce.ts';
export type { ChannelStats } from '../summary.ts';
export { ExtremesReader, type ExtremesShape } from './extremes.ts';
export { ThreadPool } from './thread-pool.ts';

const PART_BYTES = 8 * 2 ** 20;
/** A part of the waveform data has at most this many bins for all channels together. */
const PART_BINS = 65536;
/** Long beside the few seconds that a meter listens to before each part. */
const LOUDNESS_PART_SECONDS = 120;

function usualPartFrames(pcm: Pcm): number {
  return Math.ceil(PART_BYTES / frameBytes(pcm));
}

/** `invalid` counts the samples that were NaN or infinite, and taken as silence. */
export async function measureStats(pool: ThreadPool, pcm: Pcm): Promise<{ stats: ChannelStats[]; invalid: number }> {
  const summary = emptySummary(pcm.channels);
  let invalid = 0;
  const plan = { name: 'summary', options: undefined, partFrames: usualPartFrames(pcm), samplesPerMs: 1e6 } as const;
  await pool.run(pcm, plan, (part) => {
    addSummary(summary, part.summary);
    invalid += part.invalid;
  });
  return { stats: statsOf(summary, pcm.frames), invalid };
}

export async function measureLoudness(
  pool: ThreadPool,
  file: AudioFile,
): Promise<{ loudness: Loudness; invalid: number }> {
  const { sampleRate, channelMask } = file;
  const tally = emptyTally();
  let invalid = 0;
  const partFrames = LOUDNESS_PART_SECONDS * Math.max(8000, sampleRate);
  await pool.run(
    file,
    { name: 'loudness', options: { sampleRate, channelMask }, partFrames, samplesPerMs: 2e5 },
    (part) => {
      addTally(tally, part.tally);
      invalid += part.invalid;
    },
  );
  return { loudness: loudnessOf(tally), invalid };
}

/** Gives `write` the bytes that audiowaveform would write. */
export async function writeWaveformData(
  pool: ThreadPool,
  file: AudioFile,
  options: ExtremesShape & ValueFormat,
  write: (bytes: Uint8Array) => void | Promise<void>,
): Promise<void> {
  const { binFrames, splitChannels } = options;
  const [bins, channels] = [Math.ceil(file.frames / binFrames), splitChannels ? file.channels : 1];
  if (bins >= 2 ** 31) throw new Failure(`${file.path}: ${bins} points are more than the format holds; zoom out`);
  const [head, tail] = waveformFraming({ sampleRate: Math.round(file.sampleRate), binFrames, bins, channels }, options);
  const partFrames = binFrames * Math.ceil(Math.min(usualPartFrames(file) / binFrames, PART_BINS / channels));
  await write(head);
  await pool.run(file, { name: 'waveform', options, partFrames, samplesPerMs: 1e6 }, write);
  await write(tail);
}
