export { builtFile, startWorker } from './built.ts';
export { readAt, writeAll } from './bytes.ts';
export { attempt, causeOf, codeOf, Failure } from './failure.ts';
export { cacheFolder, stateFolder } from './folders.ts';
export { printable } from './printable.ts';
export { StagedFile, syncFolder } from './staged-file.ts';
export { decodeText, decodeTextFile } from './text-file.ts';
