export { balancedJoin } from './balance.ts';
export {
  BLOCK_NAME,
  type Block,
  blockName,
  isBlock,
  writeBlock,
} from './block-file.ts';
export { BlockStore } from './block-store.ts';
export { framesOf, getBytes, getSamples, type Sequence, sequenceOf, silence, slice } from './sequence.ts';
export { concat, deleteFrames, insertFrames, setFrames } from './splice.ts';
export { type PeakQuery, summarize } from './summarize.ts';
export { eachRun, isLeaf, join, type Leaf, leaf, type Node, type Tree } from './tree.ts';
export { TreeCounts } from './tree-counts.ts';
