import { describe, expect, it, vi } from 'vitest';
import { COMMANDS } from '../../src/commands/index.ts';
import { MODES } from '../../src/editor/index.ts';
import { DEFAULT_KEYS, Keymap } from '../../src/tui/index.ts';
import { run } from '../support/editor.ts';
import { narrated } from '../support/narrated.ts';

describe('a value typed in a form', () => {
  it('replaces the old one, unless that is edited first', async () => {
    const { controller, press } = await narrated();
    controller.run('loudnorm');
    expect(press('e - 1 6 enter')).toMatch(/ minus 16$/);
    expect(press('e backspace 8 enter')).toMatch(/ minus 18$/);
    expect(press('e end . 5 enter')).toMatch(/ minus 18.5$/);
  });

  it('is asked for again when it is refused, so that Enter cannot apply the old one', async () => {
    const { controller, editor, press } = await narrated();
    controller.run('loudnorm');
    expect(press('e 9 9 enter enter enter')).toContain('99');
    expect(controller.dialog.label).toMatch(/^Refused, retype /);
    expect([controller.dialogs.length, editor.job]).toEqual([2, undefined]);
    expect(press('- 2 0 enter')).toMatch(/ minus 20$/);
  });
});

describe('the prompt', () => {
  it('is announced, and says what a key deletes', async () => {
    const { press } = await narrated();
    expect(press(':')).toBe('Command');
    expect(press('g o t o space 1 2 ctrl+w')).toBe('Deleted 12');
    expect(press('left left ctrl+k')).toBe('Deleted o');
    expect(press('ctrl+u')).toBe('Deleted got');
  });
});

describe('Space in a list of places', () => {
  it.each([
    ['marker add a; goto 4; marker add b; goto 0', 'marker list'],
    ['split 4', 'clip list'],
    ['goto 1; envelope add; goto 4; envelope add', 'envelope list'],
    ['select 4 10; silence; select none', 'find silence'],
    ['select 4 10; silence; select none', 'describe'],
  ])('plays the row, after %s in %s', async (before, line) => {
    const { controller, editor, press } = await narrated();
    await run(editor, `set splice-fade 0; ${before}`);
    const play = vi.spyOn(editor.playback, 'play').mockResolvedValue(undefined);
    controller.run(line);
    await vi.waitUntil(() => controller.dialog, 20_000);
    press('G space');
    expect(play.mock.calls.map(([{ start }]) => Math.round(start / 800) / 10)).toEqual([4]);
    expect(controller.dialog).toBeDefined();
  });
});

describe('the help', () => {
  it('opens on twenty rows, each with a key, and has every command one key away', async () => {
    const { controller, press } = await narrated();
    expect(press('?')).toMatch(/^20 main keys, question mark for all commands\. Play or stop, space$/);
    expect(controller.dialog.rows.filter(({ text }) => text.includes(':'))).toEqual([]);
    press('?');
    expect(controller.dialog.rows.filter(({ heading }) => !heading)).toHaveLength(COMMANDS.size);
  });

  it('searches all commands from its first page, and says what one does on request', async () => {
    const { press } = await narrated();
    expect(press('? / d e h u m')).toMatch(/^dehum, \d+ match(es)?\. dehum$/);
    expect(press('ctrl+g')).toMatch(/^All, /);
    expect(press('right')).toContain(COMMANDS.get('goto').help);
  });
});

describe('the keys', () => {
  /** What Fenrir, Orca, terminals, ssh and dead keys take. */
  const TAKEN = /^(escape|insert|f[1-35-8]|[~^`]|shift\+(home|end)|(ctrl|shift|alt)\+.*(left|right|up|down))$/;

  it.each(MODES)('that are named under a screen reader all arrive, in %s mode', (mode) => {
    const keymap = new Keymap();
    // A count does these: 10H.
    const lines = DEFAULT_KEYS[mode].map(([, line]) => line).filter((line) => !/^extend \w+ 10$/.test(line));
    expect(lines.filter((line) => TAKEN.test(keymap.plainestKey(line, mode, true)))).toEqual([]);
  });

  it.each([':', '?', '"', '5', '! enter'])('have Ctrl+G for Escape, after %s', async (keys) => {
    const { controller, press } = await narrated();
    press(`${keys} ctrl+g`);
    expect([controller.dialog, controller.count]).toEqual([undefined, '']);
  });

  it('of a dialog are named as they can be pressed', async () => {
    const { press } = await narrated();
    expect(press('? z')).toMatch(/slash search, control g close$/);
  });
});
