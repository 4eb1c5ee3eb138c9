import { expect, it, onTestFinished } from 'vitest';
import { writeWav } from '../support/audio.ts';
import { CLI } from '../support/editor.ts';
import { lacks } from '../support/programs.ts';
import { REAL_TIME } from '../support/real-time.ts';
import { ramp, runsOf, startPulse, until } from '../support/sound.ts';
import { startTerminal } from '../support/terminal.ts';

it.skipIf(lacks('pulseaudio', 'parec', 'pactl')).each([44100, 48000])(
  'the editor delivers every sample at %i Hz while keys are held down, and nothing else reaches the screen',
  REAL_TIME,
  async (rate) => {
    const { env, tap, stop } = await startPulse(rate);
    const frames = 1.5 * rate + 77;
    const terminal = startTerminal([process.execPath, CLI, writeWav(ramp(frames), { channels: 2, rate })], {
      env,
      columns: 200,
      rows: 50,
    });
    onTestFinished(() => void [terminal.kill(), stop()]);
    const [sink] = await Promise.all([tap(), terminal.until('Opened')]);
    terminal.send(' ');
    const held = setInterval(() => terminal.send('l+l-h'), 30);
    onTestFinished(() => clearInterval(held));
    await until(() => runsOf(sink.samples()).at(-1)?.[1] > frames - 400);
    expect(runsOf(await sink.stop())).toEqual([[0, frames]]);
    expect(terminal.output).not.toMatch(/ALSA|jack|Failed|dropout/i);
  },
);
