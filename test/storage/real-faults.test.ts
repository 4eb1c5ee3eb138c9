import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { readWav, seeded } from '../support/audio.ts';
import { CLI, openEditor, run, samplesOf } from '../support/editor.ts';
import { lacks } from '../support/programs.ts';
import { RATE, studio, without } from './support.ts';

const SEED = Number(process.env.SEED ?? 2002);
const KILLS = 6;
const CUTS_PER_RUN = 150;

describe('kill -9 at a random moment', () => {
  it('loses no change that was shown, among edits and saves', async () => {
    const { take, project, samples } = studio();
    const first = await openEditor(take);
    await run(first, 'save');
    first.close();
    const random = seeded(SEED);
    let [model, steps] = [samples, 0];
    for (let kill = 0; kill < KILLS; kill++) {
      const cuts = Array.from({ length: CUTS_PER_RUN }, () => Math.floor(random() * 70_000));
      const child = spawn(process.execPath, [CLI, 'edit', project]);
      let said = '';
      child.stdout.on('data', (text) => (said += text));
      child.stdin.write(
        cuts.map((at) => `select ${at}smp ${at + 8}smp; delete${random() < 0.15 ? '; save' : ''}\n`).join(''),
      );
      await once(child.stdout, 'data');
      await sleep(random() * 200);
      child.kill('SIGKILL');
      await once(child, 'close');

      const editor = await openEditor(project);
      const [shown, kept] = [said.match(/^Deleted/gm)?.length ?? 0, editor.work.history.index - steps];
      expect(kept - shown).toBeOneOf([0, 1]);
      for (const at of cuts.slice(0, kept)) model = without(model, at / RATE, (at + 8) / RATE);
      steps += kept;
      expect([editor.work.readOnly, editor.work.warnings, samplesOf(editor)]).toEqual([false, [], model]);
      editor.close();
    }
    expect(steps).toBeGreaterThan(0);
  });
});

describe.each(['SIGKILL', 'SIGHUP'])('an editor that is ended by %s', (signal) => {
  it('is resumed by the same command, with one line that says so', async () => {
    const { take } = studio();
    const converse = async (keys, last) => {
      const child = spawn(process.execPath, [CLI, '--screen-reader', take]);
      let said = '';
      child.stdin.write(keys);
      await new Promise((resolve) => {
        child.stdout.on('data', (text) => {
          said += text;
          if (last.test(said)) resolve();
        });
      });
      child.kill(signal);
      await once(child, 'close');
      return said;
    };
    await converse(':select 1 3; delete; select 4 5\r', /Selected 1 second/);
    const said = await converse(':delete\r', /Deleted.*long/);
    expect(said).toMatch(/^Resumed unsaved work on take.wav, 1 change to undo.*Deleted 1 second, now 7 seconds long/s);
  });
});

/** A small file system of the test's own needs a mount namespace, which some containers do not allow. */
function cannotMount() {
  if (lacks('unshare', 'mount')) return true;
  const refused = spawnSync('unshare', ['-Urm', 'mount', '-t', 'tmpfs', 'tmpfs', '/mnt']).status !== 0;
  if (refused) console.warn('Skipping tests that need to mount a file system');
  return refused;
}

describe.skipIf(cannotMount())('a file system that is truly', () => {
  /** Runs shell lines with a small file system as their folder. `t` is trimbin, and `fill` leaves no room. */
  function onSmallDisk({ root, take }, lines) {
    const script = `mkdir disk; mount -t tmpfs -o size=600k tmpfs disk; cd disk; cp "$TAKE" .
      export XDG_STATE_HOME="$PWD/state"
      t() { "$NODE" "$CLI" edit "$@" 2>&1 | grep -v -e ^Selected -e Resumed; }
      fill() { cat /dev/zero >filler 2>/dev/null; }
      ${lines}`;
    const env = { ...process.env, NODE: process.execPath, CLI, TAKE: take };
    return spawnSync('unshare', ['-Urm', 'sh', '-c', script], { cwd: root, env, encoding: 'utf8' }).stdout;
  }

  it('full refuses an edit, a save and an overwrite, and the work can be saved elsewhere', async () => {
    const place = studio();
    const said = onSmallDisk(
      place,
      `t take.wav -e 'select 3 4; delete; save'; t take.trimbin -e 'select 0 1; delete'
      fill; find . -type f | sort >../before
      t take.trimbin -e 'select 2.1 2.5; delete'
      t take.trimbin -e save
      t take.trimbin -e 'export take.wav --force'
      find . -type f | sort >../after; cp take.wav ../same.wav
      t take.trimbin -e 'collect ../rescued'`,
    );
    expect(said.trim().split('\n').slice(3)).toEqual([
      expect.stringContaining('Unsaved work is kept'),
      expect.stringMatching(/^trimbin: Cannot keep the change in .*: the disk is full$/),
      'trimbin: Cannot save take.trimbin: the disk is full',
      expect.stringMatching(/^trimbin: No room: the export needs 128 kB, and .*disk has 0 bytes free/),
      expect.stringMatching(/^Collected 1 recording/),
    ]);
    const [before, after] = ['before', 'after'].map((name) => readFileSync(join(place.root, name), 'utf8'));
    expect([after, readWav(join(place.root, 'same.wav')).samples]).toEqual([before, place.samples]);
    expect(samplesOf(await openEditor(join(place.root, 'rescued.trimbin')))).toEqual(
      without(without(place.samples, 3, 4), 0, 1),
    );
  });

  it('in memory is not where a script puts its blocks, unless TMPDIR says so', () => {
    const place = studio();
    const said = onSmallDisk(
      place,
      `fill; unset TMPDIR; export TMP="$PWD"; t take.wav -e freeze; TMPDIR="$PWD" t take.wav -e freeze`,
    );
    expect(said).toMatch(/^Froze.*\n.*the disk is full\n$/);
  });

  it('read-only opens its project, and says why nothing can be written', () => {
    const place = studio();
    const said = onSmallDisk(
      place,
      `t take.wav -e 'select 3 4; delete; save' >/dev/null; mount -o remount,ro,bind "$PWD"
      t take.trimbin -e 'export ../out.wav; save'; t take.trimbin -e undo`,
    );
    expect(said).toMatch(
      /^Exported.*\n.*Cannot save take.trimbin: the file system is read-only\n.*Cannot keep the change.*read-only\n$/,
    );
  });
});
