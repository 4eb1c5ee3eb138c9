export { addTally, emptyTally, type Loudness, type LoudnessTally, loudnessOf } from './gating.ts';
export { findLevelling, type Levelling, levellingBy, limitingOf, plainLoudness } from './levelling.ts';
export { type LoudnessBlock, LoudnessMeter, type RecentLoudness } from './meter.ts';
