import { rmSync } from 'node:fs';
import { aliasFile } from '../../system/index.ts';
import { Recorder } from './recorder.ts';
import { listedNotePath, readNote, type TakePlan } from './take-state-file.ts';

// The process that makes an editor's take, and outlives the editor if need be. Its argument is the take's note.

const [notePath] = process.argv.slice(2);
let listed = false;

/** Lets `trimbin record` find the take while it runs, so that it can be watched and stopped with no editor. */
function list(plan: TakePlan): void {
  listed = true;
  try {
    const link = listedNotePath(plan);
    aliasFile(notePath, link);
    process.on('exit', () => rmSync(link, { force: true }));
  } catch {
    // An editor still finds it.
  }
}

const plan = readNote(notePath)?.plan;
if (plan) {
  const recorder = new Recorder(plan, notePath, () => listed || list(plan));
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => recorder.obey({ type: 'stop' }));
  process.on('SIGHUP', () => undefined);
  await recorder.run();
}
