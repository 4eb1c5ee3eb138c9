// Effects on channels that have been parted, slipped or joined, which must sound as they do on the plain recording.
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { noise, scratchFolder, writeWav } from '../../support/audio.ts';
import { openEditor, run, samplesOf } from '../../support/editor.ts';
import { channelOf, interleaved, nullDb } from '../../support/signal.ts';
import { editorOn, mixAfter, RATE } from './support.ts';

const STEREO = { channels: 2 };
const pair = noise(2 * 3 * RATE, 'f32', 1, 0.5);

describe.each([
  ['resample 12k', 1.5],
  ['resample 6k', 0.75],
  ['varispeed 80', 1.25],
])('%s', (effect, ratio) => {
  it('gives tones in split channels their new period', async () => {
    const tones = (frames, scale) =>
      interleaved(
        ...[20, 50].map((period) =>
          Float64Array.from({ length: frames }, (_, at) => 0.5 * Math.sin((2 * Math.PI * at) / period / scale)),
        ),
      );
    const after = await mixAfter(`split channels; select tracks all; ${effect}`, tones(RATE, 1), STEREO);
    expect(after.length).toBe(2 * RATE * ratio);
    expect(nullDb(after.subarray(1000, -1000), tones(RATE * ratio, ratio).subarray(1000, -1000))).toBeLessThan(-100);
  });

  it('sounds after a slip of one channel as on a recording that was made so', async () => {
    const [left, right] = [channelOf(pair, 2, 0), channelOf(pair, 2, 1)];
    const slipped = interleaved([...left, 0, 0, 0, 0], [0, 0, 0, 0, ...right]);
    const after = await mixAfter(`slip 4smp --channel 2; ${effect}`, pair, STEREO);
    const wanted = await mixAfter(effect, slipped, STEREO);
    expect(nullDb(after.subarray(20, -20), wanted.subarray(20, -20))).toBeLessThan(-120);
  });
});

describe.each([
  ['a slip of one channel', 'slip 4smp --channel 2'],
  ['a clip is laid over one of them', 'select 0 0.2; copy; select none; track add; goto 0.4; paste; goto 0.5; clip up'],
])('the joins of a sequence of files, after %s,', (_, edit) => {
  it.each(['lowpass 300', 'highpass 200; fourier lowpass 1k', 'resample 12k', 'varispeed 90'])(
    'leave no click under %s',
    async (effect) => {
      const folder = scratchFolder();
      for (const n of [0, 1, 2]) {
        const path = join(folder, `${n}.wav`);
        writeWav(pair.subarray(2 * n * RATE, 2 * (n + 1) * RATE), { ...STEREO, format: 'f32', path });
      }
      const editor = await openEditor(folder, { sequence: 'end to end' });
      const line = `${edit}; select none; track 1; ${effect}`;
      await run(editor, line);
      expect(nullDb(samplesOf(editor), await mixAfter(line, pair, STEREO))).toBeLessThan(-120);
    },
  );
});

describe('a mono clip that meets a stereo one', () => {
  const mono = channelOf(pair, 2, 0);
  const both = interleaved(mono, mono);

  it.each(['lowpass 300', 'compress -30', 'denoise speech', 'resample 12k', 'stretch 120', 'select 0.5 2; pitch 2'])(
    'sounds under %s as if it were stereo',
    async (effect) => {
      const editor = await editorOn(both.subarray(0, 2 * RATE), STEREO);
      const rest = [mono.subarray(RATE, 1.5 * RATE), mono.subarray(1.5 * RATE)];
      const paths = rest.map((part) => writeWav(part, { format: 'f32', rate: RATE }));
      await run(editor, `append ${paths.join(' ')}; ${effect}`);
      expect(nullDb(samplesOf(editor), await mixAfter(effect, both, STEREO))).toBeLessThan(-120);
    },
  );
});
