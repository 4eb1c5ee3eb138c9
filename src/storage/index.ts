export { PROJECT_SUFFIX } from './archive/layout.ts';
export { bytesUnder } from './durable.ts';
export { caches, removeCache, removeWork, restoreWork, type Stored, storedWork } from './housekeeping.ts';
export type { Step } from './log/entries.ts';
export type { OpenRequest } from './opening.ts';
export { callFor } from './remarks.ts';
export { Unconfirmed } from './unconfirmed.ts';
export { Work } from './work.ts';
export { realPathOf } from './work-folder.ts';
