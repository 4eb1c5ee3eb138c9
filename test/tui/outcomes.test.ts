// Walks the whole table of commands in screen-reader mode, and holds all that is said to one standard.
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { COMMANDS, paramsOf, quote } from '../../src/commands/index.ts';
import { briefly, pronounceable } from '../../src/tui/speech/wording.ts';
import { noise, sine, writeWav } from '../support/audio.ts';
import { run } from '../support/editor.ts';
import { narrated } from '../support/narrated.ts';

const RATE = 8000;
const SAMPLES = { TIME: '2', LENGTH: '100ms', '±LENGTH': '+100ms', LEVEL: '-3', N: '1', HZ: '1k', TEXT: 'word' };
/** These leave the editor, need a device or another program, or forget the history that the walk goes back through. */
const SPARED = /^(quit|open|record|monitor|devices|overwrite|history prune|transcribe)$/;

/** Two phrases of a second and a half, with a pause between them. */
function phrases() {
  const hiss = noise(4 * RATE, 's16', 1, 0.0003);
  const voice = sine(4 * RATE, 220, RATE, 0.3);
  const sample = (_, i) => hiss[i] + (Math.abs(i / RATE - 2) < 0.5 ? 0 : voice[i] * (0.6 + 0.4 * Math.sin(i / 300)));
  return writeWav(voice.map(sample), { rate: RATE });
}

async function walk() {
  const path = phrases();
  const inFolder = (name) => quote(join(dirname(path), name));
  writeFileSync(join(dirname(path), 'labels.txt'), '1\t2\tone\n');
  const cues = [
    '00:00:00,000 --> 00:00:01,500\nAnn: A word, um, first.',
    '00:00:02,500 --> 00:00:04,000\nBo: Then a word more.',
  ];
  writeFileSync(join(dirname(path), 'words.srt'), cues.map((cue, index) => `${index + 1}\n${cue}\n`).join('\n'));
  const { controller, editor, press } = await narrated(path);
  const say = vi.spyOn(controller, 'say');
  for (const method of ['play', 'snippet', 'audition']) vi.spyOn(editor.playback, method).mockResolvedValue(undefined);
  const given = {
    select: '1 2',
    'marker import': inFolder('labels.txt'),
    export: inFolder('out.wav'),
    import: inFolder('take.wav'),
    save: inFolder('a.trimbin'),
    collect: inFolder('b.trimbin'),
    pipe: 'cat',
    loudnorm: '-19',
    'clip move': '2',
    'find band': '200-300',
    'transcript import': inFolder('words.srt'),
    ...Object.fromEntries(['chain add', 'master add', 'preview', 'response'].map((name) => [name, 'lowpass 1k'])),
  };
  await run(editor, `import ${given.import}; track 1; split 1; split 3; goto 1; envelope add; goto 3; envelope add`);
  await run(editor, 'select 1 1.2; copy; select none; marker add one; goto 3; marker add two');
  await run(editor, `transcript import ${given['transcript import']}; tag title Show; select 0.9 1.1; crossfade`);
  await run(editor, 'select none; chain add highpass 80; chain add compress; master add limit; master add gain -1');
  const step = editor.work.history.index;
  const heard = new Map();
  for (const command of COMMANDS.values()) {
    if (SPARED.test(command.name)) continue;
    const named = /rename|words|^transcript (remove|correct|speaker)|^tag$/.test(command.name);
    const needed = paramsOf(command).filter(([, { kind }]) => kind === 'required' || (named && kind === 'rest'));
    const sampleOf = ({ name, choices }) =>
      name === 'PATH' ? inFolder(`${heard.size}.txt`) : (SAMPLES[name] ?? choices?.(editor)[0] ?? 'word');
    const words = given[command.name] ?? needed.map(([, { type }]) => sampleOf(type)).join(' ');
    while (controller.dialog) controller.close();
    await run(editor, `history ${step}; mode; track 1; select 1 2.2`);
    say.mockClear();
    controller.run(`${command.name} ${words}`);
    if (controller.dialog?.command) press('enter');
    await vi.waitUntil(() => !controller.busy && !controller.waiting, { timeout: 60_000, interval: 2 });
    if (controller.dialog?.rows) press('down');
    const spoken = ([{ text, kind }]) => ({
      line: pronounceable(text.replaceAll(`${dirname(path)}/`, '')),
      refused: kind === 'error' || kind === 'warning',
    });
    heard.set(command.name, say.mock.calls.map(spoken));
  }
  return heard;
}

const CELLS = 40;
/** A number that is no part of a name. */
const FIGURE = /\d(%|x\b| ?(dB|LU|k?Hz|seconds?|minutes?|milliseconds?|samples?)\b)/;
/** What each line must not be, and the test of that. */
const FAULTS = {
  'a sign that readers spell out or drop': (line) => /;|: | \(\w[^()]*\)($|[ ,.])|(^| )-\d/.test(line),
  'a bug': (line) => /undefined|NaN|\[object|Infinity|is not a function|Unknown command|word too many/.test(line),
  'a clause said twice in a row': (line) => /(^|[,.] )([^,.]{4,})[,.] \2($|[,.] )/i.test(line),
  'a first figure that starts beyond the display': (line, { refused }) =>
    !refused && FIGURE.test(line) && line.search(/\d/) > CELLS,
  'no figure when brief': (line) => FIGURE.test(line) && !/\d/.test(briefly(line)),
};

it('every command answers, in words that can be heard and felt', async () => {
  const faults = [...(await walk())].flatMap(([name, messages]) => [
    ...(messages.length === 0 ? [`${name} is silent`] : []),
    ...messages.flatMap(({ line, ...facts }) =>
      Object.keys(FAULTS).flatMap((fault) => (FAULTS[fault](line, facts) ? `${name} has ${fault}: ${line}` : [])),
    ),
  ]);
  expect(faults).toEqual([]);
}, 240_000);

it('every row of the help fits a braille display, but for the heading before it', async () => {
  const { controller, press } = await narrated();
  press('? ?');
  const rows = controller.dialog.rows.filter(({ heading }) => !heading).map(({ spoken }) => pronounceable(spoken));
  expect(rows.filter((row) => row.length > CELLS)).toEqual([]);
});

it.each([
  ['No loudest point: it is silent; try another', 'No loudest point, it is silent. Try another'],
  ['Is it so?, 2 of 2', 'Is it so? 2 of 2'],
  ['Gone; take.wav is safe', 'Gone. take.wav is safe'],
  ['gain at 1 second (undone)', 'gain at 1 second, undone'],
  ['Opened take (2).wav, 1:30, -3 dB, 100-200', 'Opened take (2).wav, 1:30, minus 3 dB, 100-200'],
  ['Added Marker 3, 8 seconds, marker 3 of 3', 'Added Marker 3 of 3, 8 seconds'],
  ['Marker 3, 8 seconds, 3 of 3', 'Marker 3 of 3, 8 seconds'],
  ['Marker 3, 8 seconds, marker 2 of 3', 'Marker 3, 8 seconds, marker 2 of 3'],
  ['Take 2, 8 seconds, clip 2 of 3', 'Take 2, 8 seconds, clip 2 of 3'],
])('"%s" is spoken as "%s"', (line, spoken) => {
  expect(pronounceable(line)).toBe(spoken);
});

it.each([
  ['Faded in, 1.2 seconds', 'Faded in, 1.2 seconds'],
  ['Cut 1 second, now 9 seconds long', 'Cut 1 second'],
  ['Loudest at 5 seconds, minus 3 dB, channel 2', 'Loudest at 5 seconds, minus 3 dB'],
  ['Marker 3 of 4, 8 seconds', 'Marker 3 of 4, 8 seconds'],
  ['Ripple off, cuts leave a gap', 'Ripple off'],
])('"%s" in brief is "%s"', (line, brief) => {
  expect(briefly(line)).toBe(brief);
});
