import { readNote } from './note.ts';
import { Recorder } from './recorder.ts';

// The process that makes an editor's take, and outlives the editor if need be. Its argument is the take's note.

const [notePath] = process.argv.slice(2);
const plan = readNote(notePath)?.plan;
if (plan) {
  const recorder = new Recorder(plan, notePath);
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, () => recorder.obey({ type: 'stop' }));
  process.on('SIGHUP', () => undefined);
  await recorder.run();
}
