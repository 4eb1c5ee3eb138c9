// Records what this checkout does, as the fixture that test/release holds every later version to.
// Run it on the commit that is released, with a name for the fixture: node scripts/record-release.mjs release-2
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import './prepare.mjs';

const [name] = process.argv.slice(2);
if (!/^release-\d+$/.test(name ?? '')) throw new Error('Give the fixture a name, such as release-2');
const [cli, fixture, folder] = [resolve('dist/cli.js'), resolve('test/fixtures', name), join(tmpdir(), name)];

const outfile = resolve('.bench/release.mjs');
const contents = "export * from './test/release/surface.ts'; export * from './test/release/scripts.ts';";
await build({
  stdin: { contents, resolveDir: '.' },
  outfile,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
});
const { surface, fieldsOf, EFFECTS, SCRIPTS, JSON_CALLS } = await import(pathToFileURL(outfile));

mkdirSync(folder);
process.chdir(folder);
const env = { PATH: process.env.PATH, HOME: join(folder, 'home'), XDG_STATE_HOME: join(folder, 'home'), TERM: 'dumb' };
const run = (program, args) => execFileSync(program, args, { env, encoding: 'utf8', stdio: 'pipe' });
const trimbin = (args) => run(process.execPath, [cli, ...args]);
const sox = (line) => run('sox', ['-R', ...line.split(' ')]);
const exporting = (path) => `select none; export ${path} --format f32`;

// Two notes with a pause between them, over hiss and a DC offset.
sox('-r 8000 -n -b 16 notes.wav synth 0.4 sawtooth 220-260 fade q 0.01 0.4 0.35 pad 0 0.3 repeat 1 trim 0 1 vol 0.6');
sox('-r 8000 -n -b 16 hiss.wav synth 1 whitenoise vol 0.01 dcshift 0.005');
sox('-m -v 1 notes.wav -v 1 hiss.wav bare.wav');
const tags = ['title=Voice', 'description=A take', 'time_reference=288000000', 'origination_date=2020-01-02'];
run('ffmpeg', [
  '-i',
  'bare.wav',
  '-write_bext',
  '1',
  '-bitexact',
  ...tags.flatMap((tag) => ['-metadata', tag]),
  'tagged.wav',
]);
trimbin(['edit', 'tagged.wav', '-e', 'goto 0.7; marker add Second; export voice.wav']);
sox('-r 8000 -c 2 -n -b 24 room.wav synth 0.4 pinknoise sine 100-3000 vol 0.3');
sox('-r 11025 -n -b 16 fast.wav synth 0.3 sine 300-3000 vol 0.2');
for (const ending of ['flac', 'mp3', 'ogg']) run('ffmpeg', ['-i', 'bare.wav', '-bitexact', `voice.${ending}`]);
for (const scrap of ['notes', 'hiss', 'bare', 'tagged']) rmSync(`${scrap}.wav`);

mkdirSync('results');
for (const [key, { files, script }] of Object.entries(SCRIPTS)) {
  trimbin(['edit', ...files, '-e', `${script}; ${exporting(`results/${key}.wav`)}`]);
}

// Each effect on a track of its own, so that the mix holds them all.
const { resample: _, ...others } = EFFECTS;
const onTracks = Object.values(others).map((script) => `select none; goto 0; import voice.flac; ${script}`);
const everyEffect = ['import voice.mp3', 'import voice.ogg', ...onTracks, 'select none'].join('; ');
trimbin(['edit', 'voice.flac', '-e', `${everyEffect}; ${exporting('results/project.wav')}; save song.trimbin`]);
trimbin(['edit', 'song.trimbin', '-e', `track 1; highpass 200; ${exporting('results/work-on-project.wav')}`]);
// Only the editor keeps work on a recording. Its prompt takes a line after a colon.
const typed = ['import voice.mp3', 'track 1', ...Object.values(EFFECTS), exporting('results/work-on-recording.wav')];
const editor = spawn(process.execPath, [cli, 'voice.flac'], {
  env,
  stdio: ['pipe', 'ignore', 'inherit'],
  timeout: 120_000,
});
const closed = once(editor, 'close');
await sleep(2000);
editor.stdin.write(`:${typed.join('; select none; ')}\r`);
while (!existsSync('results/work-on-recording.wav') && editor.exitCode === null) await sleep(100);
editor.stdin.end('q');
await closed;
renameSync('home/trimbin/work', 'work');
rmSync('home', { recursive: true });

const fields = Object.entries(JSON_CALLS).flatMap(([key, args]) => fieldsOf(JSON.parse(trimbin(args)), `json ${key}`));
writeFileSync('surface.txt', `${[...(await surface()), ...fields].join('\n')}\n`);
writeFileSync('release.json', `${JSON.stringify({ folder, scripts: SCRIPTS, jsonCalls: JSON_CALLS }, null, 2)}\n`);
for (const entry of readdirSync('.')) if (entry !== 'home') cpSync(entry, join(fixture, entry), { recursive: true });
rmSync(folder, { recursive: true });
