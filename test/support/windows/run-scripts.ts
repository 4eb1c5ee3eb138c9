// Runs each of the release's scripts in this one process, and exports its audio into a folder. It is bundled first, and
// then run by the Node of Linux and by that of Windows.
import { join } from 'node:path';
import { execute, quote, statementsOf } from '../../../src/commands/index.ts';
import { Editor, finishDecoding } from '../../../src/editor/index.ts';
import { Work } from '../../../src/storage/index.ts';
import { SCRIPTS } from '../../release/scripts.ts';

for (const [name, { files, script }] of Object.entries(SCRIPTS)) {
  const editor = new Editor(await Work.open({ paths: files, script: true }));
  await finishDecoding(editor);
  // There is no sox for Windows here, so Node itself is the program to pipe through.
  const own = script.replace(
    /pipe sox.*/,
    () => `pipe ${quote(process.execPath)} -e process.stdin.pipe(process.stdout)`,
  );
  const line = `${own}; select none; export ${quote(join(process.argv[2], `${name}.wav`))} --format f32`;
  for (const statement of statementsOf(line)) await execute(editor, statement);
  editor.close();
}
