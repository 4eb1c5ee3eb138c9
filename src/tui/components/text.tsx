import { Box, Text } from 'ink';
import type { ReactElement, ReactNode } from 'react';
import { printable } from '../../system/index.ts';
import { widthOf } from '../canvas/grid.ts';
import type { Role } from '../canvas/theme.ts';
import { graphemesOf, type Line } from '../dialogs/line.ts';
import { inRole } from '../screen/splice.ts';

/** Text in a role of the theme. Whatever it holds stays text. */
export type Part = readonly [role: Role | 'caret', text: string] | false | undefined | '';

export function styled(parts: readonly Part[]): string {
  return parts.map((part) => (part ? inRole(part[0], printable(part[1])) : '')).join('');
}

export function partsWidth(parts: readonly Part[]): number {
  return parts.reduce((total, part) => total + (part ? widthOf(printable(part[1])) : 0), 0);
}

/** One row, cut off at the right if it is too long. */
export function Row({ parts }: { parts: readonly Part[] }): ReactElement {
  return <Text wrap="truncate-end">{styled(parts) || ' '}</Text>;
}

/** One row with two ends. The left one gives way. */
export function Ends({ left, right }: { left: readonly Part[]; right: readonly Part[] }): ReactElement {
  return (
    <Box justifyContent="space-between">
      <Row parts={left} />
      <Box flexShrink={0}>
        <Text>{styled(right)}</Text>
      </Box>
    </Box>
  );
}

export function Stack({ children }: { children: ReactNode }): ReactElement {
  return <Box flexDirection="column">{children}</Box>;
}

/** A line that is being typed, scrolled so that its caret is in sight. */
export function lineParts(label: string, { before, after }: Line, columns: number): Part[] {
  const shown = graphemesOf(before).slice(-columns);
  while (shown.length > 0 && widthOf(label + shown.join('')) > columns - 4) shown.splice(0, 8);
  const [under = ' ', ...rest] = graphemesOf(after);
  return [
    ['key', label],
    ['text', shown.join('')],
    ['caret', under],
    ['text', rest.slice(0, columns).join('')],
  ];
}

export function padded(text: string, columns: number): string {
  return text + ' '.repeat(Math.max(0, columns - widthOf(printable(text))));
}

/** A bar that is filled to a share of its width. */
export function gauge(share: number, columns: number, full: Role, empty: Role): Part[] {
  const filled = Math.round(Math.max(0, Math.min(1, share)) * columns);
  return [
    [full, '━'.repeat(filled)],
    [empty, '─'.repeat(columns - filled)],
  ];
}
