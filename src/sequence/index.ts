export { balancedJoin } from './balance.ts';
export type { Blend } from './blending.ts';
export { blended, mixed, reversed, withChannelOf } from './blending.ts';
export {
  BLOCK_NAME,
  type Block,
  blockName,
  isBlock,
  writeBlock,
} from './block-file.ts';
export { BlockStore } from './block-store.ts';
export { costOf, derive, eachStoredRun, formatsUnder, outputFrameOf, resampled } from './derived.ts';
export type { Signal } from './pass.ts';
export { signalOf, throughRecipe } from './pass.ts';
export { getSamples, prepareFrame, readSource } from './reading.ts';
export { framesOf, getBytes, inRow, padded, sequenceOf, silence, slice } from './sequence.ts';
export type { Underlying } from './source-peaks.ts';
export {
  addMadeRanges,
  edgeInSource,
  edgeInStretch,
  hasMadeSources,
  identityOf,
  peaksOf,
  underlyingAt,
} from './source-peaks.ts';
export { concat, deleteFrames, insertFrames, setFrames } from './splice.ts';
export { type PeakQuery, summarize } from './summarize.ts';
export { Tiles } from './tiles.ts';
export type { Derived, Sequence, Source } from './tree.ts';
export { eachRun, isDerived, isLeaf, join, type Leaf, leaf, leafAt, type Node, type Tree } from './tree.ts';
export { TreeCounts } from './tree-counts.ts';
