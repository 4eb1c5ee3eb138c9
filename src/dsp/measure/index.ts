export { addTally, emptyTally, type Loudness, type LoudnessTally, loudnessOf } from './gating.ts';
export { LoudnessMeter } from './meter.ts';
