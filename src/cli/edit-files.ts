// Runs a script on an editor of its own, from opening to closing.
import type { Statement } from '../commands/index.ts';
import { causeOf, Failure } from '../system/index.ts';
import { openEditor } from './opening.ts';
import type { OPENING_FLAGS } from './opening-flags.ts';
import { Printer } from './printer.ts';
import { runScript } from './script.ts';
import type { ScriptLines } from './script-lines.ts';
import type { FlagValues } from './subcommand.ts';

export interface EditRequest {
  readonly paths: readonly string[];
  readonly script: ScriptLines[] | AsyncIterable<ScriptLines>;
  readonly flags: FlagValues<typeof OPENING_FLAGS> & { readonly json?: boolean };
  /** Without it, outcomes go to the standard streams. */
  readonly printer?: Printer;
  /** Present if the files are one of many sets. It puts their name into a statement. */
  readonly fill?: (statement: Statement) => Statement;
}

/** It throws the failure that stopped the script. */
export async function editFiles(request: EditRequest): Promise<void> {
  const { paths, script, flags, printer = new Printer(flags.json ?? false), fill } = request;
  const { editor, warnings } = await openEditor({ paths, script: true, isOneOfMany: fill !== undefined }, flags).catch(
    (error) => {
      if (fill) printer.failure(undefined, causeOf(error));
      throw error;
    },
  );
  let succeeded = false;
  const close = (): void => {
    const { projectPath, unsaved, journal } = editor.work;
    const farewell = editor.close();
    if (farewell && (journal.isEnabled ? succeeded && unsaved && projectPath : journal.folder.hasTakes))
      printer.warning(farewell);
  };
  process.on('exit', close);
  try {
    for (const line of [editor.work.greeting, ...warnings]) if (line) printer.warning(line);
    const { work } = editor;
    const before = work.history.current;
    await runScript(editor, script, printer, fill).catch((error: unknown) => {
      if (!work.projectPath || !work.unsaved || work.history.current === before) throw error;
      throw new Failure(`${causeOf(error)}. The script's earlier changes are kept, unsaved; undo takes them back`);
    });
    succeeded = true;
  } finally {
    process.off('exit', close);
    close();
  }
}
