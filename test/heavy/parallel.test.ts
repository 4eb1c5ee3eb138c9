import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder, writeWav } from '../support/audio.ts';
import { CLI } from '../support/editor.ts';
import { lacks } from '../support/programs.ts';
import { SSHD, startSshd } from '../support/sshd.ts';

it.skipIf(lacks('parallel', SSHD))(
  "the manual's call of GNU parallel sweeps an archive on two machines",
  async () => {
    const boxes = [await startSshd([process.execPath, CLI]), await startSshd([process.execPath, CLI])];
    for (const box of boxes) onTestFinished(box.stop);
    const [data, cwd] = [scratchFolder(), scratchFolder()];
    const starts = [1, 2, 3, 4, 5, 6];
    for (const start of starts) {
      const samples = new Float64Array(64_000).map((_, at) =>
        Math.floor(at / 8000) === start ? 0.3 * Math.sin(2.3 * at) : 0,
      );
      writeWav(samples, { path: join(data, `owl's ${start}.wav`) });
    }
    writeFileSync(join(data, 'empty.wav'), '');
    const [call] = /^find \/data .*?calls\.jsonl$/ms.exec(
      readFileSync(new URL('../../docs/folders.md', import.meta.url), 'utf8'),
    );
    const logins = boxes.map(({ options }) => `1/ssh ${options.join(' ')} box`).join();
    const ours = call.replace('/data', data).replace('1/box1,1/box2,1/:', `'${logins}'`).replace('200', '2');
    const sweep = spawn('bash', ['-c', ours], {
      cwd,
      env: { ...process.env, PARALLEL_HOME: cwd },
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    const [counts] = await Promise.all([text(sweep.stderr), new Promise((resolve) => sweep.on('close', resolve))]);

    const lines = readFileSync(join(cwd, 'calls.jsonl'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    const found = lines
      .filter(({ error }) => !error)
      .map(({ file, data }) => [file.at(-5), data.rows.map(({ start }) => Math.round(start / 8000))]);
    expect(found.sort()).toEqual(starts.map((start) => [`${start}`, [start]]));
    expect(counts.match(/\d failed/g).sort()).toEqual(['0 failed', '0 failed', '0 failed', '1 failed']);
    for (const box of boxes) expect(box.logins()).toBeGreaterThan(0);
  },
  180_000,
);
