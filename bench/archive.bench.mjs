// Folders as one recording, the spectrogram of all the audio, and one script on many files.
// FILES=100000 tries a larger folder.
import fs from 'node:fs';
import { join } from 'node:path';
import { Editor, Spectra } from '../src/editor/index.ts';
import { wavFraming } from '../src/formats/index.ts';
import { Work } from '../src/storage/index.ts';
import { printPicture } from '../src/tui/index.ts';
import { noise, pcmBytes } from '../test/support/audio.ts';
import { lacks } from '../test/support/programs.ts';
import { startTerminal } from '../test/support/terminal.ts';
import { median, processMs, recording, report, scratch, sideBySide, TRIMBIN, timeMs, untilMs } from './support.mjs';

const FILES = Number(process.env.FILES ?? 10_000);
const WAVEFORM = /[\u2801-\u28ff]/;
const forgetCaches = () => fs.rmSync(process.env.XDG_CACHE_HOME, { recursive: true, force: true });
const limited = (...args) => ['sh', '-c', 'ulimit -n 256; exec "$@"', 'sh', ...TRIMBIN, ...args];

/** A logger's folder of 8 kHz files, each with a seed of its own. */
function folderOf(files, seconds) {
  const folder = scratch(`${files} files`);
  const frames = 8000 * seconds;
  const { head } = wavFraming({ sampleRate: 8000, channels: 1, channelMask: 0, format: 's16', frames });
  const pool = pcmBytes(noise(frames + files, 's16', 1, 0.3), 's16');
  fs.mkdirSync(folder);
  for (let index = 0; index < files; index++) {
    const path = join(folder, `${new Date(1.7e12 + 60_000 * index).toISOString().replace(/[-:]|\..*/g, '')}.wav`);
    fs.writeFileSync(path, Buffer.concat([head, pool.subarray(2 * index, 2 * (index + frames))]));
    fs.utimesSync(path, 1.7e9, 1.7e9);
  }
  return folder;
}

async function sequences() {
  const folder = folderOf(FILES, 2);
  const [many, one] = [limited('--sequence', folder), limited(join(folder, fs.readdirSync(folder)[0]))];
  const scale = FILES / 10_000;
  report(`First waveform of ${FILES} files, with nothing cached`, await untilMs(many, WAVEFORM), 'ms', {
    atMost: 2000 * scale,
  });
  const terminal = startTerminal(many, { columns: 200, rows: 50 });
  await terminal.until('? help', 120_000);
  await terminal.quiet(2000);
  const megabytes =
    Number(/VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${terminal.pid}/status`, 'utf8'))[1]) * 0.001024;
  terminal.kill();
  report('Memory, with all of it scanned and ulimit -n 256', megabytes, 'MB', { atMost: 250 * scale });
  const times = [[], []];
  for (let run = 0; run < 9; run++)
    for (const [index, call] of [many, one].entries()) times[index].push(await untilMs(call, WAVEFORM));
  const [manyMs, oneMs] = times.map(median);
  report("The next time, beside one file's", manyMs / oneMs, 'x', {
    atMost: 2 * scale,
    detail: `${manyMs.toFixed(0)} and ${oneMs.toFixed(0)} ms`,
  });
}

async function spectrogram() {
  const path = recording({ seconds: 3600, format: 's16', channels: 1 });
  if (!lacks('sox')) {
    // Both have 800 by 513 pixels of spectrogram, inside their margins.
    const ours = [...TRIMBIN, 'view', path, '--linear', '--width', 928, '--height', 597, '-o', scratch('a.png')];
    const theirs = ['sox', path, '-n', 'spectrogram', '-x', 800, '-y', 513, '-o', scratch('b.png')];
    const [ourMs, theirMs] = sideBySide([ours, theirs], { runs: 3, before: forgetCaches });
    report('Spectrogram of an hour, times as fast as sox', theirMs / ourMs, 'x', {
      atLeast: 3,
      detail: `${ourMs.toFixed(0)} and ${theirMs.toFixed(0)} ms`,
    });
  }
  const editor = new Editor(await Work.open({ paths: [path], script: true }));
  editor.move({ view: { ...editor.place.view, spectrogram: true } });
  const draw = (from, frames) =>
    printPicture(editor, { range: { from, to: from + frames }, columns: 200, rows: 50, styled: true });
  await editor.service(Spectra).whenScanned(
    () => draw(0, editor.frames),
    () => {},
  );
  let slowest = { ms: 0 };
  for (let frames = editor.frames - 1000; frames > 1000; frames = Math.round(frames / 1.5)) {
    const ms = median([0, 300, 600].map((from) => timeMs(() => draw(from, frames))));
    if (ms > slowest.ms) slowest = { ms, seconds: frames / 48000 };
  }
  report('Once scanned, the slowest zoom, on 200 by 50', slowest.ms, 'ms', {
    atMost: 50,
    detail: `${slowest.seconds.toFixed(0)} s in view`,
  });
  editor.close();
  report('find band in that hour', processMs([...TRIMBIN, 'edit', path, '-e', 'find band 2k-4k']), 'ms');
}

/** The loop is timed on a twentieth of the files. */
function sweeping() {
  const folder = folderOf(1000, 1);
  const some = fs
    .readdirSync(folder)
    .slice(0, 50)
    .map((name) => join(folder, name));
  for (const script of ['stats; find silence', 'loudness', `normalize; export ${scratch('{file}.wav')} --force`]) {
    const loop = 'n=$1 t=$2 s=$3; shift 3; for f; do "$n" "$t" edit "$f" -e "$s" || exit; done';
    const loopMs = 20 * processMs(['sh', '-c', loop, 'sh', ...TRIMBIN, script, ...some]);
    const eachMs = processMs([...TRIMBIN, 'edit', '--each', folder, '-e', script]);
    report(`edit --each on 1,000 files, beside a loop: ${script.split(' /')[0]}`, loopMs / eachMs, 'x', {
      atLeast: 5,
      detail: `${(eachMs / 1000).toFixed(1)} s`,
    });
  }
}

for (const part of [sequences, spectrogram, sweeping])
  if (!process.env.ONLY || part.name === process.env.ONLY) await part();
