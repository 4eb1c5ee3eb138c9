export { PROJECT_SUFFIX } from './archive/layout.ts';
export { bytesUnder } from './durable.ts';
export { caches, removeCache, removeWork, restoreWork, type Stored, storedWork } from './folder/housekeeping.ts';
export { realPathOf } from './folder/work-folder.ts';
export type { Step } from './log/entries.ts';
export type { OpenRequest } from './open/opening.ts';
export { callFor } from './remarks.ts';
export { Unconfirmed } from './unconfirmed.ts';
export { Work } from './work.ts';
