import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { noise, readWav, rms, sine, writeWav } from '../support/audio.ts';
import { CLI, onTerminal } from '../support/editor.ts';
import { lacks } from '../support/programs.ts';
import { deafEnvironment, launch } from '../support/sound.ts';

const RATE = 16000;

/** Two phrases of three seconds, in syllables, with a pause of two between them. */
function speech() {
  const hiss = noise(8 * RATE, 's16', 1, 0.0003);
  const voice = sine(8 * RATE, 220, RATE, 0.3);
  const samples = voice.map(
    (sample, i) => hiss[i] + (i >= 3 * RATE && i < 5 * RATE ? 0 : sample * (0.6 + 0.4 * Math.sin(i / 600))),
  );
  return writeWav(samples, { rate: RATE });
}

async function started(args, options = {}) {
  const terminal = onTerminal(['--screen-reader', ...args], {
    columns: 500,
    env: { ...deafEnvironment(), TMUX: '' },
    ...options,
  });
  const lines = () =>
    terminal
      .lines()
      .map((line) => line.trim())
      .filter(Boolean);
  await terminal.until(/for help|Lesson 1/);
  /** Types, waits for a new line that is no echo and that matches, and returns all that were new. */
  const ask = async (keys, wanted = /./) => {
    const before = lines().length;
    const fresh = () =>
      lines()
        .slice(before)
        .filter((line) => !line.startsWith(':') && line !== 'Command');
    terminal.send(keys);
    await terminal.until(() => fresh().some((line) => wanted.test(line)));
    return fresh();
  };
  return { terminal, lines, ask };
}

describe('screen-reader mode', () => {
  it.skipIf(lacks('ffmpeg'))('does a whole job by its lines alone', async () => {
    const path = speech();
    const { terminal, lines, ask } = await started([path], { cwd: dirname(path) });
    // A listener stands in for a sound card. It ends with the editor.
    const listener = launch([process.execPath, CLI, 'listen']);
    await terminal.until(() => listener.bytes().length > 0);
    expect(lines()[0]).toBe('Opened take.wav, 8 seconds');
    expect(await ask(')')).toEqual([expect.stringMatching(/^Silence.* 2 seconds/)]);
    expect(await ask('[')).toEqual([expect.stringMatching(/^Selection starts at 3(\.0\d+)? seconds$/)]);
    expect(await ask('l')).toEqual([expect.stringMatching(/^4(\.0\d+)? seconds$/)]);
    expect(await ask(']')).toEqual([expect.stringMatching(/^Selected 1 second, /)]);
    // The preview is not talked over, but a question is answered.
    expect(await ask('cQ')).toEqual([expect.stringContaining('playing')]);
    expect(await ask(' ')).toEqual([expect.stringMatching(/^Stopped/)]);
    expect(await ask('x')).toEqual(['Cut 1 second, now 7 seconds long']);
    expect(await ask('G')).toEqual(['End, 7 seconds']);
    expect(await ask('H')).toEqual(['Selected 1 second, 6 to 7 seconds']);
    expect(await ask(':fade-out\r')).toEqual([expect.stringMatching(/^Faded out, 1 second/)]);
    expect(await ask(':loudnorm -19\r')).toEqual([expect.stringMatching(/minus 19/)]);
    expect(await ask('Eout.wav\r')).toEqual([expect.stringMatching(/^Exported 7 seconds to out\.wav/)]);
    terminal.send('q');
    await terminal.exited;

    const out = join(dirname(path), 'out.wav');
    const { samples } = readWav(out);
    expect([samples.length, rms(samples.slice(-160)) < 0.005]).toEqual([7 * RATE, true]);
    const { stderr } = spawnSync('ffmpeg', ['-i', out, '-af', 'ebur128', '-f', 'null', '-'], { encoding: 'utf8' });
    expect(Number(/I: +(\S+) LUFS\s+Threshold/.exec(stderr)[1])).toBeCloseTo(-19, 0);
    // Nothing but text, line ends and moves up and down, apart from the mode that marks pasted text.
    expect(terminal.output.replace(/\p{Cc}\[(\?2004[hl]|\d+[AB])/gu, '')).toMatch(/^[ -~\u00a0\r\n]+$/);
  });

  it('speaks a held key once, and repeats the last line on request', async () => {
    const { ask } = await started([speech()]);
    expect(await ask('lllll')).toEqual(['5 seconds']);
    expect(await ask('A')).toEqual(['5 seconds']);
    expect(await ask(':say again\r')).toEqual(['5 seconds']);
    expect(await ask('hl', /^5/)).toEqual(['4 seconds', '5 seconds']);
  });

  it('says each outcome of a key that runs several commands', async () => {
    const path = speech();
    mkdirSync(join(dirname(path), 'trimbin'));
    writeFileSync(join(dirname(path), 'trimbin', 'config.toml'), '[keys]\nt = "select 1 2; delete; goto start"');
    const { ask } = await started([path], { env: { ...deafEnvironment(), TMUX: '', XDG_CONFIG_HOME: dirname(path) } });
    expect((await ask('t', /^Start/)).map((line) => line.split(' ')[0])).toEqual(['Selected', 'Deleted', 'Start']);
  });

  it('says what was switched during playback once that has ended', async () => {
    const { ask, terminal } = await started([speech()]);
    await ask(':set output none; loop on; play\r', /Playing|Looping/);
    expect(await ask('Mi')).toEqual([expect.stringMatching(/^Playing at/)]);
    terminal.send(' ');
    await terminal.until('Muted');
  });

  it('says less when asked to', async () => {
    const { ask } = await started([writeWav(noise(8000), { rate: 50 })]);
    await ask(':set short-times on; set verbosity brief; goto 1:58\r', /^1 minute 58 seconds$/);
    expect([await ask('l'), await ask('l'), await ask('H'), await ask('x')].flat()).toEqual([
      '59 seconds',
      '2 minutes',
      'Selected 1 second',
      'Cut 1 second',
    ]);
    expect(await ask('A')).toEqual(['Cut 1 second, now 2 minutes 39 seconds long']);
  });

  it('never shortens the words of a transcript', async () => {
    const path = speech();
    writeFileSync(join(dirname(path), 'a.srt'), '1\n00:00:05,000 --> 00:00:08,000\nWell, yes, it is.\n');
    const { ask } = await started([path], { cwd: dirname(path) });
    await ask(':transcript import a.srt; set verbosity brief; mode words\r', /Words mode/);
    expect(await ask('j')).toEqual(['Well, yes, it is.']);
  });

  it('echoes the prompt as a line editor does, with the real cursor at the caret', async () => {
    const { terminal } = await started([speech()], { columns: 20 });
    terminal.send(':marker add a long nme');
    await terminal.until(':marker add a long n\nme');
    terminal.send('\x1b[D\x1b[D\x1b[D\x1b[Ca\x1b[D\x1b[D');
    await terminal.until(':marker add a long n\name');
    await terminal.until(() => terminal.emulator.buffer.active.cursorX === 19);
  });

  it('speaks lists, forms and curves a row at a time', async () => {
    const { ask } = await started([speech()]);
    await ask(':marker add one; goto 2; marker add two\r', /two/);
    expect(await ask("'")).toEqual([expect.stringMatching(/^2 markers\. .*two/)]);
    expect(await ask('g')).toEqual([expect.stringMatching(/one.*, 1 of 2$/)]);
    await ask('\r');
    expect(await ask(':gain curve\r')).toEqual([expect.stringMatching(/^gain curve form\. /)]);
    expect(await ask('e')).toEqual([expect.stringMatching(/curve\. .*point 1 of 2$/)]);
    expect(await ask('l')).toEqual([expect.stringMatching(/ at 2%$/)]);
    expect(await ask('a')).toEqual([expect.stringMatching(/point 2 of 3$/)]);
  });
});

describe('the tutorial', () => {
  const KEYS = [
    ' ',
    '2l',
    '3l',
    ':goto 3.5\r',
    '[',
    '5l]',
    'i',
    'x',
    'u',
    'U',
    ':loudest\r',
    'm',
    'ejj\x1b',
    ':normalize\r\r',
    '?q',
  ];

  it.each([[[]], [['--screen-reader']]])('can be followed to its end with %j', async (flags) => {
    const terminal = onTerminal(['--tutorial', ...flags], { columns: 120, env: deafEnvironment() });
    await terminal.until('Lesson 1 of');
    for (const [index, keys] of KEYS.entries()) {
      terminal.send(index === 1 ? ':stop; step 500ms\r2l' : keys);
      await terminal.until(`Lesson ${index + 2} of 16`);
    }
    await terminal.until('That is all');
  });
});
