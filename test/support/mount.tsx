import { dirname } from 'node:path';
import { render } from 'ink-testing-library';
import { expect, onTestFinished, vi } from 'vitest';
import { App } from '../../src/tui/components/app.tsx';
import { Controller } from '../../src/tui/controller.ts';
import { Keymap } from '../../src/tui/index.ts';
import { KeyDecoder } from '../../src/tui/input/key-decoder.ts';
import { sine, writeWav } from './audio.ts';
import { openEditor } from './editor.ts';

export const [ESCAPE, UP, DOWN, RIGHT, LEFT] = ['\x1b\x1b[0n', '\x1b[A', '\x1b[B', '\x1b[C', '\x1b[D'];

/** Ten seconds of a tone behind the real controller and the real Ink components. A step is one second. */
export async function mount() {
  const path = writeWav(sine(80_000, 440, 8000));
  const editor = await openEditor(path);
  const keymap = new Keymap();
  editor.frontEnd = { kind: 'screen', keysOf: (command) => keymap.labelsFor(command, false) };
  let messages = [];
  const say = (message) => {
    messages = message.kind === 'narration' ? [] : [message];
  };
  const controller = new Controller(editor, keymap, { say, changed() {}, redraw() {}, leave() {} });
  controller.run('step 1');
  const element = () => <App controller={controller} messages={messages} columns={100} rows={30} scanned={1} />;
  const { rerender, lastFrame, unmount } = render(element());
  onTestFinished(unmount);
  const frame = () => {
    rerender(element());
    return lastFrame();
  };
  const press = (keys) => {
    const inputs = [];
    new KeyDecoder((input) => inputs.push(input)).push(Buffer.from(keys));
    controller.handle(...inputs);
    return frame();
  };
  const until = (text) => vi.waitFor(() => expect(frame()).toContain(text), 20_000);
  return { editor, press, until, folder: dirname(path) };
}
