// What benchmarks share: recordings to work on, timing, and the lines of the report.
import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, fsyncSync, ftruncateSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { spawn } from '@lydell/node-pty';
import { wavFraming } from '../src/formats/index.ts';
import { noise, pcmBytes } from '../test/support/audio.ts';

export const TRIMBIN = [process.execPath, resolve('dist/cli.js')];

/** A path in a folder that is removed after the benchmark. */
export const scratch = (name) => join(process.env.TRIMBIN_TEST_HOME, name);

/** Writes 48 kHz noise whose level changes every second. Past `denseSeconds` the file is a hole, and takes no disk. */
export function recording({ seconds, format = 's24', channels = 2, denseSeconds = seconds }) {
  const path = scratch(`${seconds}s-${format}-${channels}.wav`);
  const frames = Math.round(seconds * 48000);
  const { head } = wavFraming({ sampleRate: 48000, channels, channelMask: 0, format, frames });
  const parts = [0.5, 0.1, 0.7, 0.02, 0.3].map((level, seed) =>
    pcmBytes(noise(48000 * channels, format, seed, level), format),
  );
  const fd = openSync(path, 'w');
  writeSync(fd, head);
  for (let second = 0; second < Math.min(seconds, denseSeconds); second++) writeSync(fd, parts[second % parts.length]);
  ftruncateSync(fd, head.length + (frames * parts[0].length) / 48000);
  closeSync(fd);
  return path;
}

/** Stereo at 48 kHz: any music that BENCH_MUSIC names, looped. Without it, noise stands in, which is harder on every codec. */
export function music(seconds, bits, name) {
  const [loop, path] = [scratch('loop.wav'), scratch(name)];
  const run = (program, ...args) => execFileSync(program, args.map(String));
  const source = process.env.BENCH_MUSIC ?? recording({ seconds: 20 });
  run('sox', '-V1', source, '-r', 48000, '-c', 2, '-b', bits, loop, 'vol', 0.9);
  const codec = name.endsWith('wav') ? ['-c', 'copy'] : [];
  run('ffmpeg', '-v', 'error', '-y', '-stream_loop', -1, '-i', loop, '-t', seconds, ...codec, path);
  // It must not be on its way to the disk while something is timed.
  run('sync', path);
  return path;
}

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(share * values.length))];
}

export const median = (values) => percentile(values, 0.5);

export function timeMs(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

/** Runs a whole process, which must succeed, and returns how long it took. */
export function processMs([program, ...args]) {
  return timeMs(() => {
    const { status, stderr, error } = spawnSync(program, args.map(String), { stdio: ['ignore', 'ignore', 'pipe'] });
    if (status !== 0) throw new Error(`${program} failed: ${error ?? stderr}`);
  });
}

/** From the start of a process until it prints something, or ends. No emulator runs, as that would take a core. */
export function untilMs([program, ...args], pattern) {
  return new Promise((resolve, reject) => {
    const start = performance.now();
    const pty = spawn(program, args, {
      name: 'xterm-256color',
      cols: 200,
      rows: 50,
      env: { ...process.env, LANG: 'C.UTF-8' },
    });
    let ms;
    let output = '';
    pty.onData((data) => {
      output += data;
      if (ms || !pattern?.test(output)) return;
      ms = performance.now() - start;
      pty.kill('SIGKILL');
    });
    pty.onExit(() =>
      pattern && !ms ? reject(new Error(`${args} never showed ${pattern}`)) : resolve(ms ?? performance.now() - start),
    );
  });
}

/** The median time of each of several commands, run in turn so that the machine's moods touch all alike. */
export function sideBySide(commands, { runs = 5, before = () => {} } = {}) {
  const times = commands.map(() => []);
  for (let run = 0; run < runs; run++) {
    commands.forEach((command, index) => {
      before();
      times[index].push(processMs(command));
    });
  }
  return times.map(median);
}

/** Asks the system to forget files, so that they are read from the disk. Says whether it could. */
export function evict(...paths) {
  for (const path of paths) {
    const fd = openSync(path, 'r');
    fsyncSync(fd);
    closeSync(fd);
  }
  const forget = 'while read -r file; do dd if="$file" iflag=nocache count=0 status=none || exit; done';
  return spawnSync('sh', ['-c', forget], { input: `${paths.join('\n')}\n` }).status === 0;
}

/** The most memory that a call of trimbin held, in MB. */
export function peakMegabytes(args) {
  const log = scratch('memory');
  const hook = `import{writeFileSync as w}from"fs";process.on("exit",()=>w("${log}",""+process.resourceUsage().maxRSS))`;
  processMs([TRIMBIN[0], '--import', `data:text/javascript,${hook}`, TRIMBIN[1], ...args]);
  return (Number(readFileSync(log, 'utf8')) * 1024) / 1e6;
}

/** Prints one figure. With `atMost` or `atLeast`, it says whether the figure holds. */
export function report(what, value, unit, { atMost, atLeast, detail } = {}) {
  const limit = atMost === undefined ? `at least ${atLeast}` : `at most ${atMost}`;
  const holds = value <= (atMost ?? Number.POSITIVE_INFINITY) && value >= (atLeast ?? Number.NEGATIVE_INFINITY);
  const verdict = (atMost ?? atLeast) === undefined ? '' : `${holds ? 'holds' : 'MISSES'} ${limit}`;
  const figure = `${Number(value.toPrecision(3))} ${unit}`;
  console.log(`  ${what.padEnd(64)} ${figure.padEnd(14)} ${[verdict, detail].filter(Boolean).join('; ')}`.trimEnd());
}
