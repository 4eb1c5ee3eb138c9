import { Box, Text } from 'ink';
import type { ReactElement, ReactNode } from 'react';
import wrapAnsi from 'wrap-ansi';
import { printable } from '../../system/index.ts';
import { graphemesOf } from '../canvas/graphemes.ts';
import { widthOf } from '../canvas/grid.ts';
import type { Role } from '../canvas/theme.ts';
import type { Line } from '../dialogs/line.ts';
import { runsWidth, type TextRun } from '../screen/splice.ts';

function textOf(parts: readonly TextRun[]): string {
  return printable(parts.map((part) => (part ? part[1] : '')).join(''));
}

/** One row, cut off at the right if it is too long. Whatever it holds stays text. `Chrome` draws it with its styles. */
export function Row({ parts }: { parts: readonly TextRun[] }): ReactElement {
  return <Text wrap="truncate-end">{textOf(parts) || ' '}</Text>;
}

/** One row with two ends. The left one gives way. `Chrome` draws it too. */
export function Ends({ left, right }: { left: readonly TextRun[]; right: readonly TextRun[] }): ReactElement {
  const width = runsWidth(right);
  return (
    <Box justifyContent="space-between">
      <Box minWidth={1}>
        <Row parts={left} />
      </Box>
      {width > 0 && (
        <Box width={width}>
          <Row parts={right} />
        </Box>
      )}
    </Box>
  );
}

interface ParagraphProps {
  readonly text: string;
  readonly look: Role;
  readonly columns: number;
  /** The most rows. Past that, the middle of the text gives way, since a cause comes at its end. */
  readonly most?: number;
}

export function Paragraph({ text, look, columns, most = 4 }: ParagraphProps): ReactElement[] {
  const safe = printable(text);
  const lines = widthOf(safe) < columns ? [safe] : wrapAnsi(safe, columns - 1, { hard: true }).split('\n');
  if (lines.length > most) lines.splice(0, lines.length, `${lines[0]}…`, ...lines.slice(lines.length - most + 1));
  return [...lines.entries()].map(([row, line]) => <Row key={row} parts={[[look, ` ${line}`]]} />);
}

export function Stack({ children }: { children: ReactNode }): ReactElement {
  return <Box flexDirection="column">{children}</Box>;
}

/** A line that is being typed, scrolled so that its caret is in sight. */
export function lineParts(label: string, { before, after }: Line, columns: number, selected = false): TextRun[] {
  const shown = graphemesOf(before).slice(-columns);
  while (shown.length > 0 && widthOf(label + shown.join('')) > columns - 4) shown.splice(0, 8);
  const [under = ' ', ...rest] = graphemesOf(after);
  return [
    ['key', label],
    [selected ? 'chosen' : 'text', shown.join('')],
    ['caret', under],
    ['text', rest.slice(0, columns).join('')],
  ];
}

export function padded(text: string, columns: number): string {
  return text + ' '.repeat(Math.max(0, columns - widthOf(printable(text))));
}

/** A bar that is filled to a share of its width. */
export function gauge(share: number, columns: number, full: Role, empty: Role): TextRun[] {
  const filled = Math.round(Math.max(0, Math.min(1, share)) * columns);
  return [
    [full, '━'.repeat(filled)],
    [empty, '─'.repeat(columns - filled)],
  ];
}
