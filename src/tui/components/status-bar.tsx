import type { ReactElement } from 'react';
import { clockOriginOf } from '../../analysis/index.ts';
import { channelsText, clockText, type Editor, hertzText, ripple } from '../../editor/index.ts';
import { timeOfDayText } from '../canvas/ticks.ts';
import type { Controller } from '../controller.ts';
import type { Hints } from '../dialogs/dialog.ts';
import { runsWidth, type TextRun } from '../screen/splice.ts';
import { Ends, Row } from './text.tsx';

function modePart({ take, place, playback }: Editor): TextRun {
  if (take) return ['alarm', ' ● REC '];
  const handle = place.mode === 'clip' && place.handle !== 'clip' ? `${place.handle} ` : '';
  if (place.mode !== 'normal') return ['badge', ` ${place.mode.toUpperCase()} ${handle}`];
  return playback.status && ['badge', ' ▶ '];
}

function positionText(editor: Editor): string {
  const { here, project, place, window } = editor;
  const origin = place.view.timeOfDay ? clockOriginOf(project) : undefined;
  const decimals = editor.playback.status || editor.take ? 1 : 3;
  const time =
    origin === undefined
      ? clockText(here / project.sampleRate, decimals)
      : timeOfDayText((origin + here) / project.sampleRate, decimals);
  return window.framesPerColumn < project.sampleRate / 1000 && decimals === 3 ? `${time} (${here}smp)` : time;
}

function selectionText({ place, range, project }: Editor): string {
  const time = (frame: number | undefined): string =>
    frame === undefined ? '…' : clockText(frame / project.sampleRate);
  const { start, end } = place.selection;
  if ((start ?? end) === undefined) return '';
  const frames = range ? range.to - range.from : 0;
  const length = frames < project.sampleRate / 100 ? `${frames}smp` : time(frames);
  return `  [${time(start)} ${time(end)}]${range ? ` ${length}` : ''}`;
}

/** The mode, the position, the selection, the state of ripple and the format. */
export function StatusBar({ controller, columns }: { controller: Controller; columns: number }): ReactElement {
  const { editor, count } = controller;
  const { project, track, frames } = editor;
  const left: TextRun[] = [
    ['bar', ' '],
    modePart(editor),
    ['barStrong', `${modePart(editor) ? ' ' : ''}${positionText(editor)}`],
    ['barDim', ` / ${clockText(frames / project.sampleRate)}`],
    ['barAccent', selectionText(editor)],
    count && ['barWarning', `  ${count}×`],
  ];
  const whole = `${hertzText(project.sampleRate)} ${project.format} ${channelsText(track.channels)}`;
  const state: TextRun = editor.settings.get(ripple) ? ['barDim', ' ripple on '] : ['barWarning', ' ripple off '];
  const [long, short] = [whole, project.format].map((text): TextRun => ['barDim', ` ${text} `]);
  // Ripple matters most when there is a selection, which is also when room is short.
  const choices = [[state, long], [state, short], state[0] === 'barDim' ? [short] : [state]];
  return <Ends left={left} right={choices.find((right) => runsWidth([...left, ...right]) <= columns) ?? []} />;
}

/** As many of the hints as fit whole. */
export function HintLine({ hints, columns }: { hints: Hints; columns: number }): ReactElement {
  const parts: TextRun[] = [];
  let width = 0;
  for (const [keys, action] of hints) {
    width += keys.length + action.length + 3;
    if (width > columns + 1) break;
    parts.push(['key', ` ${keys}`], ['dim', ` ${action}${width <= columns ? ' ' : ''}`]);
  }
  return <Row parts={parts} />;
}
