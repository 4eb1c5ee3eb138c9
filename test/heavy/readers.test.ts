// Screen-reader mode under the real Orca and Fenrir. It is judged only by what they speak and put on a braille display.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { readWav, rms, sine, writeWav } from '../support/audio.ts';
import { lacks } from '../support/programs.ts';
import { Fenrir, Orca } from '../support/readers/readers.ts';

const RATE = 8000;
const PATIENCE_MS = 300_000;

const SCREENS = {
  'an empty screen': (line) => `clear; ${line}`,
  'a full screen': (line) => `seq 40 | tr -d 0-9; ${line}`,
  'tmux, with its status bar': (line) => `tmux -S tmux -f tmux.conf new '${line}'`,
};

/** Enough answers to use up the room that trimbin makes, which in tmux is the whole screen. */
const fillingUp = (screen, answers) => (screen.startsWith('tmux') ? [...answers, ...answers] : answers);

const tone = (seconds, hertz = 440) => writeWav(sine(seconds * RATE, hertz, RATE, 0.5), { rate: RATE });

/** A reader for all the tests of a block. Each starts an editor of its own in it. */
function using(Kind, ...args) {
  const reader = new Kind();
  beforeAll(() => reader.start(...args), PATIENCE_MS);
  afterEach(() => reader.interrupt());
  afterAll(() => reader.close());
  return reader;
}

describe.skipIf(lacks('orca', 'Xvfb', 'xdotool', 'xfce4-terminal', 'tmux'))('Orca', { timeout: PATIENCE_MS }, () => {
  const orca = using(Orca);

  it.each(Object.keys(SCREENS))('says and brailles the answer to each kind of key, on %s', async (screen) => {
    await orca.run(SCREENS[screen](`trimbin ${tone(10)}`));
    expect(await orca.hear(/for help/)).toContain('Opened take.wav, 10 seconds');
    const answers = [
      ['Right', '1 second'],
      ['l', '2 seconds'],
      ['shift+Right', 'Selected 1 second, 2 to 3 seconds'],
      ['Delete', 'Deleted 1 second, now 9 seconds long'],
      ['Down', 'take.wav, track 1 of 1'],
      ['End', 'End, 9 seconds'],
      ['F4', 'Loudest at 0.006 seconds, minus 6 dB'],
      ['Home', 'Start'],
      ['Next', 'End, 9 seconds'],
      ['Left', '8 seconds'],
      ['Escape', 'Nothing selected'],
      // Orca speaks all of a line that the display cannot hold, which shows its start.
      ['u', 'Undid delete of 1 second, now 10 seconds long'],
      ['Home', 'Start'],
    ];
    // Orca may say "blank" first, as room is made.
    let blanks = 0;
    for (const [key, answer] of fillingUp(screen, answers)) {
      await orca.press(key);
      const said = await orca.hear(new RegExp(answer));
      if (said.startsWith('blank ')) blanks++;
      expect(said.replace(/^blank /, ''), key).toBe(answer);
      await orca.until(() => orca.cells.startsWith(answer.slice(0, 32)), `showed ${answer}`);
    }
    expect(blanks).toBeLessThan(3);
  });

  it('announces the prompt, whole completions and deleted words', async () => {
    await orca.run(`clear; trimbin ${tone(10)}`);
    await orca.hear(/for help/);
    await orca.type(':');
    expect(await orca.hear(/Command/)).toMatch(/^Command/);
    await orca.type('loud');
    await orca.press('Tab');
    await orca.hear(/matches/);
    await orca.press('Tab');
    expect(await orca.hear(/loud/)).toMatch(/^:?loud(ness|est)$/);
    await orca.press('ctrl+w');
    await orca.hear(/Deleted loud(ness|est)/);
  });

  it('confirms a marker while playing, and names one as it is passed', async () => {
    await orca.run(`clear; trimbin ${tone(60)}`);
    await orca.hear(/for help/);
    await orca.type(':goto 1;marker add chorus;goto 0;set announce words');
    await orca.press('Return');
    await orca.hear(/announce words/);
    await orca.press('space');
    await orca.hear(/chorus/);
    await orca.type('m');
    expect([await orca.hear(/Added/), orca.cells]).toEqual(['Added Marker 2', 'Added Marker 2']);
  });

  it('keeps the answers of trimbin record on the display', async () => {
    // A stand-in for the capture program gives a steady level of -18 dB.
    const capture = `#!/bin/sh\nwhile head -c 1600 /dev/zero | tr '\\0' '\\20'; do sleep 0.1; done\n`;
    writeFileSync(join(orca.folder, 'arecord'), capture, { mode: 0o755 });
    await orca.run('clear; trimbin record new.wav --rate 8000 --channels 1 --format s16');
    await orca.hear(/q stops/);
    await orca.type('l');
    expect(await orca.hear(/Input/)).toMatch(/^Input minus 18 dB/);
    await orca.feel(/^Input minus 18 dB/);
    await orca.type('q');
    await orca.finished();
  });

  /** Each waits for some words by one sense alone. */
  const SENSES = {
    speech: (pattern) => orca.hear(pattern),
    braille: async (pattern, start = pattern) => {
      await orca.feel(start);
      await orca.readOn(pattern);
    },
  };

  describe.each(Object.keys(SENSES))('by its %s alone', (sense) => {
    const notice = SENSES[sense];
    const command = async (line) => {
      await orca.type(`:${line}`);
      await orca.press('Return');
    };

    it('leads through the tutorial', async () => {
      /** What each lesson must be found to ask for, and doing that. */
      const lessons = [
        [/Press space to play/, () => orca.press('space', 'space')],
        [/past 1 second with the arrow right/, () => orca.press('Right')],
        [/Type 3, then right/, () => orca.press('3', 'Right')],
        [/Press colon, type goto 3.5/, () => command('goto 3.5')],
        [/Press left bracket/, () => orca.type('[')],
        [/press right bracket/, () => orca.press('Right', 'bracketright')],
        [/Press i /, () => orca.type('i')],
        [/then x to cut/, () => orca.type('x')],
        [/Press u to undo/, () => orca.type('u')],
        [/Press shift U to redo/, () => orca.type('U')],
        [/type loudest/, () => command('loudest')],
        [/Press m /, () => orca.type('m')],
        [/Press e, then down a few times, then control g/, () => orca.press('e', 'Down', 'Down', 'ctrl+g')],
        [/type normalize and press Enter twice/, () => command('normalize').then(() => orca.press('Return'))],
        [/Press question mark .* control g closes/, () => orca.type('?')],
        [/Press q to quit/, () => orca.press('ctrl+g', 'q')],
      ];
      await orca.run('clear; trimbin --tutorial');
      for (const [index, [instruction, follow]] of lessons.entries()) {
        await notice(instruction, new RegExp(`Lesson ${index + 1} of`));
        await follow();
      }
      await orca.finished();
    });

    it('leads through a job on two tracks, with a form and a list', async () => {
      const [voice, music] = [tone(6), tone(6, 1000)];
      await orca.run(SCREENS['tmux, with its status bar'](`trimbin ${voice}`));
      await notice(/Opened take.wav, 6 seconds/);
      const steps = [
        [() => command(`import ${music}`), /Imported take.wav as track 2/],
        [() => orca.type('!'), /Effects.* gain/],
        [() => orca.press('Return'), /gain form. level minus 6/],
        [() => orca.type('e-20').then(() => orca.press('Return')), /level minus 20/],
        [() => orca.press('Return'), /Gain minus 20 dB/],
        [() => orca.press('Up'), /track 1 of 2/],
        [() => orca.type('2l'), /2 seconds/],
        [() => orca.type('m'), /Added Marker 1 of 1, 2 seconds/],
        [() => orca.type('G'), /End, 6 seconds/],
        [() => orca.type('m'), /Added Marker 2 of 2, 6 seconds/],
        [() => orca.type("'"), /2 markers. Marker 2, 6 seconds/],
        [() => orca.press('Up'), /Marker 1 of 2, 2 seconds/],
        [() => orca.press('Return'), /Marker 1 of 2, 2 seconds/],
        [() => orca.press('ctrl+r'), /Selected 4 seconds, 2 to 6 seconds/],
        [() => orca.type('s'), /Silenced 4 seconds/],
        [() => orca.type(`E${sense}.wav`).then(() => orca.press('Return')), /Exported 6 seconds/],
      ];
      for (const [act, answer] of steps) {
        await act();
        await notice(answer);
      }
      const { samples } = readWav(join(orca.folder, `${sense}.wav`));
      expect(rms(samples.slice(0, RATE))).toBeCloseTo(Math.hypot(0.5, 0.05) / Math.SQRT2, 2);
      expect(rms(samples.slice(3 * RATE, 5 * RATE))).toBeCloseTo(0.05 / Math.SQRT2, 3);
    });
  });
});

describe.skipIf(lacks('fenrir', 'tmux'))('Fenrir', { timeout: PATIENCE_MS }, () => {
  const fenrir = using(Fenrir, 42);

  it.each(Object.keys(SCREENS))('says each answer, and splits no word at the edge, on %s', async (screen) => {
    fenrir.run(SCREENS[screen](`trimbin ${tone(10)}`));
    await fenrir.hear(/for help/);
    const answers = [
      ['\x1b[C', '1 second'],
      ['L', 'Selected 1 second, 1 to 2 seconds'],
      ['i', 'Cursor 2 seconds of 10 seconds. Selected 1 second, 1 to 2 seconds. Track 1 of 1, take.wav'],
      ['\x1b[3~', 'Deleted 1 second, now 9 seconds long'],
      ['u', 'Undid delete of 1 second, now 10 seconds long'],
      ['?', '20 main keys, question mark for all commands. Play or stop, space'],
      ['\x07', 'Closed'],
      ['g', 'Start'],
    ];
    for (const [key, answer] of fillingUp(screen, answers)) {
      await fenrir.press(key);
      expect(await fenrir.hear(new RegExp(answer.split(' ').at(-1)))).toBe(answer);
    }
  });
});
