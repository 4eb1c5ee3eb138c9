import { setImmediate as nextTurn } from 'node:timers/promises';
import { execute, type Statement, statementsOf } from '../commands/index.ts';
import type { Editor, Outcome } from '../editor/index.ts';
import { causeOf, Failure } from '../system/index.ts';
import type { Printer } from './printer.ts';
import type { ScriptLines } from './script-lines.ts';

export function sendsAudioOut(line: string): boolean {
  return [...statementsOf(line, true)].some(
    ([first, ...rest]) => /^export$/i.test(first.text) && rest.some(({ text }) => text === '-'),
  );
}

/** Runs statements in order, printing each outcome. It stops at the first failure, which it throws. */
export async function runScript(
  editor: Editor,
  parts: Iterable<ScriptLines> | AsyncIterable<ScriptLines>,
  printer: Printer,
  fill = (statement: Statement): Statement => statement,
): Promise<void> {
  let lineNumber = 0;
  editor.subscribe((notice) => notice && printer.notice(notice));
  for await (const { text, name } of parts) {
    const lines = text.split('\n');
    if (lines.some(sendsAudioOut)) printer.leaveStandardOutput();
    for (const line of lines) {
      lineNumber++;
      try {
        for (const statement of statementsOf(line)) if (!(await runStatement(editor, fill(statement), printer))) return;
      } catch (error) {
        throw name ? new Failure(`${name} line ${lineNumber}: ${causeOf(error)}`) : error;
      }
    }
  }
}

/** Says whether the script goes on. */
async function runStatement(editor: Editor, statement: Statement, printer: Printer): Promise<boolean> {
  // A signal is only seen between turns of the event loop, and the first may be over before it has looked.
  await nextTurn();
  await nextTurn();
  let outcome: Outcome;
  try {
    outcome = await execute(editor, statement);
  } catch (error) {
    printer.failure(statement, causeOf(error));
    throw error;
  }
  if (outcome.ask?.type === 'quit') return false;
  printer.outcome(statement, outcome, editor.project.sampleRate);
  if (outcome.failed) throw new Failure(outcome.words);
  await outcome.finished;
  return true;
}
