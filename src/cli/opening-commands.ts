// What opening needs of the table of commands. That is slow to load, so this file is loaded only when it is needed.
import { execute, quote, statementsOf } from '../commands/index.ts';
import { type Editor, hertzText } from '../editor/index.ts';

export { applySettings } from '../commands/index.ts';

/** Brings in the files that could not be opened as they are. Returns the warnings. */
export async function importPending(editor: Editor): Promise<string[]> {
  const warnings: string[] = [];
  for (const path of editor.work.pendingImports.splice(0)) {
    const { track, cursor } = editor.place;
    editor.move({ cursor: 0 });
    const [statement] = statementsOf(`import ${quote(path)}`);
    const { warning } = await execute(editor, statement);
    editor.move({ track, cursor });
    if (warning) warnings.push(warning);
    const { sampleRate } = editor.project;
    if ((editor.work.sources.at(-1)?.sampleRate ?? 0) > sampleRate)
      warnings.push(`${path}: converted down to ${hertzText(sampleRate)}, the rate of the first file`);
  }
  return warnings;
}
