// Repair beside ffmpeg's filters: how near each comes to the undamaged audio, and how long its whole process takes.
// BENCH_AUDIO names clean recordings to damage, with commas between. Without it, a made-up voice serves.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { wavFraming } from '../src/formats/index.ts';
import { pcmBytes, rms } from '../test/support/audio.ts';
import { added, gaussian, joined, scaled, siSdr, snr, voice, withClicks } from '../test/support/voice.ts';
import { processMs, report, scratch, TRIMBIN } from './support.mjs';

const [IN, OUT] = [scratch('in.wav'), scratch('out.wav')];
const MOST_SECONDS = 15;

function decoded(path) {
  const options = ['-v', 'error', '-i', path, '-t', `${MOST_SECONDS + 1}`, '-ac', '1', '-f', 'f64le', '-'];
  return new Float64Array(new Uint8Array(execFileSync('ffmpeg', options, { maxBuffer: 2 ** 30 })).buffer);
}

function recordingAt(path) {
  const shown = ['-v', 'error', '-show_entries', 'stream=sample_rate', '-of', 'csv=p=0', path];
  const rate = Number.parseInt(execFileSync('ffprobe', shown), 10);
  return { name: basename(path), rate, clean: decoded(path).slice(0, MOST_SECONDS * rate) };
}

function compare({ name, rate }, what, truth, damaged, line, filter, { score = snr, lateFrames = 0 } = {}) {
  const { head } = wavFraming({ sampleRate: rate, channels: 1, channelMask: 0, format: 'f32', frames: damaged.length });
  writeFileSync(IN, Buffer.concat([head, pcmBytes(damaged, 'f32')]));
  const trial = (command, late) => {
    const ms = processMs(command);
    const result = new Float64Array(truth.length);
    result.set(decoded(OUT).subarray(late, late + truth.length));
    return [score(truth, result), ms];
  };
  const [own, ownMs] = trial([...TRIMBIN, 'edit', IN, '-e', `${line}; export ${OUT} --force`], 0);
  const [peer, peerMs] = trial(
    ['ffmpeg', '-v', 'error', '-y', '-i', IN, '-af', filter, '-c:a', 'pcm_f32le', OUT],
    lateFrames,
  );
  const times = `${Math.round(ownMs)} ms against ${Math.round(peerMs)} ms`;
  const detail = `from ${score(truth, damaged).toFixed(1)} dB; ${filter} ${peer.toFixed(1)} dB; ${times}`;
  report(`${name}, ${what}`, Math.min(own, 200), 'dB', { atLeast: Number(Math.min(peer, 200).toFixed(1)), detail });
}

const recordings = process.env.BENCH_AUDIO?.split(',').map(recordingAt) ?? [
  {
    name: 'A made-up voice',
    rate: 44100,
    clean: added(voice(MOST_SECONDS, 44100), gaussian(MOST_SECONDS * 44100, 0.001)),
  },
];
for (const one of recordings) {
  const { clean, rate } = one;
  compare(one, 'five clicks a second', clean, withClicks(clean, rate / 5).damaged, 'declick', 'adeclick');
  compare(one, 'no clicks', clean, clean, 'declick', 'adeclick');
  const top = clean.map(Math.abs).sort()[Math.floor(0.97 * clean.length)];
  const clipped = clean.map((sample) => Math.max(-top, Math.min(top, sample)));
  compare(one, '3% clipped', clean, clipped, 'declip', 'adeclip');

  const led = joined(new Float64Array(rate), clean);
  const hiss = gaussian(led.length, 1);
  const under = (noise, db) => scaled(noise, (rms(clean) / rms(noise)) * 10 ** (-db / 20));
  const afftdn = (noise) => `afftdn=nf=${Math.max(-80, Math.min(-20, Math.round(20 * Math.log10(rms(noise)))))}`;
  const how = { score: siSdr, lateFrames: 2 * Math.floor(rate / 80) };
  for (const db of [10, 20]) {
    const noise = under(hiss, db);
    compare(one, `hiss at ${db} dB`, led, added(led, noise), 'select 0 1; noise sample; denoise', afftdn(noise), how);
  }
  const swell = under(
    hiss.map((sample, at) => sample * (1 + 0.8 * Math.sin((Math.PI * at) / 2 / rate))),
    5,
  );
  compare(one, 'swelling hiss at 5 dB', led, added(led, swell), 'denoise speech', afftdn(swell), how);
}
