// Writes talk.wav and music.flac, which the manual's jobs start from, into the current folder. They never vary.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const RATE = 48000;
const FRAMES = 12 * RATE;
const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
/** The start of each phrase in seconds, and the length of each of its syllables in tenths. */
const PHRASES = [
  [0.5, '3422'],
  [2.1, '32324'],
  [5.1, '2242'],
  [6.8, '4234'],
  [9.2, '23225'],
];
/** Semitones from A3, a note each half second. */
const TUNE = [0, 7, 12, 7, -4, 3, 8, 3, -2, 5, 10, 5];

let state = 1;
function random() {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
}

/** A falling pitch whose harmonics are shaped by three formants. */
function syllable(frames) {
  const [pitchHz, level] = [110 + 50 * random(), 0.05 + 0.06 * random()];
  const formants = [400, 1200, 2500].map((lowestHz) => lowestHz + 500 * random());
  const harmonics = Array.from({ length: 30 }, (_, index) =>
    formants.reduce((sum, hz, rank) => sum + 0.5 ** rank / (1 + (((index + 1) * pitchHz - hz) / 130) ** 2), 0),
  );
  return Float32Array.from({ length: frames }, (_, frame) => {
    const phase = (2 * Math.PI * pitchHz * frame * (1 - (0.06 * frame) / frames)) / RATE;
    const wave = harmonics.reduce((sum, weight, index) => sum + weight * Math.sin((index + 1) * phase), 0);
    return 1.4 * level * wave * Math.sin((Math.PI * frame) / frames) ** 0.7;
  });
}

function talk() {
  const samples = new Float32Array(FRAMES);
  for (const [startSeconds, lengths] of PHRASES) {
    let start = Math.round(startSeconds * RATE);
    for (const tenths of lengths) {
      samples.set(syllable((tenths * RATE) / 10), start);
      start += (tenths * RATE) / 10 + RATE / 50;
    }
  }
  return samples.map((sample) => sample + 0.002 * (random() - random()));
}

function music() {
  return Float32Array.from({ length: 2 * FRAMES }, (_, index) => {
    const [seconds, channel] = [(index >> 1) / RATE, index & 1];
    const [note, age] = [Math.floor(2 * seconds), seconds % 0.5];
    const sine = Math.sin(2 * Math.PI * 220 * 2 ** (TUNE[note % TUNE.length] / 12) * age);
    const shape = Math.exp(-2 * age) * Math.min(1, 200 * age, 50 * (0.5 - age));
    return (note % 2 === channel ? 0.7 : 0.5) * shape * sine * (0.6 + 0.4 * sine * sine);
  });
}

for (const [name, samples, channels] of [
  ['talk.wav', talk(), 1],
  ['music.flac', music(), 2],
]) {
  writeFileSync(`${name}.raw`, samples, { flag: 'wx' });
  try {
    const shape = ['--raw', '--rate', RATE, '--channels', channels, '--format', 'f32'];
    const script = `export ${name} --format s16 --no-dither`;
    execFileSync(process.execPath, [CLI, 'edit', `${name}.raw`, ...shape, '-e', script], { stdio: 'inherit' });
  } finally {
    rmSync(`${name}.raw`);
  }
}
