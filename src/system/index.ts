export { builtFile, startWorker } from './built.ts';
export { readAt, writeAll } from './bytes.ts';
export { attempt, causeOf, codeOf, Failure } from './failure.ts';
export { cacheFolder, configFolder, stateFolder } from './folders.ts';
export { didYouMean } from './nearest.ts';
export { printable } from './printable.ts';
export { StagedFile, syncFolder } from './staged-file.ts';
export { Cancelled, type Reporter, runTask, serveTask, type Watcher } from './task.ts';
export { decodeText, decodeTextFile } from './text-file.ts';
