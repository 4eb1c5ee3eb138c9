import { existsSync } from 'node:fs';
import { Recorder } from './recorder.ts';
import { readNote, unlistTake } from './take-state-file.ts';

// The process that makes an editor's take, and outlives the editor if need be. Its argument is the take's note.

const [notePath] = process.argv.slice(2);
const plan = readNote(notePath)?.plan;
if (plan) {
  const recorder = new Recorder(plan, notePath);
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => recorder.obey({ type: 'stop' }));
  process.on('SIGHUP', () => undefined);
  const { cause } = await recorder.run();
  // How it ended is the editor's to tell, unless there is no note left for an editor to find.
  if (!cause || existsSync(notePath)) unlistTake(plan);
}
