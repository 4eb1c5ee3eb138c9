export type { Alignment } from './align/alignment.ts';
export { measureAlignment } from './align/request.ts';
export { type BandSearch, searchBand } from './band-search.ts';
export { type BandCriteria, type Rise, strongestBin } from './bands.ts';
export { dateText, firstDayOf } from './date.ts';
export { type GainReduction, measureReduction } from './gain-reduction.ts';
export { findLoudest, type Levels, type LoudnessRequest, levelsOf, measure, type RangeLoudness } from './levels.ts';
export { floorCriteria } from './noise-floor.ts';
export { outline, type Section } from './outline.ts';
export { findPeak } from './peaks.ts';
export { placeInFile } from './place-in-file.ts';
export { alone, measureProgramme, type Programme } from './programme.ts';
export {
  type Criteria,
  type Finding,
  findAll,
  findNext,
  findPrevious,
  findSilences,
  KINDS,
  type Kind,
} from './search.ts';
export { SpectraLibrary, STATISTICS, spectrumColumn } from './spectrogram/index.ts';
export { averageSpectrum, type Spectrum, strongestPeaks } from './spectrum.ts';
export { type Steps, Survey } from './survey.ts';
export { clockOriginOf, DAY_SECONDS, NO_CLOCK } from './time-of-day.ts';
export { findTones, type Tone } from './tones.ts';
export type { CutEdge } from './words/edges.ts';
export { quietPoint } from './words/edges.ts';
export type { Grounds } from './words/placing.ts';
export { spreadWords } from './words/spreading.ts';
export type { LoadedTranscript } from './words/tasks.ts';
export { loadTranscript, writeSpeech, writeTranscript } from './words/tasks.ts';
