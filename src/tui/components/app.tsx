import { Box, Text } from 'ink';
import type { ReactElement } from 'react';
import type { Job } from '../../commands/index.ts';
import type { Controller, Message } from '../controller.ts';
import { CurveDialog } from '../dialogs/curve.ts';
import { FormDialog } from '../dialogs/form.ts';
import { ListDialog } from '../dialogs/list.ts';
import { Question } from '../dialogs/notices.ts';
import { Prompt, TextEntry } from '../dialogs/prompt.ts';
import { hintsOf } from '../hints.ts';
import { PICTURE_LINE } from '../screen/splice.ts';
import type { Tutorial } from '../tutorial.ts';
import { CompletionPanel, FormPanel, ListPanel } from './panels.tsx';
import { HintLine, StatusBar } from './status-bar.tsx';
import { gauge, lineParts, type Part, Row, styled } from './text.tsx';
import { TitleBar } from './title-bar.tsx';

export interface AppProps {
  readonly controller: Controller;
  /** The last outcome, and any warnings that came with it. */
  readonly messages: readonly Message[];
  readonly tutorial?: Tutorial;
  readonly columns: number;
  readonly rows: number;
  /** The share of the peaks that are known. */
  readonly scanned: number;
}

const MOST_MESSAGE_ROWS = 4;

/** Text that may take several rows. They cover the bottom of the picture, so that nothing moves. */
function Paragraph({ parts }: { parts: readonly Part[] }): ReactElement {
  return (
    <Box paddingLeft={1}>
      <Text>{styled(parts)}</Text>
    </Box>
  );
}

function jobParts({ label, share, secondsLeft }: Job, waiting: boolean): Part[] {
  const left =
    secondsLeft === undefined
      ? ''
      : `, ${secondsLeft < 90 ? `${Math.ceil(secondsLeft)} s` : `${Math.round(secondsLeft / 60)} min`} left`;
  const tail = `  Esc cancels${waiting ? '; keys are waiting' : ''}`;
  return [
    ['strong', ` ${label} `],
    ...gauge(share, 16, 'key', 'faint'),
    ['text', ` ${Math.floor(100 * share)}%${left}`],
    ['dim', tail],
  ];
}

/** The row for what is being typed or asked, for a job's progress, or else for the last outcome. */
function MessageLine({ controller, messages, columns }: AppProps): ReactElement | ReactElement[] | null {
  const { dialog, editor } = controller;
  if (dialog instanceof TextEntry) return <Row parts={lineParts(` ${dialog.label}`, dialog.line, columns)} />;
  if (dialog instanceof Question)
    return (
      <Paragraph
        parts={[
          ['warning', dialog.question],
          ['key', ' y/n'],
        ]}
      />
    );
  const urgent = messages.filter(({ kind }) => kind === 'error' || kind === 'warning');
  if (urgent.length === 0) {
    if (dialog instanceof ListDialog) return null;
    if (dialog && !(dialog instanceof FormDialog)) {
      return <Paragraph parts={[['text', dialog instanceof CurveDialog ? dialog.cursorWords : dialog.announcement]]} />;
    }
    if (editor.job) return <Row parts={jobParts(editor.job, controller.waiting)} />;
  }
  if (messages.length === 0) return <Row parts={[]} />;
  const longest = MOST_MESSAGE_ROWS * (columns - 10);
  return messages.map(({ text, kind }) => {
    const shown = text.length > longest ? `${text.slice(0, longest / 2)}…${text.slice(-longest / 2)}` : text;
    const loud = kind === 'error' || kind === 'warning';
    return <Paragraph key={text} parts={[[loud ? kind : 'text', loud ? `! ${shown}` : shown]]} />;
  });
}

/** Everything on the screen but the picture, for which one line stands. */
export function App(props: AppProps): ReactElement {
  const { controller, tutorial, columns, rows, scanned } = props;
  const { editor, dialog } = controller;
  const form = controller.dialogs.find((one) => one instanceof FormDialog);
  const room = { columns, rows: rows - (tutorial ? 7 : 4) };
  return (
    <Box flexDirection="column" width={columns}>
      <TitleBar editor={editor} columns={columns} scanned={scanned} />
      <Text>{PICTURE_LINE}</Text>
      {tutorial && (
        <Paragraph
          parts={[
            ['badge', ` ${tutorial.title} `],
            ['strong', ` ${tutorial.text}`],
          ]}
        />
      )}
      {form && <FormPanel form={form} room={room} />}
      {dialog instanceof ListDialog && <ListPanel list={dialog} room={room} />}
      {dialog instanceof Prompt && <CompletionPanel prompt={dialog} editor={editor} room={room} />}
      <MessageLine {...props} />
      <StatusBar controller={controller} columns={columns} />
      <HintLine hints={hintsOf(controller)} columns={columns} />
    </Box>
  );
}
