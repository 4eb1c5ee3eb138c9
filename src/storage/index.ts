export { realPathOf } from '../system/index.ts';
export { recordingsIn } from './file-sequence/listing.ts';
export type { Growth } from './file-sequence/next-files.ts';
export { caches, removeCache, removeWork, restoreWork, type StoredWork, storedWork } from './folder/stored-work.ts';
export type { Step } from './log/entries.ts';
export { callFor } from './messages.ts';
export type { OpenRequest } from './open/work-loader.ts';
export { PROJECT_SUFFIX } from './saved/layout.ts';
export { Work } from './work.ts';
