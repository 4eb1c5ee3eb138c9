import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { Spectra } from '../../src/editor/index.ts';
import { Failure } from '../../src/system/index.ts';
import { Budget } from '../../src/tui/canvas/column-cache.ts';
import { Grid } from '../../src/tui/canvas/grid.ts';
import { gutterOf } from '../../src/tui/canvas/layout.ts';
import { drawPicture, newCaches } from '../../src/tui/canvas/picture.ts';
import { themeFor } from '../../src/tui/canvas/theme.ts';
import { encodeLines } from '../../src/tui/screen/encode.ts';
import { noise, seeded, writeWav } from '../support/audio.ts';
import { openEditor, run } from '../support/editor.ts';
import { monkey } from '../support/monkey.ts';

const LOOKS = [
  ...[
    'track next',
    'track previous',
    'track mute',
    'track solo',
    'fold',
    'zoom in',
    'zoom out',
    'zoom taller',
    'scale',
  ],
  ...['spectrogram off', 'spectrogram off'],
  ...['mode clip', 'mode envelope', 'mode normal', 'envelope add', 'envelope next', 'clip select', 'handle next'],
  ...['channel solo', 'channel next', 'set theme light', 'set theme dark', 'move right 9', 'import other.wav'],
];

it('a frame that reuses the last is the same as one drawn afresh, after any command', async () => {
  const path = writeWav(noise(2 * 40_000, 's16', 1, 0.5), { channels: 2 });
  writeWav(noise(3 * 9000, 's16', 2, 0.3), { channels: 3, path: join(dirname(path), 'other.wav') });
  process.chdir(dirname(path));
  const editor = await openEditor(path);
  await run(editor, 'set colours 256; set output none');
  const random = seeded(5);
  const next = monkey(random);
  const picture = (caches, rows) => {
    const { project, place, settings, scanning } = editor;
    const [grid, gutter] = [new Grid(60, rows), gutterOf(project, 60)];
    editor.columns = 59 - gutter;
    const scene = {
      grid,
      project,
      place,
      gutter,
      caches,
      window: editor.window,
      library: scanning.library,
      spectra: editor.service(Spectra),
    };
    drawPicture({ ...scene, theme: themeFor(settings), budget: new Budget(1e9, 1) }, 0, rows);
    return encodeLines(grid, true);
  };
  const kept = [7, 24].map((rows) => [newCaches(), rows]);
  for (let step = 0; step < 400; step++) {
    const chosen = random() < 0.6 ? LOOKS[Math.floor(random() * LOOKS.length)] : next(editor);
    const line = editor.frames > 200_000 || editor.frames === 0 || editor.project.tracks.length > 5 ? 'undo' : chosen;
    const outcome = await run(editor, line).catch((error) => void expect(error).toBeInstanceOf(Failure));
    outcome?.finished?.catch(() => {});
    await editor.scanning.finish();
    for (const [caches, rows] of kept) expect(picture(caches, rows), line).toBe(picture(newCaches(), rows));
  }
});
