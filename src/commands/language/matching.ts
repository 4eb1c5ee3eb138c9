// Matching typed words against commands and rows, for help and for filtering a list.
import type { Row } from '../../editor/index.ts';

/** What people look for, and what the help calls it. */
const SYNONYMS = new Map(
  Object.entries({
    ...{ pause: 'silence', gap: 'silence', volume: 'gain', amplify: 'gain', eq: 'filter', equalizer: 'filter' },
    ...{ tempo: 'stretch', erase: 'delete', crop: 'trim', label: 'marker', exit: 'quit', render: 'export' },
  }),
);

/** Whether a text has every word of a query, or another word for it. */
export function matchesQuery(text: string, query: string): boolean {
  const lower = text.toLowerCase();
  return query
    .toLowerCase()
    .split(' ')
    .every((word) => lower.includes(word) || lower.includes(SYNONYMS.get(word) ?? word));
}

/** What a key's or a row's line stands for. One that opens the prompt with a command typed is that command's. */
export function meantLine(line: string): string {
  return line.replace(/^prompt /, '');
}

/** The index of the row whose command is most nearly named by a query, if any is. */
export function bestRow(rows: readonly Row[], query: string): number | undefined {
  const wanted = SYNONYMS.get(query.toLowerCase()) ?? query.toLowerCase();
  const names = rows.map(({ run = '' }) => meantLine(run));
  const tests = [
    (name: string) => name === wanted,
    (name: string) => name.startsWith(wanted),
    (name: string) => name.includes(wanted),
  ];
  return wanted ? tests.map((test) => names.findIndex(test)).find((index) => index >= 0) : undefined;
}
