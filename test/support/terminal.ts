// The built program on a real pseudo-terminal, with a real terminal emulator at the other end.
import { spawn } from '@lydell/node-pty';
import xterm from '@xterm/headless';

/** Starts a program. `delay` may hold back what it prints, as a slow link would. */
export function startTerminal([program, ...args], { columns = 80, rows = 24, env = {}, cwd, delay } = {}) {
  const emulator = new xterm.Terminal({ cols: columns, rows, allowProposedApi: true, scrollback: 5000 });
  const environment = { ...process.env, LANG: 'C.UTF-8', LC_ALL: '', NO_COLOR: '', SSH_CONNECTION: '', ...env };
  const pty = spawn(program, args, { name: env.TERM ?? 'xterm-256color', cols: columns, rows, cwd, env: environment });
  const terminal = {
    emulator,
    pid: pty.pid,
    /** Everything that the program has printed, and when the first and the last of it came. */
    output: '',
    firstOutputMs: undefined,
    lastOutputMs: 0,
    running: true,
    exited: new Promise((resolve) => pty.onExit(resolve)).finally(() => {
      terminal.running = false;
    }),
    send: (keys) => terminal.running && pty.write(keys),
    kill: (signal = 'SIGKILL') => terminal.running && pty.kill(signal),
    resize(newColumns, newRows) {
      emulator.resize(newColumns, newRows);
      pty.resize(newColumns, newRows);
    },
    /** The rows of the screen, and any that have scrolled off it. */
    lines() {
      const { active } = emulator.buffer;
      return Array.from({ length: active.length }, (_, row) => active.getLine(row).translateToString(true));
    },
    text: () => terminal.lines().join('\n'),
    /** Waits until the screen shows a text or pattern, or a function is true. */
    async until(wanted, patienceMs = 30_000) {
      const holds = () => {
        if (typeof wanted === 'function') return wanted();
        return typeof wanted === 'string' ? terminal.text().includes(wanted) : wanted.test(terminal.text());
      };
      for (
        const end = performance.now() + patienceMs;
        !holds();
        await new Promise((resolve) => setTimeout(resolve, 5))
      ) {
        if (performance.now() > end) throw new Error(`The screen never showed ${wanted}:\n${terminal.text()}`);
      }
    },
    /** Waits until nothing has been printed for a while. */
    async quiet(ms = 300) {
      const startMs = performance.now();
      await terminal.until(() => performance.now() - Math.max(startMs, terminal.lastOutputMs) > ms);
    },
  };
  const show = (data) => {
    terminal.output += data;
    terminal.lastOutputMs = performance.now();
    terminal.firstOutputMs ??= terminal.lastOutputMs;
    emulator.write(data);
  };
  pty.onData((data) => (delay ? delay(data, show) : show(data)));
  emulator.onData(terminal.send);
  return terminal;
}
