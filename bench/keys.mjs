// Pressing keys in the editor on a pseudo-terminal, and timing its answers.
import { setTimeout as sleep } from 'node:timers/promises';
import { startTerminal } from '../test/support/terminal.ts';
import { median, percentile, report, TRIMBIN } from './support.mjs';

export const LARGE = { columns: 200, rows: 50 };

export async function open(args, options) {
  const terminal = startTerminal([...TRIMBIN, '--fresh', ...args], { ...LARGE, ...options });
  await terminal.until('? help');
  return terminal;
}

export async function close(terminal) {
  terminal.kill('SIGTERM');
  await terminal.exited;
}

/** For each press: the time until its frame has begun to arrive, the time until the screen is still, and the bytes. */
export async function presses(terminal, keysAt, times, prepare = () => '') {
  const results = [];
  for (let i = 0; i < times; i++) {
    if (prepare(i)) terminal.send(prepare(i));
    await sleep(prepare(i) ? 60 : 0);
    const [start, before] = [performance.now(), terminal.output.length];
    terminal.firstOutputMs = undefined;
    terminal.send(keysAt(i));
    await sleep(60);
    if (terminal.firstOutputMs === undefined) await terminal.until(() => terminal.firstOutputMs, 2000);
    const bytes = Buffer.byteLength(terminal.output.slice(before));
    results.push({
      ms: terminal.firstOutputMs - start,
      stillMs: terminal.lastOutputMs - start,
      bytes,
    });
  }
  return results;
}

export function reportKeys(what, results, atMost = 16) {
  const [all, still] = [results.map(({ ms }) => ms), results.map(({ stillMs }) => stillMs)];
  const detail = `median ${median(all).toFixed(1)} ms, complete at ${median(still).toFixed(1)} ms`;
  report(`Key to frame, 99%: ${what}`, percentile(all, 0.99), 'ms', { atMost, detail });
}
