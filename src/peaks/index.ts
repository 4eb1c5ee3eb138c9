export { PeakLibrary } from './library.ts';
export { chooseBinFrames, DEFAULT_PEAK_LIMITS, type PeakLimits } from './limits.ts';
export { Pyramid } from './pyramid.ts';
export { Reducer } from './reduce.ts';
export { type ScanJob, scan } from './scan.ts';
export { SourcePeaks } from './source-peaks.ts';
export {
  addSilence,
  addSummary,
  CLIPPED,
  clearSummary,
  emptySummary,
  FIELDS,
  MAX,
  MIN,
  Quality,
  SQUARES,
  SUM,
  type Summary,
  scaleSummary,
  worse,
} from './summary.ts';
