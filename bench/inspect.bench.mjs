// Looking into large files: info, peaks, the scan and searches, each beside a peer. It needs sox, ffmpeg and 5 GB of disk.
// BENCH_SECONDS makes its hour shorter, for a quick look.
import { spawnSync } from 'node:child_process';
import { closeSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { execute, statementsOf } from '../src/commands/index.ts';
import { Editor } from '../src/editor/index.ts';
import { closeAudioFile, openAudioFile, wavFraming } from '../src/formats/index.ts';
import { DEFAULT_PEAK_LIMITS, PeakLibrary } from '../src/peaks/index.ts';
import { Work } from '../src/storage/index.ts';
import { noise, pcmBytes } from '../test/support/audio.ts';
import {
  evict,
  median,
  peakMegabytes,
  processMs,
  recording,
  report,
  scratch,
  sideBySide,
  TRIMBIN,
} from './support.mjs';

const HOUR = Number(process.env.BENCH_SECONDS ?? 3600);
const NODE = [process.execPath, '-e', '0'];
const ms = (time) => `${Math.round(time)} ms`;
const statsOf = (path) => [...TRIMBIN, 'info', '--stats', path];

async function asyncMs(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

async function scanMs(path) {
  const file = openAudioFile(path);
  const library = new PeakLibrary({ ...DEFAULT_PEAK_LIMITS, diskBytes: 0 });
  library.include(file);
  return asyncMs(() => library.scan()).finally(() => closeAudioFile(file));
}

async function anHour() {
  const path = recording({ seconds: HOUR });
  spawnSync('sync', [path]);
  memory('an hour', path);
  const peaks = (name) => [...TRIMBIN, 'peaks', '-i', path, '-o', scratch(name)];
  const [node, header] = sideBySide([NODE, [...TRIMBIN, 'info', path]], { runs: 41 });
  report('Header-only info, against node -e 0', header / node, 'x', {
    atMost: 1.7,
    detail: `${ms(header)}, ${ms(node)}`,
  });

  const [sox, cat, stats, dat, json] = sideBySide([
    ['sox', path, '-n', 'stats'],
    ['cat', path],
    statsOf(path),
    peaks('out.dat'),
    peaks('out.json'),
  ]);
  const beside = (what, time, atLeast) =>
    report(`${what}, against sox stats`, sox / time, 'x', { atLeast, detail: `${ms(time)}, ${ms(sox)}` });
  beside('info --stats of an hour of 24-bit stereo', stats, 6);
  report("The same, against cat and Node's start (the goal is 1.5)", stats / (cat + node), 'x', {
    detail: `cat ${ms(cat)}`,
  });
  beside('peaks to .dat', dat, 6);
  beside('peaks to .json', json, 6);
  beside("The editor's scan, on one thread", median([await scanMs(path), await scanMs(path), await scanMs(path)]), 4);

  const ebur128 = ['ffmpeg', '-v', 'error', '-i', path, '-af', 'ebur128=peak=true:framelog=verbose', '-f', 'null', '-'];
  const [ffmpeg, loudness] = sideBySide([ebur128, [...TRIMBIN, 'info', '--loudness', path]], { runs: 3 });
  report('info --loudness, against ebur128 with true peak', ffmpeg / loudness, 'x', {
    atLeast: 2,
    detail: `${ms(loudness)}, ${ms(ffmpeg)}`,
  });

  report('find click, in noise', processMs([...TRIMBIN, 'edit', path, '--cache-disk', 0, '-e', 'find click']), 'ms');

  if (evict(path)) {
    const cold = [[...TRIMBIN, 'info', path], statsOf(path), ['cat', path]];
    const [coldHeader, coldStats, coldCat] = sideBySide(cold, { runs: 3, before: () => evict(path) });
    report('Cold cache: header-only info', coldHeader, 'ms');
    report('Cold cache: info --stats, against cat', coldStats / coldCat, 'x', {
      detail: `${ms(coldStats)}, ${ms(coldCat)}`,
    });
  }
  const bytesPerMs = statSync(path).size / stats;
  rmSync(path);
  return bytesPerMs;
}

function memory(length, path) {
  const calls = [
    ['info', '--stats', path],
    ['info', '--loudness', path],
    ['peaks', '-i', path, '-o', scratch('out.json')],
    ['edit', path, '-e', 'stats'],
  ];
  for (const args of calls) {
    const name = args[0] === 'edit' ? 'a scan' : args[0] === 'info' ? `info ${args[1]}` : args[0];
    report(`Memory of ${name}, ${length}`, peakMegabytes(args), 'MB', { atMost: 300 });
  }
}

/** Each file has as many bytes as the hour of 24-bit stereo. */
function otherShapes(bytesPerMs) {
  for (const [format, channels] of [
    ['s16', 2],
    ['s32', 2],
    ['f32', 2],
    ['s24', 1],
    ['s24', 6],
    ['s24', 32],
    ['s16', 32],
  ]) {
    const path = recording({
      seconds: Math.round((HOUR * 48) / (Number(format.slice(1)) * channels)),
      format,
      channels,
    });
    spawnSync('sync', [path]);
    const [time] = sideBySide([statsOf(path)]);
    report(
      `info --stats of ${channels} x ${format}, in bytes against 24-bit stereo`,
      statSync(path).size / time / bytesPerMs,
      'x',
      { atLeast: 0.5 },
    );
    rmSync(path);
  }
}

/** Ten hours of 16-bit mono with no hole. The first hour has a pause every 10 s, and the last minute one of everything. */
function tenHours() {
  const path = scratch('ten-hours.wav');
  const samples = noise(48000, 's16', 1, 0.3);
  const [sound, pause, faults] = [
    samples,
    samples.map((sample) => sample / 100),
    samples.slice().fill(0, 900, 1000).fill(-1, 30_000, 30_001),
  ].map((part) => pcmBytes(part, 's16'));
  const fd = openSync(path, 'w');
  writeSync(
    fd,
    wavFraming({ sampleRate: 48000, channels: 1, channelMask: 0, format: 's16', frames: 10 * HOUR * 48000 }).head,
  );
  for (let second = 0; second < 10 * HOUR; second++) {
    writeSync(
      fd,
      second === 10 * HOUR - 20
        ? faults
        : second === 10 * HOUR - 30 || (second < HOUR && second % 10 === 5)
          ? pause
          : sound,
    );
  }
  closeSync(fd);
  return path;
}

async function searches() {
  const path = tenHours();
  const editor = new Editor(await Work.open({ paths: [path], script: true }));
  await editor.scanning.finish();
  const lines = [
    'next silence',
    'next sound',
    'next clipping',
    'next dropout',
    'loudest',
    'stats',
    'find silence',
    'describe',
  ];
  for (const [from, line] of [...lines.map((line) => [HOUR, line]), [10 * HOUR - 100, 'previous silence']]) {
    editor.move({ cursor: from * 48000 });
    const [statement] = statementsOf(line);
    report(`On a scanned 10-hour file, the first ${line}`, await asyncMs(() => execute(editor, statement)), 'ms', {
      atMost: 100,
    });
  }
  editor.close();
  report(
    'A whole script that loads its peak file and finds the clipping',
    processMs([...TRIMBIN, 'edit', path, '-e', 'next clipping']),
    'ms',
  );
  rmSync(path);
}

// A child's peak memory counts that of this process at the fork, so memory is measured while this one is small.
const long = recording({ seconds: 10 * HOUR, denseSeconds: HOUR / 6 });
memory('ten hours', long);
rmSync(long);
otherShapes(await anHour());
await searches();
