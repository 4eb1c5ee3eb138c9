// From a key pressed in `trimbin ssh` to the change in what a sound server plays, through a real sshd on loopback and
// a relay that delays and throttles. The speech needs espeak-ng and sox.
import { setTimeout as sleep } from 'node:timers/promises';
import { writeWav } from '../test/support/audio.ts';
import { output } from '../test/support/programs.ts';
import { startRelay } from '../test/support/relay.ts';
import { startPulse, until } from '../test/support/sound.ts';
import { startSshd } from '../test/support/sshd.ts';
import { startTerminal } from '../test/support/terminal.ts';
import { median, report, scratch, TRIMBIN } from './support.mjs';

const RATE = 48000;
const ROUNDS = 8;
/** Longer than a sound device is kept open with nothing to play. */
const REST_MS = 4000;
const THIN = { roundTripMs: 100, kbitPerSecond: 256 };
const SPEECH_SECONDS = 60;
/** A held key repeats about this often. */
const KEY_MS = 33;

/** Runs the editor until `use` has settled. */
async function withEditor(command, ready, use) {
  const sink = await pulse.tap();
  const terminal = startTerminal(command, { env: pulse.env, columns: 160, rows: 40 });
  try {
    await terminal.until(ready);
    await sleep(1000);
    await use(terminal, sink);
  } finally {
    terminal.kill('SIGTERM');
    sink.child.kill();
    await terminal.exited;
  }
}

async function keyToSound(where, terminal, sink, limitMs) {
  let [carried, onSound] = [Buffer.alloc(0), undefined];
  sink.child.stdout.on('data', (bytes) => {
    const all = Buffer.concat([carried, bytes]);
    const whole = all.length - (all.length % 8);
    carried = all.subarray(whole);
    onSound?.(new Float32Array(Uint8Array.from(all).buffer, 0, whole / 4));
  });
  /** The time until the tap has handed over the change, which counts its own delay against trimbin. */
  const heardMs = async (keys, isChanged) => {
    const startMs = performance.now();
    let ms;
    onSound = (samples) => {
      if (isChanged(samples)) ms ??= performance.now() - startMs;
    };
    terminal.send(keys);
    await until(() => ms, `the sound after ${JSON.stringify(keys)}`);
    await sleep(500);
    return ms;
  };
  const exceeds = (level) => (samples) => samples.some((sample) => Math.abs(sample) > level);
  const times = { play: [], seek: [], stop: [] };
  for (let round = 0; round < ROUNDS; round++) {
    times.play.push(await heardMs(' ', exceeds(0.02)));
    terminal.send(':goto 20');
    await sleep(300);
    times.seek.push(await heardMs('\r', exceeds(0.3)));
    times.stop.push(await heardMs(' ', (samples) => samples.length > 128 && !exceeds(0.02)(samples.subarray(-128))));
    terminal.send(':goto 0\r');
    await sleep(round % 4 === 1 ? REST_MS : 500);
  }
  for (const [action, all] of Object.entries(times)) {
    const detail = `median ${Math.round(median(all))} ms, first ${Math.round(all[0])} ms`;
    report(`${action} ${where}, key to sound: worst of ${ROUNDS}`, Math.max(...all), 'ms', { atMost: limitMs, detail });
  }
  report(`first play ${where}, over the median`, times.play[0] / median(times.play), 'x', { atMost: limitMs && 1.25 });
}

/** Speech over a floor of noise, so that digital silence in what is heard can only be a gap. */
function speechFile() {
  const [spoken, floor, path] = ['spoken', 'floor', 'speech'].map((name) => scratch(`${name}.wav`));
  output('espeak-ng', '-w', spoken, 'The second take was better, but a door closed in the middle of it. '.repeat(20));
  output('sox', '-n', '-r', 22050, floor, 'synth', SPEECH_SECONDS, 'pinknoise', 'gain', -40);
  output('sox', '-m', spoken, floor, '-r', RATE, '-c', 2, '-b', 24, path, 'trim', 0, SPEECH_SECONDS);
  return path;
}

async function speechWhileMoving(terminal, sink) {
  terminal.send('+++');
  await sleep(1000);
  terminal.send(' ');
  let [keys, stillMs] = [0, 0];
  for (const endMs = performance.now() + 1000 * SPEECH_SECONDS - 1000; performance.now() < endMs; await sleep(KEY_MS)) {
    terminal.send(keys++ % 120 < 60 ? 'l' : 'h');
    if (keys > 30) stillMs = Math.max(stillMs, performance.now() - terminal.lastOutputMs);
  }
  await sleep(2000);
  const all = await sink.stop();
  const heard = all.subarray(all.findIndex(Boolean), all.findLastIndex(Boolean));
  let [gaps, zeros] = [0, 0];
  for (const sample of heard) {
    zeros = sample === 0 ? zeros + 1 : 0;
    if (zeros === RATE / 1000) gaps++;
  }
  const detail = `${(heard.length / 2 / RATE).toFixed(2)} s heard, ${keys} keys`;
  report('gaps in a minute of speech on the thin link, as the cursor moves', gaps, 'gaps', { atMost: 0, detail });
  report('the longest that the screen stood still meanwhile', stillMs, 'ms');
}

// A tone that is five times as loud from 20 s on.
const tone = Float64Array.from({ length: 60 * RATE }, (_, i) => (i < 40 * RATE ? 0.1 : 0.5) * Math.sin((i >> 1) / 8));
const path = writeWav(tone, { channels: 2, rate: RATE });
const [box, pulse] = await Promise.all([startSshd(TRIMBIN), startPulse(RATE)]);
const relay = await startRelay(box.port, THIN);
const ssh = (port, file) => [...TRIMBIN, 'ssh', '-p', `${port}`, ...box.options, 'box', file];
try {
  const limitMs = 200 + THIN.roundTripMs;
  await withEditor(ssh(relay.port, path), '1 listener', (...all) => keyToSound('on the thin link', ...all, limitMs));
  await withEditor(ssh(relay.port, speechFile()), '1 listener', speechWhileMoving);
  await withEditor(ssh(box.port, path), '1 listener', (...all) => keyToSound('over SSH', ...all, 200));
  await withEditor([...TRIMBIN, path], 'Opened', (...all) => keyToSound('on this machine', ...all));
} finally {
  relay.stop();
  box.stop();
  pulse.stop();
}
