// The published limits of each delivery standard.
import type { Programme } from '../../../analysis/index.ts';
import { toDecibels } from '../../../dsp/index.ts';

export interface Measured extends Programme {
  readonly frames: number;
  readonly sampleRate: number;
}

export interface Limit {
  readonly name: string;
  readonly unit: 'dB' | 'LUFS' | 'dBTP' | 'seconds' | 'minutes';
  readonly least?: number;
  readonly most: number;
  measure(mix: Measured): number;
  /** The statements that would mend a miss, given by how much the value is too high. */
  mend(mix: Measured, excess: number): string;
}

export interface Standard {
  readonly title: string;
  readonly limits: readonly Limit[];
  /** What it asks of the file, which is settled by the export and not by the mix. */
  readonly file?: string;
}

function byLoudness(title: string, lufs: number, tolerance: number): Standard {
  const mend = (): string => `loudnorm ${lufs} --true-peak -1`;
  const [least, most] = [lufs - tolerance, lufs + tolerance];
  return {
    title,
    limits: [
      { name: 'Loudness', unit: 'LUFS', least, most, measure: ({ loudness }) => loudness.integrated, mend },
      { name: 'True peak', unit: 'dBTP', most: -1, measure: ({ loudness }) => loudness.truePeak, mend },
    ],
  };
}

const ACX_RMS_DB = -20;
/** Half a decibel under the limit, which leaves room for the MP3 encoder. */
const ACX_CEILING_DB = -3.5;
const ACX_LIMITER = `limit ${ACX_CEILING_DB} --true-peak`;

const headSeconds = ({ speech, sampleRate }: Measured): number => (speech[0]?.from ?? 0) / sampleRate;
const tailSeconds = ({ speech, frames, sampleRate }: Measured): number =>
  (frames - (speech.at(-1)?.to ?? frames)) / sampleRate;

const ACX: Standard = {
  title: 'ACX',
  file: 'export chapter.mp3 --rate 44100 --bitrate 192',
  limits: [
    {
      name: 'RMS',
      unit: 'dB',
      least: -23,
      most: -18,
      measure: ({ rms }) => toDecibels(rms),
      mend: ({ peak, rms }) =>
        `normalize --rms ${ACX_RMS_DB}${toDecibels(peak / rms) + ACX_RMS_DB > ACX_CEILING_DB ? `; ${ACX_LIMITER}` : ''}`,
    },
    { name: 'Peak', unit: 'dB', most: -3, measure: ({ peak }) => toDecibels(peak), mend: () => ACX_LIMITER },
    {
      name: 'Noise floor',
      unit: 'dB',
      most: -60,
      measure: ({ noiseFloor }) => toDecibels(noiseFloor),
      mend: (_, excess) => `denoise speech ${Math.min(60, Math.ceil(excess + 4))}`,
    },
    {
      name: 'Room tone at the start',
      unit: 'seconds',
      most: 5,
      measure: headSeconds,
      mend: (mix) => `select 0 ${(headSeconds(mix) - 1).toFixed(2)}; delete`,
    },
    {
      name: 'Room tone at the end',
      unit: 'seconds',
      most: 5,
      measure: tailSeconds,
      mend: (mix) => `select end-${(tailSeconds(mix) - 3).toFixed(2)} end; delete`,
    },
    {
      name: 'Length',
      unit: 'minutes',
      most: 120,
      measure: ({ frames, sampleRate }) => frames / sampleRate / 60,
      mend: () => 'export {n}.mp3 --split-markers --rate 44100 --bitrate 192',
    },
  ],
};

export const STANDARDS = {
  acx: ACX,
  ebu: byLoudness('EBU R 128', -23, 0.5),
  podcast: byLoudness('Apple Podcasts', -16, 1),
} as const satisfies Record<string, Standard>;
