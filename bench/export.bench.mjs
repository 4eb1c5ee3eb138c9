// Export beside sox and cp, as whole processes that end with the file on the disk.
import { rmSync } from 'node:fs';
import { music, peakMegabytes, recording, report, scratch, sideBySide, TRIMBIN } from './support.mjs';

const SECONDS = Number(process.env.BENCH_SECONDS ?? 3600);
const out = scratch('out.wav');
const before = () => rmSync(out, { force: true });
const flushed = (...command) => ['sh', '-c', '"$@" && sync "$0"', out, ...command];
const edit = (path, line) => ['edit', path, '-e', line];

function compare(what, path, line, soxArguments, limits) {
  // What was written to make the source must not be on its way to the disk while the others are timed.
  sideBySide([['sync', path]], { runs: 1 });
  const commands = [[...TRIMBIN, ...edit(path, line)], flushed('sox', path, ...soxArguments), flushed('cp', path, out)];
  const [ownMs, soxMs, cpMs] = sideBySide(commands, { before });
  const detail = `${Math.round(ownMs)} ms, sox ${Math.round(soxMs)} ms, cp ${Math.round(cpMs)} ms`;
  report(`${what}: speed beside sox`, soxMs / ownMs, 'x', { ...limits, detail });
  report(`${what}: speed beside cp`, cpMs / ownMs, 'x', limits && { atLeast: 0.8 });
  before();
  report(`${what}: peak memory`, peakMegabytes(edit(path, line)), 'MB', { atMost: 300 });
  before();
}

const integers = music(SECONDS, 24, 'music.wav');
compare('Cut and export, s24 stereo', integers, `select 10 20; cut; export ${out}`, [out, 'trim', 0, '=10', '=20'], {
  atLeast: 1.5,
});
compare('s24 to s16 with dither', integers, `export ${out} --format s16`, ['-b', 16, out]);
const tenfold = `select all; copy; goto end; select none; ${'paste; '.repeat(9)}select 10 20; cut; export -`;
report('Cut and export at ten times the size: peak memory', peakMegabytes(edit(integers, tenfold)), 'MB', {
  atMost: 300,
});
rmSync(integers);

const floats = recording({ seconds: SECONDS, format: 'f32' });
compare('f32 to s24 with dither', floats, `export ${out} --format s24`, ['-e', 'signed', '-b', 24, out, 'dither']);
