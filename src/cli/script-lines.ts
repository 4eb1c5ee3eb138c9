import { decodeTextFile } from '../system/index.ts';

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
