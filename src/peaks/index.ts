export { makeRoom } from './cache.ts';
export { PeakLibrary } from './library.ts';
export { DEFAULT_PEAK_LIMITS, type PeakLimits } from './limits.ts';
export { RADIX } from './pyramid.ts';
export type { Computed, Scannable } from './reading.ts';
export { addSamples, clipLevelOf, Reducer } from './reduce.ts';
export type { ScanJob } from './scan.ts';
export { scan } from './scan.ts';
export type { SourcePeaks } from './source-peaks.ts';
export {
  addSilence,
  addSummary,
  type Cell,
  type ChannelStats,
  CLIPPED,
  clearSummary,
  emptySummary,
  FIELDS,
  MAX,
  MIN,
  peakOf,
  Quality,
  rescaleSummary,
  SQUARES,
  SUM,
  type Summary,
  type SummaryTest,
  scaleSummary,
  statsOf,
  worse,
  ZERO_RUN_FRAMES,
  ZEROS,
} from './summary.ts';
