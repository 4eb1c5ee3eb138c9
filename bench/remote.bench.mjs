// From a key pressed in `trimbin ssh` to the change in what a sound server plays, through a real sshd on loopback.
import { setTimeout as sleep } from 'node:timers/promises';
import { writeWav } from '../test/support/audio.ts';
import { ramp, runsOf, startPulse, until } from '../test/support/sound.ts';
import { startSshd } from '../test/support/sshd.ts';
import { startTerminal } from '../test/support/terminal.ts';
import { median, report, TRIMBIN } from './support.mjs';

const RATE = 48000;
const ROUNDS = 8;
/** Longer than a sound device is kept open with nothing to play. */
const REST_MS = 4000;

async function measure(where, command, pulse, ready) {
  const sink = await pulse.tap();
  const terminal = startTerminal(command, { env: pulse.env, columns: 160 });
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
  const times = { play: [], seek: [], stop: [] };
  try {
    await terminal.until(ready);
    await sleep(1000);
    for (let round = 0; round < ROUNDS; round++) {
      times.play.push(await heardMs(' ', (samples) => samples.some(Boolean)));
      terminal.send(':goto 20');
      await sleep(300);
      times.seek.push(await heardMs('\r', (samples) => runsOf(samples, 1, 20).some(([from]) => from >= 20 * RATE)));
      times.stop.push(await heardMs(' ', (samples) => samples.length > 16 && !samples.subarray(-16).some(Boolean)));
      terminal.send(':goto 0\r');
      await sleep(round % 4 === 1 ? REST_MS : 300);
    }
    terminal.send('q');
    await terminal.exited;
  } finally {
    terminal.kill();
    sink.child.kill();
  }
  for (const [action, all] of Object.entries(times)) {
    const detail = `median ${Math.round(median(all))} ms, first ${Math.round(all[0])} ms`;
    const limit = where === 'over SSH' ? { atMost: 300 } : {};
    report(`${action} ${where}, key to sound: worst of ${ROUNDS}`, Math.max(...all), 'ms', { ...limit, detail });
  }
}

const path = writeWav(ramp(30 * RATE), { channels: 2, rate: RATE });
const [box, pulse] = await Promise.all([startSshd(TRIMBIN), startPulse(RATE)]);
try {
  await measure('over SSH', [...TRIMBIN, 'ssh', ...box.options, 'box', path], pulse, '1 listener');
  await measure('on this machine', [...TRIMBIN, path], pulse, 'Opened');
} finally {
  box.stop();
  pulse.stop();
}
