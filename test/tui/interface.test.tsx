import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { render } from 'ink-testing-library';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { App } from '../../src/tui/components/app.tsx';
import { Controller } from '../../src/tui/controller.ts';
import { Keymap } from '../../src/tui/index.ts';
import { KeyDecoder } from '../../src/tui/input/key-decoder.ts';
import { decibels, readWav, rms, sine, writeWav } from '../support/audio.ts';
import { openEditor, samplesOf } from '../support/editor.ts';

const [ESCAPE, UP, DOWN, RIGHT, LEFT] = ['\x1b\x1b[0n', '\x1b[A', '\x1b[B', '\x1b[C', '\x1b[D'];

/** Ten seconds of a tone behind the real controller and the real Ink components. A step is one second. */
async function mount() {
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

describe('the bars', () => {
  it('show the position, selection, format and last outcome, and hints that follow the mode', async () => {
    const { press } = await mount();
    expect(press('')).toMatch(/take\.wav.*0:00\.000 \/ 0:10\.000 +8 kHz s16 mono.*\? help {2}Space play/s);
    expect(press('2l[3l]')).toMatch(/Selected 3 seconds.*\[0:02\.000 0:05\.000\] 0:03\.000.*x cut/s);
    expect(press('x')).toMatch(/unsaved.*Cut 3 seconds, now 7 seconds long/s);
    expect(press('e')).toMatch(/ENVELOPE.*a add/s);
  });

  it('show a name with an escape sequence in it as text', async () => {
    const { editor, press } = await mount();
    editor.changed({ words: 'Marker \x1b[2J' });
    expect(press('')).toContain('Marker \\x1b[2J');
  });
});

describe('the prompt', () => {
  it('offers commands by some of their letters, with their keys, and shows parameters', async () => {
    const { press } = await mount();
    expect(press(':zmsel')).toMatch(/zoom selection +f +Fill the screen/);
    expect(press('\x15envelope add ')).toContain('envelope add [TIME] [LEVEL]');
  });

  it('completes options, values and paths', async () => {
    const { press, folder } = await mount();
    mkdirSync(join(folder, 'my takes'));
    writeFileSync(join(folder, 'my takes', 'one.wav'), '');
    expect(press(':export x.wav --form\ts2\t')).toContain(':export x.wav --format s24');
    expect(press(`\x15import ${folder}/my\t\t`)).toContain(`"${folder}/my takes/one.wav"`);
  });

  it('recalls earlier lines, and edits in the middle of one', async () => {
    const { press } = await mount();
    press(':goto 4.5\r:where\r');
    expect(press(`:go${UP}${LEFT}${LEFT}\x7f7\r`)).toContain('0:07.500 /');
  });

  it('takes pasted text, and runs none of it before Enter', async () => {
    const { editor, press } = await mount();
    expect(press('\x1b[200~select 1 2 # first\ncut\n\x1b[201~')).toContain(':select 1 2; cut');
    expect(editor.frames).toBe(80_000);
    expect(press('\r')).toContain('Cut 1 second');
  });

  it('asks before it replaces a file', async () => {
    const { press, until, folder } = await mount();
    writeFileSync(join(folder, 'out.wav'), 'old');
    press(`:export ${folder}/out.wav\r`);
    await until('y/n');
    press('y');
    await until('Exported');
    expect(readWav(join(folder, 'out.wav')).samples.length).toBe(80_000);
  });
});

describe('lists', () => {
  it('search the help, and run what is chosen', async () => {
    const { press } = await mount();
    const frame = press('?/decibel scale');
    expect(frame).toMatch(/View\n▶ D +scale/);
    expect(frame).not.toContain('goto');
    expect(press('\r')).toContain('Decibel scale');
  });

  it('go to any step of the history', async () => {
    const { editor, press } = await mount();
    expect(press('LxLxLxZ')).toContain('▶ 3  cut of 1 second');
    expect(press(`${UP}${UP}\r`)).toContain('Undid 2 steps');
    expect(editor.frames).toBe(72_000);
  });
});

describe('a form', () => {
  it('adjusts and applies an effect, and starts from those values the next time', async () => {
    const { editor, press, until } = await mount();
    expect(press(':gain\r')).toMatch(/▶ level/);
    expect(press(`-6\r${LEFT}${LEFT}`)).toMatch(/▶ level +-8/);
    press('\r');
    await until('unsaved');
    expect(decibels(rms(samplesOf(editor)) / (0.5 * Math.SQRT1_2))).toBeCloseTo(-8, 2);
    expect(press(':gain\r')).toMatch(/▶ level +-8/);
  });

  it('refuses a value out of range with the range, and keeps the old one', async () => {
    const { press } = await mount();
    expect(press(':lowpass\r500\r9k\r')).toMatch(/▶ \w+ +500 .*below 4000 Hz/s);
  });

  it('edits a curve with the keys of envelopes', async () => {
    const { editor, press, until } = await mount();
    press(`:gain curve\re:\x150%=0 100%=0\rGd${'h'.repeat(50)}${DOWN.repeat(6)}${ESCAPE}\r`);
    await until('unsaved');
    const samples = samplesOf(editor);
    expect(decibels(rms(samples.slice(-8000)) / rms(samples.slice(0, 200)))).toBeLessThan(-5);
  });
});

describe('keys', () => {
  it('are described, and not obeyed, in describe-key mode', async () => {
    const { editor, press } = await mount();
    expect(press('a"x')).toContain('x: cut. Move the selection to the clipboard');
    expect(editor.frames).toBe(80_000);
    expect(press(`${ESCAPE}x`)).toContain('Cut 10 seconds');
  });

  it('typed ahead of a job wait for it, in order', async () => {
    const { press, until, folder } = await mount();
    press(`:stretch 200\r:goto end\r[${LEFT}]t:export ${folder}/out.wav\r`);
    await until('Exported 1 second');
  });

  it('cancel a job with Escape, which leaves nothing', async () => {
    const { press, until, folder } = await mount();
    press(`:export ${folder}/out.wav\r${RIGHT}`);
    press(ESCAPE);
    await until('Cancelled');
    expect(existsSync(join(folder, 'out.wav'))).toBe(false);
  });
});
