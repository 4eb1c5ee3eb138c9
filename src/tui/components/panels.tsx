import { Box } from 'ink';
import type { ReactElement } from 'react';
import { usageOf } from '../../commands/index.ts';
import type { Editor } from '../../editor/index.ts';
import { printable } from '../../system/index.ts';
import { widthOf } from '../canvas/grid.ts';
import { type FormDialog, fieldValue } from '../dialogs/form.ts';
import type { ListDialog } from '../dialogs/list.ts';
import type { Prompt } from '../dialogs/prompt.ts';
import type { TextRun } from '../screen/splice.ts';
import { Ends, lineParts, Paragraph, padded, Row, Stack } from './text.tsx';

export interface Room {
  readonly columns: number;
  readonly rows: number;
}

const MOST_LIST_ROWS = 24;
const FOOT_ROWS = 2;
const MOST_CANDIDATES = 6;
const WIDEST_CELL = 28;

/** The page of `items` that holds `index`, each with its own index. */
function pageOf<Item>(items: readonly Item[], index: number, rows: number): [Item, number][] {
  const first = Math.max(0, Math.min(items.length - rows, Math.floor(index / rows) * rows));
  return items.slice(first, first + rows).map((item, i) => [item, first + i]);
}

/** Rows of cells, each column as wide as its widest. The last is as long as it likes. */
function aligned(rows: readonly (readonly string[])[]): string[][] {
  const widthAt = (column: number): number =>
    Math.min(
      WIDEST_CELL,
      Math.max(...rows.map((cells) => (column < cells.length - 1 ? widthOf(printable(cells[column])) : 0))),
    );
  const widths = Array.from({ length: Math.max(0, ...rows.map((cells) => cells.length)) }, (_, column) =>
    widthAt(column),
  );
  return rows.map((cells) =>
    cells.map((cell, column) => (column < cells.length - 1 ? `${padded(cell, widths[column])}  ` : cell)),
  );
}

/** A row that can be chosen. The mark shows which one is, where colour cannot. */
function choiceParts(cells: readonly string[], chosen: boolean): TextRun[] {
  if (chosen) return [['chosen', `▶ ${cells.join('')}`]];
  const roles =
    cells.length > 2 ? (['key', 'strong', 'text'] as const) : cells.length > 1 ? (['strong', 'text'] as const) : [];
  return [['text', '  '], ...cells.map((cell, column): TextRun => [roles[column] ?? 'text', cell])];
}

/** The rows under a list hold a search or the end of a long row. A list that has neither takes them, if it then fits. */
function footRowsOf(list: ListDialog, room: Room): number {
  const over = list.rows.length + FOOT_ROWS - room.rows;
  if (list.search || over <= 0 || over > FOOT_ROWS) return FOOT_ROWS;
  const cells = aligned(list.rows.map((row) => row.text.split('\t')));
  return cells.some((row) => widthOf(row.join('')) + 2 > room.columns) ? FOOT_ROWS : 0;
}

export function ListPanel({ list, room }: { list: ListDialog; room: Room }): ReactElement {
  const footRows = footRowsOf(list, room);
  const page = pageOf(list.rows, list.index, Math.max(1, Math.min(MOST_LIST_ROWS, room.rows - footRows)));
  const cells = aligned(page.map(([row]) => row.text.split('\t')));
  // The end of the chosen row is given again below the list, if it does not fit.
  const chosen = cells[page.findIndex(([, index]) => index === list.index)] ?? [];
  const rest = widthOf(chosen.join('')) + 2 > room.columns ? (chosen.at(-1) as string) : '';
  return (
    <Stack>
      <Ends left={[['barStrong', ` ${list.title}`]]} right={[['barDim', ` ${list.position} `]]} />
      {page.map(([row, index], i) => (
        <Row
          key={index}
          parts={row.heading ? [['warning', ` ${row.text}`]] : choiceParts(cells[i], index === list.index)}
        />
      ))}
      <Box height={footRows} flexDirection="column">
        {list.search && <Row parts={lineParts(' /', list.search, room.columns)} />}
        <Paragraph text={rest} look="dim" columns={room.columns} most={list.search ? 1 : 2} />
      </Box>
    </Stack>
  );
}

export function FormPanel({ form, room }: { form: FormDialog; room: Room }): ReactElement {
  const page = pageOf(form.fields, form.index, Math.max(1, Math.min(8, room.rows - 1)));
  const cells = aligned(page.map(([field]) => [field.label, fieldValue(field), field.param.help]));
  const state = form.previewing && (form.bypassed ? ' bypassed ' : ' previewing ');
  return (
    <Stack>
      <Ends
        left={[
          ['barStrong', ` ${form.command.name}`],
          ['barDim', `  ${form.command.help}`],
        ]}
        right={[state && ['badge', state]]}
      />
      {page.map(([field, index], i) => (
        <Row key={field.key} parts={choiceParts(cells[i], index === form.index)} />
      ))}
    </Stack>
  );
}

/** What could be typed next, with keys and help, and the parameters of the command that is being typed. */
export function CompletionPanel({
  prompt,
  editor,
  room,
}: {
  prompt: Prompt;
  editor: Editor;
  room: Room;
}): ReactElement {
  const { command: typed, candidates } = prompt.completion;
  const shown =
    prompt.line.text === ''
      ? []
      : pageOf(candidates, prompt.chosen ?? 0, Math.max(1, Math.min(MOST_CANDIDATES, room.rows - 1)));
  const keysOf = (name: string): string => editor.frontEnd.keysOf(name).join(' ');
  const cells = aligned(
    shown.map(([{ label, detail, command }]) => [label, command ? keysOf(command.name) : '', detail]),
  );
  const command = candidates[prompt.chosen ?? -1]?.command ?? typed;
  const more = candidates.length > shown.length && shown.length > 0 && ` ${candidates.length} matches `;
  return (
    <Stack>
      {(command || shown.length > 0) && (
        <Ends
          left={[
            ['barStrong', ` ${command ? usageOf(command) : ''}`],
            command && ['barAccent', `  ${keysOf(command.name)}`],
          ]}
          right={[more && ['barDim', more]]}
        />
      )}
      {shown.map(([{ label }, index], i) => (
        <Row key={label} parts={choiceParts(cells[i], index === prompt.chosen)} />
      ))}
    </Stack>
  );
}
