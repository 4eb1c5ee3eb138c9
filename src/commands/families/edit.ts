import { copyRange, type Edit, replaceRange, silenceRange, trimToRange } from '../../project/index.ts';
import { Failure } from '../../system/index.ts';
import { command, type Family } from '../command.ts';
import type { Editor } from '../editor.ts';
import { spliceFade, targetOf } from '../target.ts';

const CLIPBOARD = '';

/** Commits an edit to a stretch of `frames` frames, deselects, and says how long the project now is. */
function finish(editor: Editor, [noun, verb]: [string, string], frames: number, edit: Edit, cursor: number): string {
  const length = editor.words.length(frames);
  const before = editor.frames;
  editor.commit(`${noun} of ${length}`, edit, { cursor, selection: {} });
  return `${verb} ${length}${editor.frames === before ? '' : `, now ${editor.words.length(editor.frames)} long`}`;
}

export const edit: Family = {
  name: 'Edit',
  settings: [spliceFade],
  commands: [
    command({
      name: 'cut',
      help: 'Move the selection to the clipboard and close the gap',
      run(editor) {
        const [range, target] = [editor.needRange(), targetOf(editor)];
        const excerpt = copyRange(target, range);
        const words = finish(editor, ['cut', 'Cut'], excerpt.frames, replaceRange(target, range), range.from);
        editor.work.setClipboard(CLIPBOARD, excerpt);
        return words;
      },
    }),
    command({
      name: 'copy',
      help: 'Copy the selection to the clipboard',
      run(editor) {
        const excerpt = copyRange(editor, editor.needRange());
        editor.work.setClipboard(CLIPBOARD, excerpt);
        editor.move({ selection: {} });
        return `Copied ${editor.words.length(excerpt.frames)}`;
      },
    }),
    command({
      name: 'paste',
      help: 'Insert the clipboard at the cursor, or put it in place of the selection',
      run(editor) {
        const excerpt = editor.work.clipboards.get(CLIPBOARD);
        if (!excerpt) throw new Failure('The clipboard is empty');
        const range = editor.range ?? { from: editor.place.cursor, to: editor.place.cursor };
        const edit = replaceRange(targetOf(editor), range, excerpt);
        return finish(editor, ['paste', 'Pasted'], excerpt.frames, edit, range.from + excerpt.frames);
      },
    }),
    command({
      name: 'delete',
      help: 'Remove the selection and close the gap',
      run(editor) {
        const range = editor.needRange();
        return finish(
          editor,
          ['delete', 'Deleted'],
          range.to - range.from,
          replaceRange(targetOf(editor), range),
          range.from,
        );
      },
    }),
    command({
      name: 'trim',
      help: 'Keep only the selection',
      run(editor) {
        const range = editor.needRange();
        const length = editor.words.length(range.to - range.from);
        editor.commit(`trim to ${length}`, trimToRange(targetOf(editor), range), { cursor: 0, selection: {} });
        return `Trimmed to ${length}`;
      },
    }),
    command({
      name: 'silence',
      help: 'Make the selection silent',
      run(editor) {
        const range = editor.needRange();
        return finish(
          editor,
          ['silence', 'Silenced'],
          range.to - range.from,
          silenceRange(targetOf(editor), range),
          range.from,
        );
      },
    }),
  ],
};
