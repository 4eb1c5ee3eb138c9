// Prints the outcomes of a script, as words or as JSON.
import { findCommand, type Statement, spell } from '../commands/index.ts';
import type { Data, Outcome } from '../editor/index.ts';
import { printable } from '../system/index.ts';
import { jsonLine } from './json-line.ts';

export interface Streams {
  out(text: string): void;
  error(text: string): void;
}

const STANDARD_STREAMS: Streams = {
  out: (text) => process.stdout.write(text),
  error: (text) => process.stderr.write(text),
};

function linesOf({ words, list }: Outcome): string[] {
  const rows = (list?.rows ?? []).map(
    ({ text, heading }) => (heading ? '' : '  ') + text.split('\t').map(printable).join('\t'),
  );
  return words ? [printable(words), ...rows] : [];
}

function dataOf({ data, list }: Outcome): Data {
  const rows = list?.rows.filter(({ heading }) => !heading).map(({ text, data }) => ({ ...data, text }));
  return { ...(rows && { rows }), ...data };
}

export class Printer {
  private write: (text: string) => void;

  /** With a `file`, every line names it. */
  constructor(
    private readonly json: boolean,
    private readonly file?: string,
    private readonly streams: Streams = STANDARD_STREAMS,
  ) {
    this.write = streams.out;
  }

  /** Words must not get into a stream of audio. */
  leaveStandardOutput(): void {
    this.write = this.streams.error;
  }

  outcome(statement: Statement, outcome: Outcome, sampleRate: number): void {
    const { words, warning } = outcome;
    if (this.json) this.object(statement, { words, warning: warning ?? null, sampleRate, data: dataOf(outcome) });
    else this.lines(outcome, this.write);
    if (warning) this.warning(warning);
  }

  /** News that no statement returned. */
  notice(outcome: Outcome): void {
    this.lines(outcome, this.json ? this.streams.error : this.write);
    if (outcome.warning) this.warning(outcome.warning);
  }

  /** Only JSON has a line for it, since the cause also ends the script. A file that does not open has no statement. */
  failure(statement: Statement | undefined, error: string): void {
    if (this.json) this.object(statement, { words: '', warning: null, data: {}, error });
  }

  warning(line: string): void {
    const named = this.file === undefined || line.startsWith(`${this.file}:`) ? line : `${this.file}: ${line}`;
    this.streams.error(`trimbin: ${printable(named)}\n`);
  }

  private lines(outcome: Outcome, write: (text: string) => void): void {
    const prefix = this.file === undefined ? '' : `${printable(this.file)}: `;
    const lines = linesOf(outcome).map((line) => `${prefix}${line}\n`);
    if (lines.length > 0) write(lines.join(''));
  }

  private object(statement: Statement | undefined, rest: object): void {
    const command = statement ? (findCommand(statement)?.command.name ?? statement[0].text) : 'open';
    this.write(jsonLine({ file: this.file, command, statement: statement && spell(statement), ...rest }));
  }
}
