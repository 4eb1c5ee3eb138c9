import { frameOfColumn } from '../../commands/index.ts';
import { focusScan, isAudible } from '../../project/index.ts';
import { causeOf, Failure } from '../../system/index.ts';
import { drawClips } from './clip-bar.ts';
import { BACKGROUND, type Box, REVERSE, SPACE, type Style } from './grid.ts';
import { layOut, type TrackBox } from './layout.ts';
import { drawLevelScale } from './level-scale.ts';
import { isShown, type Scene, screenColumn, screenSpan } from './scene.ts';
import { drawSpectrogram } from './spectrogram.ts';
import { trackColumns } from './track-columns.ts';
import { drawLabels } from './track-labels.ts';
import { drawEnvelope, drawWaveform, gainsOf } from './waveform.ts';

function drawAudio(scene: Scene, box: TrackBox): void {
  const { project, place, window, library } = scene;
  const track = project.tracks[box.index];
  const gains = gainsOf(scene, track);
  const current = box.index === place.track;
  if (place.view.spectrogram && box.rows > 1) {
    drawSpectrogram(scene, track, box.lanes, gains, `lane ${box.index}`);
    return;
  }
  if (scene.budget.progress < 1) {
    const [from, to] = [0, window.columns].map((column) =>
      frameOfColumn(window.firstColumn + column, window.framesPerColumn),
    );
    focusScan(track, { from, to }, library);
  }
  const columns = trackColumns(scene, track, window, `lane ${box.index}`);
  for (const lane of box.lanes) {
    const unheard =
      current &&
      place.soloChannel !== undefined &&
      (place.soloChannel < lane.fromChannel || place.soloChannel >= lane.toChannel);
    // A cell holds one or the other, and in a low lane the curve would hide all of a quiet waveform.
    const editing = current && place.mode === 'envelope';
    const shown = editing || (track.envelope.points && lane.rows > 2);
    const behind = !editing && lane.rows < 7;
    if (shown && behind) drawEnvelope(scene, lane, track, current);
    drawWaveform(scene, lane, columns, gains, unheard || !isAudible(project, track));
    drawLevelScale(scene, lane);
    if (shown && !behind) drawEnvelope(scene, lane, track, current);
  }
}

/** Draws an upright line, behind the waveform where there is one. Without colour, that part is turned over. */
function drawLine(
  scene: Scene,
  frame: number,
  { top, rows }: Box,
  character: string,
  line: Style,
  ground: Style,
): void {
  const { grid } = scene;
  const column = screenColumn(scene, frame);
  for (let row = top; row < top + rows && isShown(scene, column); row++) {
    const at = row * grid.columns + column;
    const style = grid.styles[at];
    if (grid.codes[at] === SPACE || scene.place.view.spectrogram)
      grid.put(column, row, character.charCodeAt(0), line | (style & (BACKGROUND | REVERSE)));
    else grid.styles[at] = (style & ~BACKGROUND) ^ ground;
  }
}

function drawSelection(scene: Scene, area: Box): void {
  const { grid, theme, place } = scene;
  const { start, end } = place.selection;
  if (start !== undefined && end !== undefined && !place.view.spectrogram) {
    grid.restyle({ ...area, ...screenSpan(scene, start, end) }, (style) => style | theme.selected);
    return;
  }
  for (const edge of [start, end]) if (edge !== undefined) drawLine(scene, edge, area, '┊', theme.key, theme.selected);
}

/** Draws as many tracks as fit an area, with the selection, cursor and playhead over them. */
export function drawTracks(scene: Scene, area: Box): void {
  const { grid, theme, place, playhead, project } = scene;
  const boxes = layOut(project, place, area);
  // The current track gets the frame's time first.
  for (const box of boxes.toSorted((a, b) => Number(b.index === place.track) - Number(a.index === place.track))) {
    const lanes = box.rows > 1 ? { ...box, top: box.top + 1, rows: box.rows - 1 } : box;
    try {
      drawAudio(scene, box);
    } catch (error) {
      if (!(error instanceof Failure) || scene.still) throw error;
      grid.write(lanes.left + 1, lanes.top + (lanes.rows >> 1), causeOf(error), theme.error);
    }
    drawClips(scene, box);
    drawLabels(scene, box);
    if (scene.still) continue;
    const selected = box.index === place.track || place.otherTracks.includes(box.index);
    if (selected) drawSelection(scene, lanes);
    drawLine(
      scene,
      place.cursor,
      lanes,
      selected ? '│' : '┊',
      selected ? theme.cursor : theme.faint,
      selected ? theme.cursorGround : 0,
    );
    if (playhead !== undefined) drawLine(scene, playhead, lanes, '┃', theme.playhead, theme.playheadGround);
  }
  const [above, below] = [boxes[0].index, project.tracks.length - 1 - boxes[boxes.length - 1].index];
  if (above + below > 0) grid.write(1, area.top - 1, `↑${above} ↓${below}`, theme.dim, scene.gutter);
}
