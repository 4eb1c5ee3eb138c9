import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readWav } from '../support/audio.ts';
import { ESCAPE, LEFT, mount, RIGHT, UP } from '../support/mount.tsx';

describe('the bars', () => {
  it('show the position, selection, format and last outcome, and hints that follow the mode', async () => {
    const { press } = await mount();
    expect(press('')).toMatch(/take\.wav.*0:00\.000 \/ 0:10\.000 +ripple on +8 kHz s16 mono.*\? help {2}Space play/s);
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

  it.each([
    ['fade', 'fade-in'],
    ['export', 'export'],
    ['volume', 'gain'],
  ])('put the command that %s names first in line', async (word, name) => {
    const { press } = await mount();
    expect(press(`?/${word}`)).toMatch(new RegExp(`▶ \\S* +${name}  `));
  });

  it('go to any step of the history', async () => {
    const { editor, press } = await mount();
    expect(press('LxLxLxZ')).toContain('▶ 3  cut of 1 second');
    expect(press(`${UP}${UP}\r`)).toContain('Undid 2 steps');
    expect(editor.frames).toBe(72_000);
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
