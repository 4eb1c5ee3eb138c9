// Effects as recipes and compressed files in place: what they cost at any length, and beside the peers.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execute, statementsOf } from '../src/commands/index.ts';
import { Editor } from '../src/editor/index.ts';
import { Work } from '../src/storage/index.ts';
import { close, open, presses, reportKeys } from './keys.mjs';
import { median, music, peakMegabytes, recording, report, scratch, sideBySide, TRIMBIN } from './support.mjs';

const MINUTES = Number(process.env.BENCH_MINUTES ?? 60);
const RUNS = Number(process.env.BENCH_RUNS ?? 3);
const OUT = scratch('out.wav');

const run = (program, ...args) => execFileSync(program, args.map(String), { stdio: ['ignore', 'ignore', 'pipe'] });
const flushed = (...command) => ['sh', '-c', '"$@" && sync "$0"', OUT, ...command];
const editing = (paths, line) => [...TRIMBIN, 'edit', ...[paths].flat(), '-e', line];
const bytesUnder = (folder) =>
  readdirSync(folder, { recursive: true }).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
const emptied = () => {
  for (const path of [OUT, process.env.XDG_CACHE_HOME]) rmSync(path, { recursive: true, force: true });
};

function ratio(what, commands, limit) {
  const [first, second] = sideBySide(commands, { runs: RUNS, before: emptied });
  report(what, second / first, 'x', { ...limit, detail: `${Math.round(first)} and ${Math.round(second)} ms` });
}

const FIVE = 'highpass 80; peaking 3k 3; gain -3; compress; limit';
const ending = (seconds) => `select end-${seconds} end; export ${OUT} --selection`;

async function anyLength() {
  console.log('Five effects and an export of the last five seconds');
  const [minute, huge] = [recording({ seconds: 60 }), recording({ seconds: 347_222, denseSeconds: 60 })];
  ratio(
    'A sparse 100 GB, as times a minute',
    [minute, huge].map((path) => editing(path, `${FIVE}; ${ending(5)}`)),
    { atMost: 1.5 },
  );
  emptied();
  report('Peak memory in that', peakMegabytes(editing(huge, `${FIVE}; ${ending(5)}`).slice(2)), 'MB', { atMost: 200 });
  run(...editing(huge, `${FIVE}; save ${scratch('five.trimbin')}`));
  report('Stored by a save', bytesUnder(scratch('five.trimbin')) / 1e6, 'MB', { atMost: 1 });

  const terminal = await open([huge]);
  terminal.send(':highpass 80\r');
  await sleep(500);
  reportKeys(
    'an effect on all of 100 GB',
    await presses(
      terminal,
      () => '&',
      30,
      () => 'u',
    ),
    50,
  );
  await close(terminal);
}

/** From a play or a seek until sound is being given out, and the dropouts in the seconds after. */
async function started(editor, line, seconds) {
  const startMs = performance.now();
  for (const statement of statementsOf(line)) await execute(editor, statement);
  while (editor.playback.status?.buffering !== false) await sleep(1);
  const ms = performance.now() - startMs;
  await sleep(1000 * seconds);
  const { dropouts } = editor.playback.status;
  editor.playback.stop();
  return { ms, dropouts };
}

async function playing() {
  console.log('Playing from seven places, with no sound card');
  const path = music(300, 24, 'played.wav');
  for (const tracks of [1, 8]) {
    const editor = new Editor(await Work.open({ paths: Array(tracks).fill(path), script: true }));
    const plays = async (line, seconds) => {
      for (const statement of statementsOf(`set output none; select tracks all; ${line}`))
        await execute(editor, statement);
      const all = [];
      for (let place = 0; place < 7; place++) all.push(await started(editor, `goto ${3 + 37 * place}; play`, seconds));
      return all;
    };
    const [plain, treated] = [await plays('', 0), await plays(FIVE, tracks > 1 ? 2 : 0)];
    const [plainMs, ownMs] = [plain, treated].map((all) => median(all.map(({ ms }) => ms)));
    const detail = `at worst ${Math.round(Math.max(...treated.map(({ ms }) => ms)) - plainMs)} ms`;
    report(`${tracks} with five effects each, later than plain audio`, ownMs - plainMs, 'ms', { atMost: 100, detail });
    if (tracks > 1)
      report(
        'Dropouts in those',
        treated.reduce((sum, { dropouts }) => sum + dropouts, 0),
        '',
        { atMost: 0 },
      );
    editor.close();
  }
}

async function exporting() {
  const SECONDS = 60 * MINUTES;
  console.log(`Export of ${SECONDS} s of 24-bit stereo, as times the speed of sox`);
  const wav = music(SECONDS, 24, 'music.wav');
  const beside = (what, line, effects, atLeast, inputs = [wav]) =>
    ratio(
      what,
      [editing(inputs, line), flushed('sox', '-V1', ...(inputs.length > 1 ? ['-m'] : []), ...inputs, OUT, ...effects)],
      { atLeast },
    );
  beside('High-pass', `highpass 80; export ${OUT}`, ['highpass', 80], 2);
  const compands = 'compand 0.01,0.15 6:-18,-18,0,-12 compand 0.001,0.08 -1,-1,0,-1'.split(' ');
  beside(
    'High-pass, peaking, compress and limit',
    `highpass 80; peaking 3k 3; compress; limit; export ${OUT}`,
    ['highpass', 80, 'equalizer', 3000, '0.7q', 3, ...compands],
    1.5,
  );
  beside(
    'A mix of three tracks',
    `track gain -9; track 2; track gain -9; track 3; track gain -9; export ${OUT}`,
    [],
    2,
    [wav, wav, wav],
  );
  beside('At another rate', `export ${OUT} --rate 44100`, ['rate', '-v', 44100], 1.5);
  rmSync(wav);
}

async function coded() {
  for (const [kind, atMost] of [
    ['flac', 1.5],
    ['mp3', 2],
  ]) {
    console.log(`${MINUTES} minutes of ${kind}, with an empty cache`);
    const [short, long] = [music(30, 16, `short.${kind}`), scratch(`long.${kind}`)];
    // Joining packets is much quicker than encoding them. A FLAC frame holds its number, so that must be encoded.
    run(
      'ffmpeg',
      '-v',
      'error',
      '-stream_loop',
      2 * MINUTES - 1,
      '-i',
      short,
      ...(kind === 'mp3' ? ['-c', 'copy'] : []),
      long,
    );
    ratio(
      'The last ten seconds, as times those of 30 s',
      [short, long].map((path) => editing(path, ending(10))),
      { atMost },
    );
    ratio(
      'info --stats, as times the speed of ffmpeg -f null',
      [
        [...TRIMBIN, 'info', '--stats', long],
        ['ffmpeg', '-v', 'error', '-i', long, '-f', 'null', '-'],
      ],
      { atLeast: 1 },
    );
    report('Peak memory in a scan', peakMegabytes(['edit', long, '-e', 'stats']), 'MB', { atMost: 200 });
    report('Cached by it', bytesUnder(process.env.XDG_CACHE_HOME) / 1e6, 'MB', { atMost: (20 * MINUTES) / 60 });
    rmSync(long);
  }
}

const parts = { anyLength, playing, exporting, coded };
for (const name of process.env.PARTS?.split(',') ?? Object.keys(parts)) await parts[name]();
