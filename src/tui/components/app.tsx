import { Box, Text } from 'ink';
import type { ReactElement } from 'react';
import type { Job } from '../../editor/index.ts';
import type { Controller, Message } from '../controller.ts';
import { CurveDialog } from '../dialogs/curve.ts';
import { FormDialog } from '../dialogs/form.ts';
import { ListDialog } from '../dialogs/list.ts';
import { Question } from '../dialogs/notices.ts';
import { Prompt } from '../dialogs/prompt.ts';
import { TextEntry } from '../dialogs/text-entry.ts';
import { hintsOf } from '../hints.ts';
import type { TextRun } from '../screen/splice.ts';
import { PICTURE } from '../screen/splice.ts';
import type { Tutorial } from '../tutorial.ts';
import { CompletionPanel, FormPanel, ListPanel } from './panels.tsx';
import { HintLine, StatusBar } from './status-bar.tsx';
import { gauge, lineParts, Paragraph, Row } from './text.tsx';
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

function jobParts({ label, share, secondsLeft }: Job, waiting: boolean): TextRun[] {
  const left =
    secondsLeft === undefined
      ? ''
      : `, ${secondsLeft < 90 ? `${Math.ceil(secondsLeft)} s` : `${Math.round(secondsLeft / 60)} min`} left`;
  const tail = `  Esc cancels${waiting ? ', keys are waiting' : ''}`;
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
  if (dialog instanceof TextEntry) {
    return (
      <>
        {dialog.refusal && <Paragraph text={`! ${dialog.refusal}`} look="error" columns={columns} />}
        <Row parts={lineParts(` ${dialog.label}`, dialog.line, columns, dialog.selected)} />
      </>
    );
  }
  if (dialog instanceof Question) return <Paragraph text={`${dialog.question} y/n`} look="warning" columns={columns} />;
  const urgent = messages.filter(({ kind }) => kind === 'error' || kind === 'warning');
  if (urgent.length === 0) {
    if (dialog instanceof ListDialog) return null;
    if (dialog && !(dialog instanceof FormDialog)) {
      return (
        <Paragraph
          text={dialog instanceof CurveDialog ? dialog.cursorWords : dialog.announcement}
          look="text"
          columns={columns}
        />
      );
    }
    if (editor.job) return <Row parts={jobParts(editor.job, controller.waiting)} />;
  }
  if (messages.length === 0) return <Row parts={[]} />;
  return messages.map(({ text, kind }) => {
    const loud = kind === 'error' || kind === 'warning';
    return <Paragraph key={text} text={loud ? `! ${text}` : text} look={loud ? kind : 'text'} columns={columns} />;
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
      <Text>{PICTURE}</Text>
      {tutorial && <Paragraph text={tutorial.lesson} look="chosen" columns={columns} />}
      {form && <FormPanel form={form} room={room} />}
      {dialog instanceof ListDialog && <ListPanel list={dialog} room={room} />}
      {dialog instanceof Prompt && <CompletionPanel prompt={dialog} editor={editor} room={room} />}
      <MessageLine {...props} />
      <StatusBar controller={controller} columns={columns} />
      <HintLine hints={hintsOf(controller)} columns={columns} />
    </Box>
  );
}
