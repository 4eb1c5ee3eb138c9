import { ENCODINGS, type Pcm } from '../formats/index.ts';
import { Pyramid } from './pyramid.ts';
import { FIELDS } from './summary.ts';

export interface PeakLimits {
  /** For one source's pyramid. */
  readonly memoryBytes: number;
  /** For all peak files together. At 0 none is read or written. */
  readonly diskBytes: number;
}

export const DEFAULT_PEAK_LIMITS: PeakLimits = { memoryBytes: 48 * 2 ** 20, diskBytes: 2 ** 30 };

/** Whatever the limits, a pyramid keeps about a screenful of bins, or nothing could be drawn. */
const FEWEST_BINS = 1024;

/** The length of the finest bins: short enough to draw from, under 1% of the source, and within the limits. */
export function chooseBinFrames(pcm: Pcm, { memoryBytes, diskBytes }: PeakLimits): number {
  const limitBytes = diskBytes > 0 ? Math.min(memoryBytes, diskBytes) : memoryBytes;
  let binFrames = 256;
  while (binFrames * ENCODINGS[pcm.encoding].bytes * 0.009 < FIELDS * 4) binFrames *= 2;
  const bins = (): number => Math.floor(pcm.frames / binFrames);
  while (bins() > FEWEST_BINS && Pyramid.sizeBytes(pcm.channels, bins()) > limitBytes) binFrames *= 2;
  return binFrames;
}
