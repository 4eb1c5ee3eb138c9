// The controller of screen-reader mode in this process, with what it says in an array.
import { Controller } from '../../src/tui/controller.ts';
import { Keymap } from '../../src/tui/index.ts';
import { sine, writeWav } from './audio.ts';
import { openEditor } from './editor.ts';

/** On ten seconds of a tone, unless given a file. */
export async function narrated(path = writeWav(sine(80_000, 440, 8000))) {
  const [editor, keymap, said] = [await openEditor(path), new Keymap(), []];
  editor.frontEnd = { kind: 'speech', keysOf: (command) => keymap.labelsFor(command, true) };
  const observer = { say: ({ text }) => said.push(text), changed() {}, redraw() {}, leave() {} };
  const controller = new Controller(editor, keymap, observer);
  /** Presses keys, given by name with spaces between, and returns what was said last. */
  const press = (keys) => {
    if (keys) controller.handle(...keys.split(' ').map((key) => ({ key })));
    return said.at(-1);
  };
  return { editor, controller, said, press };
}
