import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { attempt, decodeTextFile, exitOnSignals, startThreadAhead } from '../../system/index.ts';
import { OPENING_FLAGS } from '../opening-flags.ts';
import { wholeNumber } from '../raw-flags.ts';
import { linesOfInput, type ScriptLines } from '../script-lines.ts';
import { subcommand, WrongCall } from '../subcommand.ts';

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
    each: { help: 'Run the script on each file by itself; {file} in a path is its name less its ending' },
    jobs: { short: 'j', value: 'N', help: 'With --each, how many files at a time; one for each core if left out' },
    ...OPENING_FLAGS,
  },
  async run(paths, flags) {
    const script = scriptOf(flags.execute, flags.file);
    exitOnSignals();
    // The script must get to its export, even if nobody reads its outcomes any more.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
    if (!flags.each) {
      if (flags.jobs !== undefined) throw new WrongCall('--jobs goes with --each');
      // The thread starts while the commands load and the files open.
      if (Array.isArray(script) && /\bexport\b/i.test(script[0].text)) startThreadAhead('export');
      const { editFiles } = await import('../edit-files.ts');
      await editFiles({ paths, script, flags });
      return 0;
    }
    const { editEach, HELPER_VARIABLE, serveOrders } = await import('../each/index.ts');
    if (process.env[HELPER_VARIABLE] && process.send) return serveOrders();
    const jobs = flags.jobs === undefined ? availableParallelism() : wholeNumber('jobs', flags.jobs, 1, 1024);
    const lines: ScriptLines[] = [];
    for await (const part of script) lines.push(part);
    return editEach(paths, lines, flags, jobs);
  },
});
