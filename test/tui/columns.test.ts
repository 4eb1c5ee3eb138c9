import { expect, it } from 'vitest';
import { MAX } from '../../src/peaks/index.ts';
import { Budget } from '../../src/tui/canvas/column-cache.ts';
import { newCaches } from '../../src/tui/canvas/picture.ts';
import { trackColumns } from '../../src/tui/canvas/track-columns.ts';
import { seeded, writeWav } from '../support/audio.ts';
import { openEditor, run, samplesOf } from '../support/editor.ts';

it('shows each click once, where it is, at any zoom and after any cuts and trims', async () => {
  const random = seeded(7);
  const source = new Float64Array(3_000_000);
  for (let i = 1; i < 12; i++) source[250_000 * i + Math.floor(random() * 9000)] = i / 16;
  const editor = await openEditor(writeWav(source));
  const library = await editor.scanning.finish();
  for (let round = 0; round < 12; round++) {
    const clicks = [];
    samplesOf(editor).forEach((sample, frame) => {
      if (sample > 0) clicks.push([frame, sample]);
    });
    for (let zoom = 0; zoom < 8; zoom++) {
      const dotFrames = 500 + Math.floor(random() * 40_000);
      const window = {
        firstColumn: 0,
        columns: Math.ceil(editor.frames / dotFrames / 2),
        framesPerColumn: 2 * dotFrames,
      };
      const scene = { library, project: editor.project, caches: newCaches(), budget: new Budget(1e9, 1) };
      const { count, width, values } = trackColumns(scene, editor.track, window, '');
      const shown = Array.from({ length: count }, (_, dot) => [dot, values[dot * width + MAX]]).filter(
        ([, peak]) => peak > 0,
      );
      expect(shown.map(([, peak]) => peak)).toEqual(clicks.map(([, sample]) => sample));
      for (const [i, [dot]] of shown.entries())
        expect(Math.abs(clicks[i][0] / dotFrames - dot - 0.5)).toBeLessThanOrEqual(0.75);
    }
    // The edits end one frame from a click, or just take it away.
    const edge = clicks[Math.floor(random() * clicks.length)][0] + (round % 3 === 0 ? 1 : 0);
    await run(editor, `set ripple ${round % 2 ? 'on' : 'off'}; select ${edge - 3001}smp ${edge}smp; delete`);
  }
});
