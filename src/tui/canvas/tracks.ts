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
import { drawEnvelope, drawWaveform, gainsOf } from './waveform.ts';

function drawLabels(scene: Scene, box: TrackBox): void {
  const { grid, theme, project, place, gutter } = scene;
  const track = project.tracks[box.index];
  const several = project.tracks.length > 1;
  const current = box.index === place.track && !scene.still;
  const flags = `${track.muted ? 'M' : ''}${track.soloed ? 'S' : ''}`;
  const sign = !several ? '' : current ? '▶' : place.otherTracks.includes(box.index) ? '+' : ' ';
  if (several)
    grid.write(
      0,
      box.top,
      `${sign}${box.index + 1} ${track.name}`,
      current ? theme.key : theme.text,
      gutter - 1 - flags.length,
    );
  grid.write(gutter - 1 - flags.length, box.top, flags, theme.badge);
  const [{ fromChannel }, { toChannel }] = [box.lanes[0], box.lanes[box.lanes.length - 1]];
  if (!several && toChannel - fromChannel < track.channels) grid.write(0, box.top, `${track.channels} ch`, theme.dim);
  if (box.rows === 1) return;

  for (const lane of box.lanes) {
    if (track.channels === 1 || lane.toChannel - lane.fromChannel > 1) continue;
    const here = current && track.channels > 2 && lane.fromChannel === Math.min(place.view.channel, track.channels - 1);
    const name = track.channels === 2 ? 'LR'[lane.fromChannel] : `${lane.fromChannel + 1}`;
    const solo = current && place.soloChannel === lane.fromChannel;
    grid.write(
      0,
      lane.top + (lane.rows >> 1),
      `${here ? '▶' : ' '}${name}${solo ? ' S' : ''}`,
      here || solo ? theme.key : theme.strong,
    );
  }
  const gainDb = Number((20 * Math.log10(track.gain)).toFixed(1));
  const pan = track.pan && `${track.pan < 0 ? 'L' : 'R'}${Math.round(100 * Math.abs(track.pan))}`;
  const mix = [gainDb && `${gainDb > 0 ? '+' : ''}${Math.max(-999, gainDb)}dB`, pan].filter(Boolean).join(' ');
  if (mix)
    grid.write(
      several ? 1 : 0,
      several ? box.top + 1 : box.top,
      mix.padEnd(several ? gutter - 2 : 0),
      theme.warning,
      gutter - 1 - flags.length,
    );
}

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
    drawWaveform(scene, lane, columns, gains, unheard || !isAudible(project, track));
    drawLevelScale(scene, lane);
    const editing = current && place.mode === 'envelope';
    if (editing || (track.envelope.points && lane.rows > 2)) drawEnvelope(scene, lane, track, current);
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
