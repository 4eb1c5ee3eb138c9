import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { noise, readWav, scratchFolder, sine, writeWav } from '../support/audio.ts';
import { CLI, onTerminal } from '../support/editor.ts';
import { startTerminal } from '../support/terminal.ts';

const BRAILLE = /[\u2801-\u28ff]/;
const tone = (options) => writeWav(sine(80_000, 440, 8000), options);

async function opened(args, options) {
  const terminal = onTerminal(args, options);
  await terminal.until('? help');
  return terminal;
}

describe('the full screen', () => {
  it.each(['SIGTSTP', 'SIGSTOP'])('is back in order after %s and fg', async (signal) => {
    const shell = startTerminal(['bash', '--norc', '-i'], { env: { PS1: 'ready> ', HISTFILE: '' } });
    onTestFinished(() => shell.kill('SIGHUP'));
    shell.send(`sh -c 'echo pid $$.; exec "$@"' sh ${process.execPath} ${CLI} ${tone()}\r`);
    await shell.until('? help');
    process.kill(Number(/pid (\d+)\./.exec(shell.output)[1]), signal);
    await shell.until(/Stopped[\s\S]*ready>/);
    if (signal === 'SIGTSTP') expect(shell.emulator.buffer.active.type).toBe('normal');
    shell.resize(100, 30);
    shell.send('fg\r');
    await shell.until(() => shell.lines()[29].includes('? help'));
    expect(shell.emulator.buffer.active.type).toBe('alternate');
    expect(shell.emulator.modes.bracketedPasteMode).toBe(true);
    shell.send('m');
    await shell.until('Marker 1');
    expect(shell.text()).not.toContain('ready>');
  });

  it("shows a waveform before Node's slowest modules are loaded, and wipes what was typed until then", async () => {
    const [hook, loaded] = ['hook.cjs', 'loaded'].map((name) => join(scratchFolder(), name));
    writeFileSync(
      hook,
      `const fs = require('fs'), { writeSync } = fs;
      fs.writeSync = (fd, bytes, ...rest) => {
        const count = writeSync(fd, bytes, ...rest);
        if (!${BRAILLE}.test(bytes) || fs.existsSync(${JSON.stringify(loaded)})) return count;
        fs.writeFileSync(${JSON.stringify(loaded)}, process.moduleLoadList.join('\\n'));
        while (!fs.existsSync(${JSON.stringify(`${loaded}.on`)}));
        return count;
      };`,
    );
    const terminal = startTerminal([process.execPath, '-r', hook, CLI, tone()]);
    onTestFinished(() => terminal.kill());
    await terminal.until(BRAILLE);
    terminal.send(':goto 2.125\r');
    await terminal.until(':goto');
    writeFileSync(`${loaded}.on`, '');
    await terminal.until('0:02.125 / ');
    expect(terminal.text()).not.toContain(':goto');
    expect(readFileSync(loaded, 'utf8')).not.toMatch(
      /^NativeModule (net|stream|crypto|child_process|worker_threads)$/m,
    );
  });

  it('edits by a burst of keys, and exports exactly that', async () => {
    const path = writeWav(noise(80_000));
    const terminal = await opened([path], { cwd: dirname(path) });
    terminal.send(':step 100ms\rllllllllll[\x1b[C\x1b[C\x1b[C\x1b[C\x1b[C]xGpuUEout.wav\rq');
    expect((await terminal.exited).exitCode).toBe(0);
    const all = [...readWav(path).samples];
    const expected = [...all.slice(0, 8000), ...all.slice(12_000), ...all.slice(8000, 12_000)];
    expect([...readWav(join(dirname(path), 'out.wav')).samples]).toEqual(expected);
  });

  it.each([
    [80, 24],
    [250, 70],
  ])('fills %d by %d, with its bars at the edges', async (columns, rows) => {
    const terminal = await opened(['--demo'], { columns, rows, env: { CI: 'true' } });
    const lines = terminal.lines();
    expect(lines[0]).toContain('demo.wav');
    expect(lines[rows - 2]).toMatch(/0:12\.000 +ripple on +48 kHz s16 stereo/);
    expect(lines[rows - 2].trimEnd().length).toBe(columns - 1);
    expect(terminal.text()).toMatch(/0:00.*0:10.*!.* L .* R /s);
    expect(lines.filter((line) => BRAILLE.test(line)).length).toBeGreaterThan(rows / 2);
  });

  it('follows a resize, and says when the window is too small', async () => {
    const terminal = await opened([tone()]);
    terminal.resize(30, 8);
    await terminal.until('too small');
    terminal.resize(120, 40);
    await terminal.until(
      () => terminal.lines()[39].includes('? help') && terminal.lines()[38].trimEnd().length === 119,
    );
  });

  it('zooms from the whole file to single samples, and shows a one-sample click at every zoom', async () => {
    const samples = new Float64Array(2_000_000);
    samples[1_234_567] = -0.99;
    const terminal = await opened([writeWav(samples)]);
    terminal.send(':goto 1234567smp\r');
    for (let closest = false; !closest; closest = terminal.text().includes('single samples')) {
      await terminal.quiet(60);
      await terminal.until(() => /-1 .*[\u2801-\u28ff●]/.test(terminal.text()));
      terminal.send('+');
      await terminal.quiet(60);
    }
    expect(terminal.text()).toMatch(/●.{3}●.*1234567smp/s);
  });

  it('sends nothing while idle, and under 2,000 bytes for a step', async () => {
    const terminal = await opened([writeWav(noise(160_000), { channels: 2 })], { columns: 200, rows: 50 });
    terminal.send('50l');
    await terminal.quiet(1000);
    terminal.output = '';
    await terminal.quiet(500);
    expect(terminal.output).toBe('');
    terminal.send('l');
    await terminal.until(() => terminal.output !== '');
    await terminal.quiet();
    expect(Buffer.byteLength(terminal.output)).toBeLessThan(2000);
  });

  it('skips frames while the link is backed up, and then shows the last', async () => {
    let held: (() => void)[] | undefined;
    const delay = (data, show) => (held ? held.push(() => show(data)) : show(data));
    const terminal = await opened([writeWav(noise(160_000))], { columns: 200, rows: 50, delay });
    terminal.send(':step 100ms\r');
    await terminal.quiet();
    [held, terminal.output] = [[], ''];
    for (let i = 0; i < 100; i++) {
      terminal.send('l');
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    for (const release of held.splice(0)) release();
    held = undefined;
    await terminal.until('0:10.000 /');
    expect(Buffer.byteLength(terminal.output)).toBeLessThan(12_000);
  });

  it.each([
    ['--ascii', ['--ascii'], {}],
    ['the C locale', [], { LANG: 'C' }],
    ['the Linux console', [], { TERM: 'linux' }],
  ])('draws with ASCII alone for %s', async (_, flags, env) => {
    const terminal = await opened([...flags, tone()], { env });
    terminal.send('5l[5l]?');
    await terminal.until('main keys');
    expect(terminal.output).toContain('###');
    expect(terminal.output).not.toMatch(/[^\p{ASCII}]/u);
  });

  it('shows all twenty main keys at 80x24, and every command after one more key', async () => {
    const terminal = await opened([tone()], { columns: 80, rows: 24 });
    terminal.send('?');
    await terminal.until(/trimbin .*20 main keys.*Play or stop.*Quit, keeping the work.*Esc close/s);
    terminal.send('?');
    await terminal.until(/Help, \d+ commands/);
  });

  it('uses no colour under NO_COLOR, and still marks cursor, selection and clipping', async () => {
    const terminal = await opened(['--demo'], { env: { NO_COLOR: '1' } });
    terminal.send('5l[9l]9l');
    await terminal.until(/\[━+\]─.*▼.*!/s);
    const codes = [...terminal.output.matchAll(/\[([\d;]*)m/g)].flatMap(([, some]) => some.split(';').map(Number));
    expect(Math.max(...codes)).toBeLessThan(30);
    const row = terminal.emulator.buffer.active.getLine(8);
    expect([10, 16].map((column) => Boolean(row.getCell(column).isInverse()))).toEqual([false, true]);
  });

  it('keeps its layout with wide, combining and control characters in a name', async () => {
    const terminal = await opened([tone({ path: join(scratchFolder(), '録音 e\u0301\x1b[31m.wav') })]);
    terminal.send('Lx');
    await terminal.until('unsaved');
    expect(terminal.lines()[0]).toContain('録音 e\u0301\\x1b[31m.wav');
    expect(terminal.emulator.buffer.active.getLine(0).getCell(78).getChars()).toBe('d');
  });

  it('keeps sixteen tracks readable at 80 by 24', async () => {
    const paths = Array.from({ length: 16 }, (_, i) => tone({ path: join(scratchFolder(), `mic${i + 1}.wav`) }));
    const terminal = await opened(paths);
    for (let track = 1; track <= 16; track++)
      await terminal.until(new RegExp(`${track} mic${track}\\..*\\s*${BRAILLE.source}`));
  });

  it('offers the files of the folder when it is given none', async () => {
    const terminal = onTerminal([], { cwd: dirname(tone()) });
    await terminal.until('▶ take.wav');
    terminal.send('\r');
    await terminal.until('Opened take.wav, 10 seconds');
  });

  it('starts in spite of a mistake in the config, and names its line', async () => {
    const home = scratchFolder();
    const terminal = startTerminal(
      [
        'sh',
        '-c',
        'mkdir trimbin; echo "them = 1" >trimbin/config.toml; exec "$@"',
        '-',
        process.execPath,
        CLI,
        tone(),
      ],
      {
        cwd: home,
        columns: 200,
        env: { XDG_CONFIG_HOME: home },
      },
    );
    onTestFinished(() => void terminal.kill());
    await terminal.until('line 1: there is no setting them; did you mean theme?');
  });
});

describe('the terminal', () => {
  const CRASH = 'process.on("SIGUSR2", () => { throw new Error("a bug"); });';

  it.each(['q', 'SIGTERM', 'SIGINT', 'SIGQUIT', 'SIGUSR2'])('is given back as it was after %s', async (how) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'crash.cjs'), `${CRASH} console.log("pid", process.pid);`);
    const script =
      'before=$(stty -g); "$@"; echo "status $?"; [ "$before" = "$(stty -g)" ] && echo restored; echo done; cat';
    const terminal = startTerminal(['sh', '-c', script, '-', process.execPath, '-r', './crash.cjs', CLI, tone()], {
      cwd,
    });
    onTestFinished(() => void terminal.kill());
    await terminal.until('? help');
    if (how === 'q') terminal.send('q');
    else process.kill(Number(/pid \D*?(?:\[33m)?(\d+)/.exec(terminal.output)[1]), how);
    await terminal.until('done');
    const { buffer, modes } = terminal.emulator;
    expect([buffer.active.type, modes.bracketedPasteMode, modes.wraparoundMode]).toEqual(['normal', false, true]);
    expect(terminal.output.lastIndexOf('[?25h')).toBeGreaterThan(terminal.output.lastIndexOf('[?25l'));
    const status = { q: 0, SIGTERM: 143, SIGINT: 130, SIGQUIT: 131, SIGUSR2: 1 }[how];
    expect(terminal.lines().slice(1).join('\n').trim()).toBe(
      `${how === 'SIGUSR2' ? 'trimbin: a bug\n' : ''}status ${status}\nrestored\ndone`,
    );
  });
});
