import type { Entry, Section } from './sections.ts';

function roffText(text: string): string {
  const escaped = text.replaceAll('\\', '\\e').replaceAll('-', '\\-').replaceAll("'", '\\(aq');
  return `\\&${escaped.replace(/[^ -~]/gu, (character) => `\\[u${(character.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, '0')}]`)}`;
}

function roffEntries(entries: readonly Entry[] = []): string[] {
  return entries.flatMap(({ term, text, details = [] }) => [
    `.TP\n\\fB${roffText(term)}\\fR\n${roffText(text)}`,
    ...(details.length > 0 ? ['.RS', ...roffEntries(details), '.RE'] : []),
  ]);
}

export function manualPage(sections: readonly Section[]): string {
  const body = sections.flatMap(({ title, level, text, entries }) => [
    level === 1 ? `.SH "${title.toUpperCase()}"` : `.SS "${title}"`,
    ...(text ? [roffText(text)] : []),
    ...roffEntries(entries),
  ]);
  return [
    '.TH TRIMBIN 1',
    '.ad l',
    '.SH NAME',
    'trimbin \\- a multitrack audio editor for the terminal',
    ...body,
    '',
  ].join('\n');
}

function markdownEntries(entries: readonly Entry[] = [], indent = ''): string[] {
  return entries.flatMap(({ term, text, details }) => [
    `${indent}- ${term
      .split('  ')
      .map((part) => `\`${part}\``)
      .join(' ')} ${text.replace(/[*<_]/g, '\\$&')}`,
    ...markdownEntries(details, `${indent}  `),
  ]);
}

export function markdownPage(sections: readonly Section[]): string {
  const blocks = sections.flatMap(({ title, level, text, entries }) => [
    `${'#'.repeat(level + 1)} ${title}`,
    text,
    markdownEntries(entries).join('\n'),
  ]);
  const head = [
    '# Reference',
    "`npm run docs` makes this page from the program's own tables. `trimbin manual` prints it as a manual page.",
  ];
  return `${[...head, ...blocks].filter(Boolean).join('\n\n')}\n`;
}
