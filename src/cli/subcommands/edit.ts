import { readFileSync } from 'node:fs';
import { attempt, causeOf, decodeTextFile, exitOnSignals, Failure } from '../../system/index.ts';
import { OPENING_FLAGS, openEditor } from '../opening.ts';
import { Printer } from '../printer.ts';
import { linesOfInput, runScript, type ScriptLines } from '../script.ts';
import { complain, subcommand, WrongCall } from '../subcommand.ts';

function scriptOf(
  commands: string[] | undefined,
  file: string | undefined,
): ScriptLines[] | AsyncIterable<ScriptLines> {
  if (commands && file !== undefined) throw new WrongCall('Give commands with -e or a script with -f, not both');
  if (commands) return [{ text: commands.join('\n').replace(/\r\n?/g, '\n') }];
  if (file === undefined || file === '-') return linesOfInput(process.stdin);
  return [
    {
      name: file,
      text: decodeTextFile(
        attempt(file, () => readFileSync(file)),
        file,
      ),
    },
  ];
}

export default subcommand({
  operands: '[FILE…|PROJECT]',
  help: "Run the editor's commands with no screen: from -e, -f or standard input",
  flags: {
    execute: { short: 'e', value: "'CMD; CMD'", repeats: true, help: 'Commands to run' },
    file: { short: 'f', value: 'SCRIPT', help: 'A file of commands to run' },
    json: { help: 'Print an object on a line for each statement, with its figures as numbers' },
    ...OPENING_FLAGS,
  },
  async run(paths, flags) {
    const script = scriptOf(flags.execute, flags.file);
    exitOnSignals();
    // The script must get to its export, even if nobody reads its outcomes any more.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
    const { editor, warnings } = await openEditor({ paths, script: true }, flags);
    let succeeded = false;
    const close = (): void => {
      const { projectPath, unsaved } = editor.work;
      const farewell = editor.close();
      if (succeeded && farewell && unsaved && projectPath) complain(farewell);
    };
    process.on('exit', close);
    try {
      for (const line of [editor.work.greeting, ...warnings]) if (line) complain(line);
      const { work } = editor;
      const before = work.history.current;
      await runScript(editor, script, new Printer(flags.json ?? false)).catch((error: unknown) => {
        if (!work.projectPath || !work.unsaved || work.history.current === before) throw error;
        throw new Failure(`${causeOf(error)}. The script's earlier changes are kept, unsaved; undo takes them back`);
      });
      succeeded = true;
      return 0;
    } finally {
      process.off('exit', close);
      close();
    }
  },
});
