import { serveTask } from '../../system/index.ts';
import { type BlockFile, isWhole } from './damaged-blocks.ts';

/** Gives the indices of the blocks that are damaged or missing. */
await serveTask<BlockFile[], number[]>((blocks, { progress }) =>
  blocks.flatMap((block, index) => {
    progress(index / blocks.length);
    return isWhole(block) ? [] : [index];
  }),
);
