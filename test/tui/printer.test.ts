// What screen readers need of the bytes, judged by a terminal emulator. test/heavy/readers.test.ts asks real readers.
import xterm from '@xterm/headless';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { Printer } from '../../src/tui/speech/index.ts';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** The screen after each write that some answers cause. */
async function screensOf(answers, { key = 'right', cells = 0, multiplexed = false } = {}) {
  const writes = [];
  const printer = new Printer({
    size: { columns: 30, rows: 8 },
    cells,
    multiplexed,
    write: (text) => writes.push(text),
  });
  printer.key = key;
  for (const answer of answers) {
    printer.say(answer);
    await vi.advanceTimersByTimeAsync(1000);
  }
  vi.useRealTimers();
  const terminal = new xterm.Terminal({ cols: 30, rows: 8, convertEol: true, allowProposedApi: true });
  const screens = [];
  for (const text of writes) {
    await new Promise((resolve) => terminal.write(text, resolve));
    const { active } = terminal.buffer;
    const rows = Array.from({ length: active.length }, (_, row) => active.getLine(row).translateToString(true).trim());
    const { baseY, cursorX, cursorY } = active;
    screens.push({ text, scrolled: baseY, rows: rows.filter(Boolean), row: rows[baseY + cursorY], column: cursorX });
  }
  return screens;
}

describe.each([false, true])('with multiplexed %s', (multiplexed) => {
  it('each answer is one write that ends at the cursor and does not scroll', async () => {
    const answers = Array.from({ length: 20 }, (_, index) => `${index} seconds`);
    const screens = await screensOf(answers, { multiplexed });
    const seen = screens.flatMap(({ text, scrolled, row, column }, index) =>
      text.includes('seconds') ? [[row, column, scrolled - screens[index - 1].scrolled]] : [],
    );
    expect(seen).toEqual(answers.map((answer) => [answer, answer.length, 0]));
    expect(screens.at(-1).scrolled > 0).toBe(!multiplexed);
  });
});

it('a long answer wraps at spaces, and only a word that no row holds is broken', async () => {
  const screens = await screensOf(['Loudest at 1 minute 23.456 seconds, minus 3 dB', `In ${'録'.repeat(16)}`]);
  expect(screens.at(-1).rows).toEqual([
    'Loudest at 1 minute 23.456',
    'seconds, minus 3 dB',
    `In ${'録'.repeat(13)}`,
    '録'.repeat(3),
  ]);
});

it.each(['right', 'l'])('after %s, the cursor goes to the start of what a display cannot hold', async (key) => {
  const screens = await screensOf(['Start', 'Selected 2 seconds, 1 to 3 seconds'], { key, cells: 20 });
  expect(screens.at(-1)).toMatchObject({ row: 'Selected 2 seconds, 1 to 3', column: 0 });
});
