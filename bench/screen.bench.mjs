// The editor on a real pseudo-terminal: how soon it shows, how fast it answers keys, and how much it sends.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { startTerminal } from '../test/support/terminal.ts';
import { close, open, presses, reportKeys } from './keys.mjs';
import { evict, median, music, processMs, recording, report, scratch, TRIMBIN, untilMs } from './support.mjs';

const HUNDRED_GB_SECONDS = 347_223;

const forgetPeaks = () => rmSync(process.env.XDG_CACHE_HOME, { recursive: true, force: true });
const memoryMb = (pid) => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 0.001024;
const ticks = (pid) =>
  readFileSync(`/proc/${pid}/stat`, 'utf8')
    .split(' ')
    .slice(13, 15)
    .reduce((a, b) => Number(a) + Number(b));

const WAVEFORM = /[\u2801-\u28ff]/;
/** A sketch comes before the first question to the terminal, and the picture that has had more time after it. */
const AFTER_SKETCH = /\[6n.*[\u2801-\u28ff]/s;

/** An hour of music. Joining packets is much quicker than encoding them, but a FLAC frame holds its number. */
function hourOf(kind) {
  const path = scratch(`hour.${kind}`);
  const copy = kind === 'flac' ? [] : ['-c', 'copy'];
  processMs(['ffmpeg', '-v', 'error', '-stream_loop', 119, '-i', music(30, 16, `short.${kind}`), ...copy, path]);
  processMs(['sync', path]);
  return path;
}

async function opening(small, huge, hour) {
  const cases = [
    ['1 MB', small],
    ['100 GB', huge],
    ...['flac', 'mp3', 'ogg', 'opus', 'm4a'].map((kind) => [`an hour of ${kind}`, hourOf(kind)]),
    ['an hour in a cold cache', hour],
  ].map(([name, path]) => ({ name, path, first: [], second: [] }));
  const [empty, node] = [[], []];
  for (let run = 0; run < 21; run++) {
    empty.push(await untilMs(['true']));
    node.push(await untilMs([process.execPath, '-e', '0']));
    for (const { path, first, second } of cases) {
      forgetPeaks();
      if (path === hour) evict(hour);
      first.push(await untilMs([...TRIMBIN, path], WAVEFORM));
      if (path === hour) evict(hour);
      if (run % 3 === 0) second.push(await untilMs([...TRIMBIN, path], AFTER_SKETCH));
    }
  }
  // Making a pseudo-terminal takes time too, which would flatter the ratios.
  const net = (times) => median(times) - median(empty);
  for (const { name, path, first, second } of cases) {
    report(`First waveform, ${name}, against node -e 0`, net(first) / net(node), 'x', {
      atMost: path === hour ? undefined : 2.5,
      detail: `${net(first).toFixed(0)} ms, the next at ${net(second).toFixed(0)}, node ${net(node).toFixed(0)}`,
    });
  }
  report('First waveform, 100 GB, against 1 MB', net(cases[1].first) / net(cases[0].first), 'x', { atMost: 1.5 });
}

async function keys(hour) {
  const terminal = await open([hour]);
  await terminal.until(() => !terminal.text().includes('scanning'));
  terminal.send(':goto 30:00\r3+');
  await terminal.quiet();
  const steps = await presses(terminal, (i) => (i % 100 < 50 ? 'l' : 'h'), 200);
  reportKeys('step', steps);
  report('Bytes of a step, largest', Math.max(...steps.map(({ bytes }) => bytes)), 'bytes', {
    atMost: 2000,
    detail: `median ${median(steps.map(({ bytes }) => bytes))}`,
  });
  terminal.send(':goto 1:00; zoom 16\r');
  await terminal.quiet();
  reportKeys('scroll', await presses(terminal, () => '\x1b[6~', 200));
  terminal.send(':zoom 20:00\r');
  await terminal.quiet();
  reportKeys(
    'zoom',
    await presses(
      terminal,
      (i) => (i % 20 < 10 ? '+' : '-'),
      200,
      (i) => (i % 20 === 0 ? `:goto ${600 + 13 * i}\r` : ''),
    ),
  );
  terminal.send(':goto 5:00\r');
  reportKeys(
    'cut',
    await presses(
      terminal,
      () => 'x',
      200,
      () => 'L',
    ),
  );
  reportKeys('undo', await presses(terminal, () => 'u', 200));

  await terminal.quiet(1500);
  const [bytesBefore, ticksBefore] = [terminal.output.length, ticks(terminal.pid)];
  await sleep(3000);
  report('Idle for 3 s: bytes', terminal.output.length - bytesBefore, 'bytes', {
    atMost: 0,
    detail: `${10 * (ticks(terminal.pid) - ticksBefore)} ms of processor`,
  });

  // A listener stands in for a sound card.
  const listener = startTerminal(['sh', '-c', 'exec "$0" "$1" listen >/dev/null', ...TRIMBIN]);
  await sleep(1500);
  terminal.send(':zoom 20\r ');
  await sleep(500);
  const playedFrom = terminal.output.length;
  await sleep(20_000);
  const playing = terminal.text().includes('▶');
  report(
    'Playing, with 20 s on the screen',
    playing ? Buffer.byteLength(terminal.output.slice(playedFrom)) / 20e3 : Number.NaN,
    'kB/s',
    { atMost: 20 },
  );
  report('Peak memory after all of this', memoryMb(terminal.pid), 'MB', { atMost: 170 });
  await Promise.all([close(terminal), close(listener)]);
}

async function duringScan(huge) {
  forgetPeaks();
  const terminal = await open([huge]);
  await presses(terminal, () => 'l', 20);
  const results = await presses(terminal, (i) => ['l', 'l', '+', '-'][i % 4], 200);
  reportKeys(
    `step and zoom ${terminal.text().includes('scanning') ? 'during a scan' : '(the scan had ended)'}`,
    results,
  );
  await terminal.until(() => !terminal.text().includes('scanning'), 600_000);
  report('Peak memory, 100 GB open and scanned', memoryMb(terminal.pid), 'MB', { atMost: 300 });
  await close(terminal);
}

/** A link of 256 kbit/s with a buffer as bottomless as SSH's. */
async function thinLink(hour) {
  let freeMs = 0;
  const delay = (data, show) => {
    freeMs = Math.max(freeMs, performance.now()) + Buffer.byteLength(data) / 32;
    setTimeout(show, freeMs - performance.now(), data);
  };
  const terminal = await open([hour], { delay });
  terminal.send(':goto 30:00\r6+');
  await terminal.quiet(1500);
  for (let i = 0; i < 150; i++) {
    await sleep(33);
    terminal.send('\x1b[C');
  }
  const releasedMs = performance.now();
  await terminal.quiet(1500);
  report('Settling after an arrow held for 5 s at 256 kbit/s', Math.max(0, terminal.lastOutputMs - releasedMs), 'ms', {
    atMost: 500,
  });
  await close(terminal);
}

async function manyClips(file) {
  const script = ['select tracks all'];
  for (let cut = 1; cut <= 312; cut++) script.push(`goto ${cut * 1.9}; split`);
  writeFileSync(scratch('script'), `${script.join('\n')}\nsave ${scratch('many.trimbin')}`);
  processMs([...TRIMBIN, 'edit', ...Array(32).fill(file), '-f', scratch('script')]);
  const terminal = await open([scratch('many.trimbin')]);
  terminal.send(':select tracks all\r:goto 100\r');
  await terminal.quiet(1000);
  reportKeys('32 tracks, 10,000 clips, step', await presses(terminal, (i) => (i % 100 < 50 ? 'l' : 'h'), 200));
  terminal.send(':goto 100\r5+');
  await terminal.quiet(1000);
  reportKeys(
    '32 tracks, 10,000 clips, cut across all and redraw',
    await presses(
      terminal,
      () => 'x',
      200,
      () => 'L',
    ),
  );
  await close(terminal);
}

const hour = recording({ seconds: 3600 });
const huge = recording({ seconds: HUNDRED_GB_SECONDS, denseSeconds: 60 });
const parts = {
  opening: () => opening(recording({ seconds: 3.5 }), huge, hour),
  keys: () => keys(hour),
  scan: () => duringScan(huge),
  link: () => thinLink(hour),
  clips: () => manyClips(recording({ seconds: 600, format: 's16' })),
};
for (const name of process.env.PARTS?.split(',') ?? Object.keys(parts)) await parts[name]();
