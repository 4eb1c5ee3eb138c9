import type { Editor, Outcome } from '../../editor/index.ts';
import { count, integer } from '../../editor/index.ts';
import { Failure } from '../../system/index.ts';
import { command, type Family, optional } from '../language/command.ts';

/** Goes to a step that has been read, and says what that undid or redid. */
function arrive(editor: Editor, index: number): string {
  const { states, index: from } = editor.work.history;
  const before = editor.frames;
  editor.travel(index);
  if (index === from) return `Already at step ${index}`;
  const what =
    Math.abs(index - from) === 1 ? states[Math.max(index, from)].label : count(Math.abs(index - from), 'step');
  const length = editor.frames === before ? '' : `, now ${editor.words.length(editor.frames)} long`;
  return `${index < from ? 'Undid' : 'Redid'} ${what}${length}`;
}

function travel(editor: Editor, index: number): string | Promise<string> {
  editor.checkEditable();
  return editor.withSteps(editor.work.history.index, index, () => arrive(editor, index));
}

function listing({ work, words }: Editor): Outcome {
  const { states, index } = work.history;
  const rows = states.map(({ label, cursor, hasPosition }, at) => {
    const state = at === index ? ' (current)' : at > index ? ' (undone)' : '';
    const place = at > 0 && hasPosition ? ` at ${words.time(cursor)}` : '';
    return { text: `${at}  ${label}${place}${state}`, spoken: `${label}${place}${state}`, run: `history ${at}` };
  });
  const changes = count(states.length - 1, 'change');
  return { words: `History, ${changes}`, list: { rows, current: index, spoken: changes } };
}

function checked(verb: string, steps: number, there: number): number {
  if (there === 0) throw new Failure(`Nothing to ${verb}`);
  if (steps > there)
    throw new Failure(`Cannot ${verb} ${steps} steps: there ${there === 1 ? 'is' : 'are'} only ${there}`);
  return steps;
}

const steps = optional(integer(1), 'a number of changes', '1');

export const history: Family = {
  name: 'History',
  commands: [
    command({
      name: 'undo',
      help: 'Take back changes to the project',
      params: { steps },
      run(editor, { steps }) {
        editor.checkEditable();
        const { index } = editor.work.history;
        return travel(editor, index - checked('undo', steps, index));
      },
    }),
    command({
      name: 'redo',
      help: 'Bring back changes that were undone',
      params: { steps },
      run(editor, { steps }) {
        editor.checkEditable();
        const { index, redoable } = editor.work.history;
        return travel(editor, index + checked('redo', steps, redoable));
      },
    }),
    command({
      name: 'history',
      help: 'List every change, or go back or forward to one',
      params: { step: optional(integer(0), 'the number of a step') },
      run(editor, { step }) {
        const { states } = editor.work.history;
        if (step !== undefined && step >= states.length)
          throw new Failure(`The history has steps 0 to ${states.length - 1}, not ${step}`);
        return step === undefined
          ? editor.withSteps(0, states.length - 1, () => listing(editor))
          : travel(editor, step);
      },
    }),
  ],
};
