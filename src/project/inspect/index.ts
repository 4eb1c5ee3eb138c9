export { clockOriginOf } from './clock.ts';
export {
  type Criteria,
  type Finding,
  findAll,
  findNext,
  findPrevious,
  findSilences,
  KINDS,
  type Kind,
} from './finding.ts';
export { findLoudest, measure } from './levels.ts';
export { spectrumColumn } from './spectrum.ts';
export { type Steps, Survey } from './survey.ts';
