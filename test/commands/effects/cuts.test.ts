// Effects over a plain cut that joins two clips, which must sound as they do over one that is welded shut.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { noise, scratchFolder, writeWav } from '../../support/audio.ts';
import { openEditor, run, samplesOf } from '../../support/editor.ts';
import { nullDb } from '../../support/signal.ts';
import { mixAfter, RATE } from './support.ts';

const samples = noise(6 * RATE, 'f32', 1, 0.5);
const EFFECTS = [
  'lowpass 300',
  'lowpass 2k; fourier highpass 1k',
  'compress -30 --release 30ms; limit -26; gain -3; highpass 200',
];

/** The mix after some commands on the same audio as three files. */
async function mixOfFiles(line) {
  const folder = scratchFolder();
  for (const n of [0, 1, 2])
    writeWav(samples.subarray(2 * n * RATE, 2 * (n + 1) * RATE), { format: 'f32', path: join(folder, `${n}.wav`) });
  const editor = await openEditor(folder, { sequence: 'end to end' });
  await run(editor, line);
  return samplesOf(editor);
}

describe.each(EFFECTS)('%s', (effects) => {
  it.each([
    'select 1.5 2.5; delete',
    'select 1 2; delete',
    'select 1.9 2.1; cut; goto 4.5; paste',
    'select 1.5 4.5; reverse',
    'select 1.5 2.5; delete; select 1.51 3.2; delete',
  ])('sounds on a sequence as on one file, after %s', async (edit) => {
    const line = `${edit}; select none; ${effects}`;
    expect(nullDb(await mixOfFiles(line), await mixAfter(line, samples))).toBeLessThan(-120);
  });

  it.each(['goto 1.5; crossfade 200ms', 'goto 1.4; slide +0.2', 'goto 1.4; slide -0.2'])(
    'leaves no trace of the cut once that is opened by %s',
    async (opening) => {
      // The second clip hides enough of its file for effects to forget the one before, and the cut is whole windows.
      const cut = 'select 1.5 3.548; delete; select none';
      const after = await mixOfFiles(`${cut}; ${effects}; ${opening}`);
      expect(nullDb(after, await mixOfFiles(`${effects}; ${cut}; ${opening}`))).toBeLessThan(-120);
    },
  );
});

it('pastes a copy of a sequence from before a resample as smoothly as one of a single file', async () => {
  const line = 'select 1smp 5; copy; resample 11025; select all; paste';
  expect(nullDb(await mixOfFiles(line), await mixAfter(line, samples))).toBeLessThan(-120);
});
