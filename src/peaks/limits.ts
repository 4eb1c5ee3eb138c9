import { ENCODINGS } from '../formats/index.ts';
import { Pyramid, RADIX } from './pyramid.ts';
import type { Scannable } from './reading.ts';
import { FIELDS } from './summary.ts';

export interface PeakLimits {
  /** For one source's pyramid. */
  readonly memoryBytes: number;
  /** For all peak files together. At 0 none is read or written. */
  readonly diskBytes: number;
}

export const DEFAULT_PEAK_LIMITS: PeakLimits = { memoryBytes: 64e6, diskBytes: 1e9 };

/** Whatever the limits, a pyramid keeps about a screenful of bins, or nothing could be drawn. */
const FEWEST_BINS = 1024;

/** How many of its finest bins a pyramid may have. */
export function mostBins(channels: number, { memoryBytes, diskBytes }: PeakLimits): number {
  const limitBytes = diskBytes > 0 ? Math.min(memoryBytes, diskBytes) : memoryBytes;
  const bytesPerBin = Pyramid.sizeBytes(channels, 1) * (RADIX / (RADIX - 1));
  return Math.max(FEWEST_BINS, Math.min(2 ** 24, Math.floor(limitBytes / bytesPerBin)));
}

/** The length of the finest bins: short enough to draw from, under 1% of the source, and within the limits. */
export function chooseBinFrames(pcm: Scannable, limits: PeakLimits): number {
  let binFrames = 256;
  while (binFrames * ENCODINGS[pcm.encoding].bytes * 0.009 < FIELDS * 4) binFrames *= 2;
  while (Math.floor((pcm.sequenceFrames ?? pcm.frames) / binFrames) > mostBins(pcm.channels, limits)) binFrames *= 2;
  return binFrames;
}
