// How far one step of the cursor goes.
import { Failure } from '../system/index.ts';
import type { Editor } from './editor.ts';
import type { Setting } from './settings.ts';
import { duration } from './values/times.ts';
import { columnOf, frameOfColumn } from './view.ts';

export const STEP_SIZES = ['1smp', '1ms', '10ms', '100ms', '1s', '10s', '1m', '10m'];

export const stepSize: Setting<number | undefined> = {
  name: 'step',
  help: 'How far a step moves; auto is one column of the screen, or a second where there is no screen',
  fallback: 'auto',
  type: {
    name: 'LENGTH',
    choices: () => ['auto', ...STEP_SIZES],
    parse(typed, editor) {
      if (typed.toLowerCase() === 'auto') return undefined;
      const frames = duration.parse(typed, editor);
      if (frames === 0 && /^[0.,]*\D*$/.test(typed)) throw new Failure('A step must be longer than 0');
      return Math.max(1, frames);
    },
  },
};

/** The length of one step. */
export function stepFrames(editor: Editor): number {
  const automatic = editor.frontEnd.kind === 'screen' ? editor.window.framesPerColumn : editor.project.sampleRate;
  return editor.settings.get(stepSize) ?? Math.max(1, Math.round(automatic));
}

/** The frame that is some steps from `frame`, within the project. Steps by the column never skip or repeat one. */
export function stepped(editor: Editor, frame: number, steps: number): number {
  const { framesPerColumn } = editor.window;
  let target = frame + steps * stepFrames(editor);
  if (editor.frontEnd.kind === 'screen' && editor.settings.get(stepSize) === undefined && framesPerColumn > 1) {
    const column = columnOf(frame, framesPerColumn) + steps;
    const [first, next] = [frameOfColumn(column, framesPerColumn), frameOfColumn(column + 1, framesPerColumn)];
    target = Math.max(first, Math.min(next - 1, Math.round(frame + steps * framesPerColumn)));
  }
  return Math.max(0, Math.min(editor.frames, target));
}
