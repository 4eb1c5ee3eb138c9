// A process that `edit --each` starts. It runs the script on one file after another, and sends back what was printed.
import { causeOf, keepThreadsOf } from '../../system/index.ts';
import { type EditRequest, editFiles } from '../edit-files.ts';
import { Printer } from '../printer.ts';
import type { ScriptLines } from '../script-lines.ts';
import { filler } from './placeholders.ts';

/** Set in the environment of such a process. */
export const HELPER_VARIABLE = 'TRIMBIN_EACH_HELPER';

export interface Order {
  readonly path: string;
  readonly script: ScriptLines[];
  readonly flags: EditRequest['flags'];
}

export interface Receipt {
  readonly printed: readonly (readonly [stream: 'stdout' | 'stderr', text: string])[];
  readonly failed: boolean;
}

export function printerFor({ path, flags }: Order, printed: Receipt['printed'][number][]): Printer {
  return new Printer(flags.json ?? false, path, {
    out: (text) => printed.push(['stdout', text]),
    error: (text) => printed.push(['stderr', text]),
  });
}

async function carryOut(order: Order): Promise<Receipt> {
  const { path, script, flags } = order;
  const printed: Receipt['printed'][number][] = [];
  const printer = printerFor(order, printed);
  try {
    await editFiles({ paths: [path], script, flags, printer, fill: filler(path) });
    return { printed, failed: false };
  } catch (error) {
    printer.warning(causeOf(error));
    return { printed, failed: true };
  }
}

export function serveOrders(): Promise<number> {
  // A trimbin that the script starts through pipe is no helper.
  delete process.env[HELPER_VARIABLE];
  keepThreadsOf('export', 'measure-loudness');
  process.on('message', async (order: Order) => process.send?.(await carryOut(order), () => {}));
  return new Promise(() => process.on('disconnect', () => process.exit(0)));
}
