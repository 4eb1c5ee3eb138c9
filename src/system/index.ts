export { builtFile, endThread, startWorker } from './built.ts';
export { readAt, writeAll } from './bytes.ts';
export {
  bytesUnder,
  checkCancelled,
  copyWhole,
  copyWholeSync,
  discard,
  fewAtOnce,
  flushPath,
  ifPresent,
  linkWhole,
  makeFolder,
  namesIn,
  PARTIAL_SUFFIX,
  PRIVATE_FILE,
  PRIVATE_FOLDER,
  setMode,
  stampOf,
  writeWhole,
} from './durable.ts';
export { attempt, causeOf, codeOf, Failure, NeedsConsent, UNDECODED } from './failure.ts';
export {
  findProgram,
  handedPath,
  isOwnFile,
  isSameFile,
  linkFolder,
  namesStandardOutput,
  openScratchFile,
  openToRead,
  pathOfOpenFile,
  realPathOf,
} from './files.ts';
export { flushFile, flushFileSync, syncFolder } from './flush.ts';
export { cacheFolder, configFolder, expandHome, stateFolder, temporaryRoot } from './folders.ts';
export { HeldPath } from './held-path.ts';
export { followJobControl } from './job-control.ts';
export { loadKernel } from './kernel/index.ts';
export { fateAtLogout } from './logout.ts';
export { didYouMean } from './nearest.ts';
export { onMacOs, onWindows } from './platform.ts';
export { printable } from './printable.ts';
export { lowerThreadPriority, raisePriority } from './priority.ts';
export {
  bootId,
  forkDetached,
  inForeground,
  isRunning,
  killTree,
  machineName,
  optional,
  processStart,
  spawnDetached,
  terminalName,
  userName,
} from './processes.ts';
export { sha1OfText, uniqueHex } from './quick-names.ts';
export { renameFolder, replaceFile } from './replace.ts';
export { absentOr, hasShape, isCount, isNumber, isText, listOf, parseShaped, type Shape } from './shape.ts';
export { ENDING_SIGNALS, exitOnSignals } from './signals.ts';
export { dial, isUnanswered, removeSocket, serve, socketFolders, socketPath } from './sockets.ts';
export { mayHaveSound } from './sound-devices.ts';
export { bytesText, checkRoom, freeBytesIn } from './space.ts';
export { StagedFile } from './staged-file.ts';
export { Cancelled, keepThreadsOf, runTask, startThreadAhead, type Watcher } from './task.ts';
export { type Reporter, serveTask } from './task-serving.ts';
export {
  dropTerminal,
  ENTER_FULL_SCREEN,
  LEAVE_FULL_SCREEN,
  openTerminalOutput,
  quickTerminalSize,
  type TerminalSize,
  wantsScreenReader,
  writeToTerminal,
} from './terminal.ts';
export { decodeText, decodeTextFile, syntaxFault } from './text-file.ts';
export { guardProject, guardWrite, objectionToRemoving } from './write-guard.ts';
export { markAsRecording } from './writers.ts';
