// `edit --each`: one script on many files, in a process for each core. A crash then costs one file, and no more.
import { type ChildProcess, fork } from 'node:child_process';
import { statementsOf } from '../../commands/index.ts';
import { count } from '../../editor/index.ts';
import { recordingsIn } from '../../storage/index.ts';
import { sendsAudioOut } from '../script.ts';
import type { ScriptLines } from '../script-lines.ts';
import { WrongCall } from '../subcommand.ts';
import { HELPER_VARIABLE, type Order, printerFor, type Receipt } from './helper.ts';
import { checkPlaceholders } from './placeholders.ts';

export { HELPER_VARIABLE, serveOrders } from './helper.ts';

/** One helper at a time, and another if it dies. */
class Lane {
  private helper: ChildProcess | undefined;

  carryOut(order: Order): Promise<Receipt> {
    const env = { ...process.env, [HELPER_VARIABLE]: '1' };
    this.helper ??= fork(process.argv[1], ['edit', '--each'], { env, stdio: ['ignore', 'ignore', 'ignore', 'ipc'] });
    const { helper } = this;
    return new Promise<Receipt>((resolve) => {
      const died = (cause: unknown, signal?: string): void => {
        const printed: Receipt['printed'][number][] = [];
        const printer = printerFor(order, printed);
        const line = `the process that worked on it ended early, with ${signal ?? cause}`;
        printer.failure(undefined, line);
        printer.warning(line);
        this.helper = undefined;
        resolve({ printed, failed: true });
      };
      helper.removeAllListeners('exit').removeAllListeners('error');
      helper.once('message', resolve).on('exit', died).on('error', died).send(order);
    });
  }

  close(): void {
    this.helper?.removeAllListeners('exit').kill();
    this.helper = undefined;
  }
}

/** Prints each file's lines together, in the order of the files. Returns the exit status. */
export async function editEach(
  operands: readonly string[],
  script: ScriptLines[],
  flags: Order['flags'],
  jobs: number,
): Promise<number> {
  if (operands.length === 0) throw new WrongCall('--each needs files or a folder');
  const paths =
    flags.sequence || flags['by-clock']
      ? operands
      : operands.flatMap((path) => recordingsIn(path, flags.rate !== undefined));
  const lines = script.flatMap(({ text }) => text.split('\n'));
  if (lines.some(sendsAudioOut)) throw new WrongCall('With --each, export needs a path, such as out/{file}.wav');
  checkPlaceholders(
    lines.flatMap((line) => [...statementsOf(line, true)]),
    paths,
  );

  const receipts = new Map<number, Receipt>();
  let [taken, shown, failures] = [0, 0, 0];
  const show = (): void => {
    for (let receipt = receipts.get(shown); receipt; receipt = receipts.get(shown)) {
      receipts.delete(shown++);
      failures += Number(receipt.failed);
      for (const [stream, text] of receipt.printed) process[stream].write(text);
    }
  };
  const work = async (): Promise<void> => {
    const lane = new Lane();
    const close = (): void => lane.close();
    process.on('exit', close);
    while (taken < paths.length) {
      const index = taken++;
      receipts.set(index, await lane.carryOut({ path: paths[index], script, flags }));
      show();
    }
    close();
  };
  process.setMaxListeners(0);
  await Promise.all(Array.from({ length: Math.min(jobs, paths.length) }, work));
  // Every line of JSON is a statement's, so the count goes elsewhere.
  process[flags.json ? 'stderr' : 'stdout'].write(
    `${count(paths.length, 'file')}, ${paths.length - failures} done, ${failures} failed\n`,
  );
  return failures > 0 ? 1 : 0;
}
