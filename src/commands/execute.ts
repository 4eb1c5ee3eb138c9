import type { Editor, Outcome } from '../editor/index.ts';
import { FileWarnings } from '../editor/index.ts';
import { didYouMean, Failure } from '../system/index.ts';
import { assign, valuesOf } from './language/arguments.ts';
import type { Command, Result } from './language/command.ts';
import type { Statement } from './language/statements.ts';
import { COMMANDS } from './table/index.ts';

const LONGEST_NAME_WORDS = 3;

/** The command that a statement names, and the words after the name. */
export function findCommand(statement: Statement): { command: Command; words: Statement } | undefined {
  for (let length = Math.min(LONGEST_NAME_WORDS, statement.length); length > 0; length--) {
    const name = statement.slice(0, length);
    if (name.slice(1).some((token) => token.quoted)) continue;
    const command = COMMANDS.get(name.map((token) => token.text.toLowerCase()).join(' '));
    if (command) return { command, words: statement.slice(length) };
  }
  return undefined;
}

function unknown([first, second]: Statement): Failure {
  const names = [...COMMANDS.keys()];
  const group = names.filter((name) => name.startsWith(`${first.text.toLowerCase()} `));
  if (group.length > 0) {
    const endings = [...new Set(group.map((name) => name.split(' ')[1]))].join(', ');
    const hint =
      (second && didYouMean(`${first.text} ${second.text}`, group)) || `; ${first.text} goes on with ${endings}`;
    return new Failure(`Unknown command ${first.text}${second ? ` ${second.text}` : ''}${hint}`);
  }
  const hint = didYouMean(first.text, [...new Set(names.map((name) => name.split(' ')[0]))]);
  return new Failure(`Unknown command ${first.text}${hint || '; help lists the commands'}`);
}

export function outcomeOf(result: Result): Outcome {
  return typeof result === 'string' ? { words: result } : result;
}

/** Runs one statement. It gives a promise only if the command has to wait, so that keys in a burst run in a row. */
export function execute(editor: Editor, statement: Statement): Outcome | Promise<Outcome> {
  const found = findCommand(statement);
  if (!found) throw unknown(statement);
  const { command, words } = found;
  const fileWarnings = editor.service(FileWarnings);
  let values: Record<string, unknown>;
  let result: Result | Promise<Result>;
  fileWarnings.before();
  try {
    values = valuesOf(command, assign(command, words), editor);
    result = command.run(editor, values);
  } catch (error) {
    return fileWarnings.failed(error);
  }
  if (!(result instanceof Promise)) return fileWarnings.succeeded(outcomeOf(result));
  return result
    .then((given) => fileWarnings.locateDamage(outcomeOf(given), values.selection === true))
    .then(
      (outcome) => fileWarnings.succeeded(outcome),
      (error) => fileWarnings.failed(error),
    );
}
