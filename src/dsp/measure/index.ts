export { addTally, emptyTally, type Loudness, type LoudnessTally, loudnessOf } from './gating.ts';
export { findLevelling, type Levelling, levellingBy, limitingOf, plainLoudness } from './levelling.ts';
export { LoudnessMeter } from './meter.ts';
