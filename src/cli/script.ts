import { execute, statementsOf } from '../commands/index.ts';
import type { Editor, Outcome } from '../editor/index.ts';
import { causeOf, decodeTextFile, Failure, printable } from '../system/index.ts';
import { complain } from './subcommand.ts';

/** Some whole lines of a script. `name` is for messages, and a script given as an argument has none. */
export interface ScriptLines {
  readonly text: string;
  readonly name?: string;
}

/** Standard input, as its lines arrive, so that another program can hold a conversation with the editor. */
export async function* linesOfInput(input: AsyncIterable<Buffer>): AsyncGenerator<ScriptLines> {
  const name = 'standard input';
  let waiting = Buffer.alloc(0);
  let linesBefore = 0;
  for await (const bytes of input) {
    waiting = Buffer.concat([waiting, bytes]);
    // UTF-16 cannot be cut at a byte that looks like a line feed.
    const end = waiting.includes(0) ? 0 : waiting.lastIndexOf('\n') + 1;
    if (end === 0) continue;
    const text = decodeTextFile(waiting.subarray(0, end), name, linesBefore).slice(0, -1);
    linesBefore += text.split('\n').length;
    yield { name, text };
    waiting = waiting.subarray(end);
  }
  yield { name, text: decodeTextFile(waiting, name, linesBefore) };
}

function sendsAudioOut(line: string): boolean {
  return [...statementsOf(line, true)].some(
    ([first, ...rest]) => /^export$/i.test(first.text) && rest.some(({ text }) => text === '-'),
  );
}

function print({ words, warning, list }: Outcome, out: NodeJS.WriteStream): void {
  const rows = (list?.rows ?? []).map(
    ({ text, heading }) => (heading ? '' : '  ') + text.split('\t').map(printable).join('\t'),
  );
  if (words) out.write(`${[printable(words), ...rows].join('\n')}\n`);
  if (warning) complain(warning);
}

/** Runs statements in order, printing each outcome. It stops at the first failure, which it throws. */
export async function runScript(
  editor: Editor,
  parts: Iterable<ScriptLines> | AsyncIterable<ScriptLines>,
): Promise<void> {
  let out: NodeJS.WriteStream = process.stdout;
  let lineNumber = 0;
  editor.subscribe((notice) => notice && print(notice, out));
  for await (const { text, name } of parts) {
    const lines = text.split('\n');
    // Words must not get into a stream of audio.
    if (lines.some(sendsAudioOut)) out = process.stderr;
    for (const line of lines) {
      lineNumber++;
      try {
        for (const statement of statementsOf(line)) {
          const outcome = await execute(editor, statement);
          if (outcome.ask?.type === 'quit') return;
          print(outcome, out);
          await outcome.finished;
        }
      } catch (error) {
        throw name ? new Failure(`${name} line ${lineNumber}: ${causeOf(error)}`) : error;
      }
    }
  }
}
