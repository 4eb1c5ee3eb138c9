import { frameOfColumn } from '../../editor/index.ts';
import { clipIndexAt, isAudible } from '../../project/index.ts';
import { focusScan } from '../../render/index.ts';
import { causeOf, Failure } from '../../system/index.ts';
import { drawClips } from './clip-bar.ts';
import type { Columns } from './column-cache.ts';
import { BACKGROUND, type Box, REVERSE, SPACE, type Style } from './grid.ts';
import { areaOfLanes, layOut, type TrackBox } from './layout.ts';
import { drawLevelScale } from './level-scale.ts';
import { isShown, type Scene, screenColumn, screenSpan } from './scene.ts';
import { drawKey, drawSpectrogram, type Legend } from './spectrogram.ts';
import type { Key } from './spectrogram-levels.ts';
import { trackColumns } from './track-columns.ts';
import { drawLabels } from './track-labels.ts';
import { drawEnvelope, drawWaveform, gainsOf } from './waveform.ts';
import { drawWordRow } from './word-row.ts';

function columnsOf(scene: Scene, box: TrackBox): Columns {
  const { project, window, library } = scene;
  const track = project.tracks[box.index];
  if (scene.budget.progress < 1) {
    const [from, to] = [0, window.columns].map((column) =>
      frameOfColumn(window.firstColumn + column, window.framesPerColumn),
    );
    focusScan(track, { from, to }, library);
  }
  return trackColumns(scene, track, window, `lane ${box.index}`, box.rows <= 2);
}

function drawLanes(scene: Scene, box: TrackBox, columns: Columns): void {
  const { project, place } = scene;
  const track = project.tracks[box.index];
  const gains = gainsOf(scene, track);
  const current = box.index === place.track;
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

/** Draws a track's audio and clips. Most frames change neither, and then copy them from the last. */
function drawTrack(scene: Scene, box: TrackBox, lanes: Box, key: Key | undefined): Legend | undefined {
  const { grid, theme, project, place, window, caches } = scene;
  const { view, mode } = place;
  const track = project.tracks[box.index];
  const current = box.index === place.track;
  const first = box.lanes[0];
  const inputs: unknown[] = [
    track,
    theme,
    window.firstColumn,
    window.columns,
    window.framesPerColumn,
    box.index,
    box.left,
    box.rows,
    box.lanes.length,
    first.fromChannel,
    first.toChannel,
    view.decibels,
    view.verticalZoom,
    mode,
    current,
    place.soloChannel,
    isAudible(project, track),
    current && track.envelope.points && place.cursor,
  ];
  let columns: Columns | string = '';
  let legend: Legend | undefined;
  try {
    if (view.spectrogram && box.rows > 1)
      legend = drawSpectrogram(scene, track, box.lanes, gainsOf(scene, track), `lane ${box.index}`, key);
    else {
      const found = columnsOf(scene, box);
      caches.stamps.draw(grid, 'lanes', lanes, inputs.concat([found]), () => drawLanes(scene, box, found));
      columns = found;
    }
  } catch (error) {
    if (!(error instanceof Failure) || scene.still) throw error;
    columns = causeOf(error);
    grid.write(lanes.left + 1, lanes.top + (lanes.rows >> 1), columns, theme.error);
  }
  // In a track of one row, the clips are drawn over the waveform.
  const clipInputs = inputs.concat([
    box.rows === 1 && columns,
    place.clips,
    current && clipIndexAt(track.clips, place.cursor, place.focus),
    current && mode === 'clip' && place,
  ]);
  caches.stamps.draw(grid, 'clips', { top: box.top, rows: 1 }, clipInputs, () => drawClips(scene, box));
  return legend;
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
    const { left, columns } = screenSpan(scene, start, end);
    grid.restyle({ left, top: area.top, columns, rows: area.rows }, (style) => style | theme.selected);
    return;
  }
  for (const edge of [start, end]) if (edge !== undefined) drawLine(scene, edge, area, '┊', theme.key, theme.selected);
}

/** Draws as many tracks as fit an area, with the selection, cursor and playhead over them. */
export function drawTracks(scene: Scene, area: Box): void {
  const { grid, theme, place, playhead, project } = scene;
  const keyRows = Number(place.view.spectrogram && area.rows > 3);
  const boxes = layOut(project, place, { ...area, rows: area.rows - keyRows });
  let legend: Legend | undefined;
  // The current track gets the frame's time first.
  for (const box of boxes.toSorted((a, b) => Number(b.index === place.track) - Number(a.index === place.track))) {
    const lanes = areaOfLanes(box);
    const own = drawTrack(scene, box, lanes, legend?.key);
    legend ??= own;
    drawLabels(scene, box);
    if (box.wordRow !== undefined) drawWordRow(scene, box.index, box.wordRow);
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
  if (legend && keyRows > 0) drawKey(scene, area.top + area.rows - 1, legend);
  const [above, below] = [boxes[0].index, project.tracks.length - 1 - boxes[boxes.length - 1].index];
  if (above + below > 0) grid.write(1, area.top - 1, `↑${above} ↓${below}`, theme.dim, scene.gutter);
}
