// Compressed exports beside sox, flac and ffmpeg, as whole processes.
// BENCH_MUSIC names a recording to repeat for BENCH_SECONDS. Without it, sox makes up a few plucked strings.
import { execFileSync } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import { peakMegabytes, report, scratch, sideBySide, TRIMBIN } from './support.mjs';

const SECONDS = Number(process.env.BENCH_SECONDS ?? 3600);
/** A lossy encoder is some ten times slower. */
const LOSSY_SECONDS = SECONDS / 10;
const [phrase, wav, flac] = ['phrase.wav', 'music.wav', 'music.flac'].map(scratch);
const run = (program, ...args) => execFileSync(program, args.map(String));
const edit = (path, line) => ['edit', path, '--fresh', '-e', line];

const plucked = ['synth', 4, 'pluck', 'E2', 'pluck', 'B3'];
run(
  'sox',
  process.env.BENCH_MUSIC ?? '-n',
  '-r',
  44100,
  '-c',
  2,
  '-b',
  16,
  phrase,
  ...(process.env.BENCH_MUSIC ? [] : plucked),
);
run('sox', phrase, wav, 'repeat', '-', 'trim', 0, SECONDS);
run('flac', '-s5', wav, '-o', flac);

function compare(what, out, own, [peer, ...peerArguments], limits) {
  const before = () => rmSync(out, { force: true });
  const commands = [
    [...TRIMBIN, ...own],
    ['sh', '-c', '"$@" && sync "$0"', out, peer, ...peerArguments],
  ];
  const [ownMs, peerMs] = sideBySide(commands, { runs: 3, before });
  const detail = `${Math.round(ownMs)} ms, ${peer} ${Math.round(peerMs)} ms`;
  report(`${what}: speed beside ${peer}`, peerMs / ownMs, 'x', { ...limits, detail });
  before();
}

const out = scratch('out.flac');
const cut = edit(flac, `select 10 20; cut; export ${out}`);
compare('Cut and export, FLAC to FLAC', out, cut, ['sox', flac, '-C', 5, out, 'trim', 0, '=10', '=20'], { atLeast: 1 });
compare('WAV to FLAC', out, edit(wav, `export ${out}`), ['flac', '-s5', wav, '-o', out], { atLeast: 1 });
report('WAV to FLAC: peak memory', peakMegabytes(edit(wav, `export ${out}`)), 'MB', { atMost: 200 });
report('WAV to FLAC: size beside flac -5', (100 * statSync(out).size) / statSync(flac).size - 100, '% more', {
  atMost: 1,
});

for (const [ending, bitRate] of [
  ['mp3', '192k'],
  ['ogg', '160k'],
]) {
  const lossy = scratch(`out.${ending}`);
  const own = edit(wav, `select 0 ${LOSSY_SECONDS}; export ${lossy} --selection`);
  compare(`WAV to ${ending}`, lossy, own, [
    'ffmpeg',
    '-v',
    'error',
    '-t',
    LOSSY_SECONDS,
    '-i',
    wav,
    '-b:a',
    bitRate,
    lossy,
  ]);
}
