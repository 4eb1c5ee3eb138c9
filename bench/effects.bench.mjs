// Each family of effects beside its peers, as whole processes that end with a file flushed to disk.
import { rmSync } from 'node:fs';
import { createStretcher } from '../src/dsp/stretch/index.ts';
import { noise } from '../test/support/audio.ts';
import { music, peakMegabytes, report, scratch, sideBySide, TRIMBIN, timeMs } from './support.mjs';

const RATE = 48000;
const SECONDS = Number(process.env.BENCH_SECONDS ?? 300);
const OUT = scratch('out.wav');

const flushed = (...command) => ['sh', '-c', '"$@" && sync "$0"', OUT, ...command];
const PEERS = {
  sox: (path, effect) => flushed('sox', '-V1', path, OUT, ...effect.split(' ')),
  ffmpeg: (path, filter) => flushed('ffmpeg', '-v', 'error', '-i', path, '-af', filter, '-c:a', 'pcm_s24le', OUT),
  rubberband: (path, options) => flushed('rubberband', '-q', ...options.split(' '), path, OUT),
};
const editing = (path, line) => ['edit', path, '-e', `${line}; export ${OUT} --force`];

function compare(what, path, line, peers, { atLeast = 1, runs = Number(process.env.BENCH_RUNS ?? 3) } = {}) {
  const commands = Object.entries(peers).map(([name, how]) => PEERS[name](path, how));
  const before = () => rmSync(OUT, { force: true });
  const [ownMs, ...peerMs] = sideBySide([[...TRIMBIN, ...editing(path, line)], ...commands], { runs, before });
  const detail = [['trimbin', ownMs], ...Object.keys(peers).map((name, i) => [name, peerMs[i]])]
    .map(([name, ms]) => `${name} ${Math.round(ms)} ms`)
    .join(', ');
  report(what, Math.min(...peerMs) / ownMs, 'x', { atLeast, detail });
}

console.log('Speed, as times that of the fastest peer');
const long = music(SECONDS, 24, 'long.wav');
const hum = [1, 2, 3, 4, 5, 6, 7, 8].map((harmonic) => `bandreject ${50 * harmonic} 2h`).join(' ');
const FAMILIES = [
  ['Normalize', 'normalize -1', { sox: 'norm -1' }],
  ['Reverse', 'reverse', { sox: 'reverse', ffmpeg: 'areverse' }],
  [
    'Loudness under a ceiling',
    'loudnorm -14 --true-peak -3',
    { ffmpeg: 'loudnorm=I=-14:TP=-3,aformat=sample_rates=48000:channel_layouts=stereo' },
  ],
  ['Compress', 'compress', { sox: 'compand 0.01,0.15 6:-18,-18,0,-12', ffmpeg: 'acompressor' }],
  ['Limit', 'limit -20', { ffmpeg: 'alimiter=limit=0.1' }],
  ['Eight hum notches', 'dehum', { sox: hum }],
  [
    'Fourier low-pass',
    'fourier lowpass 3k',
    { sox: 'sinc -n 2047 -3k', ffmpeg: "afftfilt=real='re*lt(b,128)':imag='im*lt(b,128)':win_size=2048" },
  ],
  ['Noise reduction', 'select 0 0.2; noise sample; denoise', { ffmpeg: 'afftdn' }],
  ['Noise reduction with no sample', 'denoise speech', { ffmpeg: 'afftdn=tn=1' }],
  ['Gate', 'gate -40', { ffmpeg: 'agate=threshold=0.01' }],
  ['De-ess', 'deess', { ffmpeg: 'deesser=i=0.5' }],
  ['Declick', 'declick', { ffmpeg: 'adeclick' }],
  ['Stretch', 'stretch 125', { rubberband: '-t 1.25' }],
  ['Pitch', 'pitch 3', { rubberband: '-p 3' }],
  ['Resample', 'resample 44100', { sox: 'rate -v 44100' }],
  ['Pink noise', 'select all; generate pink 100%', { sox: 'synth pinknoise' }],
];
for (const [what, line, peers] of FAMILIES) compare(`${what}, ${SECONDS} s`, long, line, peers);

const stretcher = createStretcher({ channels: 2, sampleRate: RATE, factor: 1 / 3 });
const second = noise(2 * RATE, 'f64');
const playingMs = timeMs(() => {
  for (let i = 0; i < 3 * 20; i++) stretcher.push(second);
});
report('One core, for stereo playback at three times the speed', playingMs / 200, '%', { atMost: 10 });

// The shorter is long enough for an export to start its second thread.
const lengths = [Math.max(90, 0.3 * SECONDS), Math.max(360, 3 * SECONDS)];
const paths = lengths.map((seconds) => music(seconds, 24, `${seconds}.wav`));
console.log(`Peak memory on ${lengths[1]} s, and as times that on ${lengths[0]} s`);
for (const [what, line] of [['High-pass', 'highpass 80'], ...FAMILIES]) {
  const [little, much] = paths.map((path) => peakMegabytes(editing(path, line)));
  report(what, much, 'MB', { atMost: 200 });
  report('', much / little, 'x', { atMost: 1.5 });
}
