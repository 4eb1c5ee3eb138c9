import { Failure } from '../../system/index.ts';

export interface Token {
  readonly text: string;
  /** A quoted word is a value, whatever it looks like. */
  readonly quoted: boolean;
  /** Where it starts in its line. */
  readonly start: number;
}

export type Statement = readonly Token[];

/** Word processors curl quotes as they are typed. */
const CLOSERS: Record<string, string | undefined> = { '"': '"', "'": "'", '“': '”“', '„': '“”', '‘': '’' };

/**
 * Cuts a line into statements at `;`, and those into words. A `#` that starts a word starts a comment, and a single
 * quote opens only at the start of a word, so that `take#2.wav` and `Anna's` need no quotes. Within double quotes,
 * a backslash protects a double quote or a backslash. With `unfinished`, a quote may be left open.
 */
export function* statementsOf(line: string, unfinished = false): Generator<Statement> {
  let tokens: Token[] = [];
  for (let at = 0; at < line.length && line[at] !== '#'; ) {
    if (/[\s;]/.test(line[at])) {
      if (line[at++] !== ';' || tokens.length === 0) continue;
      yield tokens;
      tokens = [];
      continue;
    }
    const start = at;
    let text = '';
    while (at < line.length && !/[\s;]/.test(line[at])) {
      const opener = line[at++];
      const closers = opener === '"' || at - 1 === start || line[at - 2] === '=' ? CLOSERS[opener] : undefined;
      if (!closers) {
        text += opener;
        continue;
      }
      for (; at < line.length && !closers.includes(line[at]); at++) {
        if (opener === '"' && line[at] === '\\' && /["\\]/.test(line[at + 1] ?? '')) at++;
        text += line[at];
      }
      if (at++ >= line.length && !unfinished) throw new Failure(`The quote in ${line.slice(start)} is never closed`);
    }
    tokens.push({ text, quoted: line[start] in CLOSERS, start });
  }
  if (tokens.length > 0) yield tokens;
}

/** Spells any text as one word of a statement. */
export function quote(text: string): string {
  return /^(?!--)[\p{L}\p{N}_./~:%+,@-]+$/u.test(text) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** The text of a statement, to be run again. */
export function spell(statement: Statement): string {
  return statement
    .map(({ text, quoted }) => {
      const [, name, value] = (!quoted && /^(--[\w-]*=?)(.*)$/s.exec(text)) || [];
      return name ? name + (value && quote(value)) : quote(text);
    })
    .join(' ');
}
