import { Failure } from '../../system/index.ts';
import { ColumnCache } from './column-cache.ts';
import { drawOverview } from './overview.ts';
import { drawRuler, drawRulerMarks } from './ruler.ts';
import type { Caches, Scene } from './scene.ts';
import { Stamps } from './stamps.ts';
import { drawTracks } from './tracks.ts';
import { drawTranscript, transcriptRows } from './transcript-page.ts';

export function newCaches(): Caches {
  return { peaks: new ColumnCache(), spectra: new ColumnCache(), stamps: new Stamps(), page: { lines: [] } };
}

/** Draws the overview, the ruler, the tracks and in words mode the text. A still picture has no overview. */
export function drawPicture(scene: Scene, top: number, allRows: number): void {
  const textRows = scene.place.mode === 'words' && !scene.still ? transcriptRows(allRows) : 0;
  const rows = allRows - textRows;
  if (textRows > 0) drawTranscript(scene, top + rows, textRows);
  if (rows === 0) return;
  const overviewRows = scene.still || rows < 10 ? 0 : rows < 32 ? 1 : 2;
  const rulerTop = top + overviewRows;
  const { grid, theme, project, place, window, gutter } = scene;
  const clock = place.view.timeOfDay ? project : project.sampleRate;
  const inputs = [theme, gutter, window.firstColumn, window.columns, window.framesPerColumn, clock];
  scene.caches.stamps.draw(grid, 'ruler', { top: rulerTop, rows: 2 }, inputs, () => drawRuler(scene, rulerTop));
  drawRulerMarks(scene, rulerTop + 1);
  drawTracks(scene, {
    left: scene.gutter,
    top: rulerTop + 2,
    columns: scene.window.columns,
    rows: rows - overviewRows - 2,
  });
  try {
    if (overviewRows > 0) drawOverview(scene, top, overviewRows);
  } catch (error) {
    // A source that cannot be read is named in its own track.
    if (!(error instanceof Failure)) throw error;
  }
}
