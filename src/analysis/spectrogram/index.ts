export { readingAhead, trackAudio } from './audio.ts';
export { STATISTICS, type Statistic } from './cells.ts';
export { type ColumnQuery, type SpectrumColumn, spectrumColumn } from './column.ts';
export { SpectraLibrary } from './library.ts';
