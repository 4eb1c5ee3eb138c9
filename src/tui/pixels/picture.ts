import { channelsText, clockText, type Editor, hertzText, Spectra } from '../../editor/index.ts';
import { GLYPH, Raster } from '../../formats/images/index.ts';
import { type Range, touching } from '../../project/index.ts';
import { Failure, printable } from '../../system/index.ts';
import { Budget } from '../canvas/column-cache.ts';
import { newCaches } from '../canvas/picture.ts';
import { type Key, keyOf, spectrogramColumns } from '../canvas/spectrogram-levels.ts';
import { ticksOf } from '../canvas/ticks.ts';
import { drawSpectrogramLanes, drawWaveformLanes, type PixelLane, type PixelScene } from './lanes.ts';
import { FIRST_SHADE, Ink, paletteOf } from './palette.ts';

const LINE = GLYPH.height + 3;
const MARGIN = { left: 56, right: 14, key: 72, top: 2 * LINE + 10, bottom: 2 * LINE + 10 };
const [LANE_GAP, LEAST_LANE] = [6, 4];
const KEY_WIDTH = 12;

export const SMALLEST_PICTURE = { width: 200, height: 100 } as const;

export interface PixelRequest {
  readonly range: Range;
  readonly width: number;
  readonly height: number;
  /** How many the display can show at once. */
  readonly colours: number;
}

function xOf({ left, window }: PixelScene, frame: number): number {
  return left + Math.floor(frame / window.framesPerColumn - window.firstColumn + 1e-6);
}

/** A lane for each channel of each track. Several tracks each have a line above for their name. */
function lanesOf({ project: { tracks } }: Editor, height: number): PixelLane[][] {
  const count = tracks.reduce((sum, { channels }) => sum + channels, 0);
  const heading = tracks.length > 1 ? LINE : 0;
  const spare = MARGIN.top + MARGIN.bottom + heading * (tracks.length - 1) - LANE_GAP;
  const pitch = Math.floor((height - spare) / count);
  if (pitch < LEAST_LANE + LANE_GAP)
    throw new Failure(`${count} channels need a height of ${spare + count * (LEAST_LANE + LANE_GAP)} pixels or more`);
  let next = MARGIN.top;
  return tracks.map(({ channels }) => {
    const top = next;
    next += channels * pitch + heading;
    return Array.from({ length: channels }, (_, at) => ({
      top: top + at * pitch,
      height: pitch - LANE_GAP,
      fromChannel: at,
      toChannel: at + 1,
    }));
  });
}

function drawTitle({ raster, left, window, project, place }: PixelScene, title: string, { from, to }: Range): void {
  const { sampleRate, tracks } = project;
  const decimals = to - from < 600 * sampleRate ? 3 : 0;
  const facts = [
    hertzText(sampleRate),
    channelsText(tracks[0].channels),
    `${clockText(from / sampleRate, decimals)} to ${clockText(to / sampleRate, decimals)}`,
  ];
  const right = left + window.columns;
  const text = facts.slice(tracks.length > 1 ? 2 : 0).join(', ');
  const textLeft = right - text.length * GLYPH.width;
  const hasRoom = textLeft > left + Math.min(title.length + 2, 24) * GLYPH.width;
  raster.write(left, 6, printable(title), Ink.text, hasRoom ? textLeft - 2 * GLYPH.width : right);
  if (hasRoom) raster.write(textLeft, 6, text, Ink.text);
  const unit = place.view.spectrogram ? 'Hz' : place.view.decibels ? 'dB' : '';
  raster.write(left - 7 - unit.length * GLYPH.width, MARGIN.top - LINE - 2, unit, Ink.text);
}

function drawTimes(scene: PixelScene, top: number): void {
  const { raster } = scene;
  for (const { frame, label, date = '' } of ticksOf(scene, GLYPH.width)) {
    const x = xOf(scene, frame);
    raster.fill(x, top, 1, 5, Ink.text);
    for (const [line, text] of [label, date].entries()) {
      const textLeft = x - Math.floor((text.length * GLYPH.width) / 2);
      if (textLeft + text.length * GLYPH.width <= raster.width)
        raster.write(textLeft, top + 7 + line * (GLYPH.height + 1), text, Ink.text);
    }
  }
}

/** Each has a flag above the lanes and a dotted line at its edges, which hides little of what it marks. */
function drawMarkers(scene: PixelScene, range: Range, bottom: number): void {
  const { raster, left, window, project } = scene;
  const right = left + window.columns;
  const markers = touching(project.markers, range.from - 1, range.to + 1).map(([marker]) => marker);
  let textEnd = 0;
  for (const [index, { position, frames, name }] of markers.entries()) {
    const [from, to] = [position, position + frames].map((frame) =>
      Math.max(left - 1, Math.min(right, xOf(scene, frame))),
    );
    raster.fill(from, MARGIN.top - 4, to - from + 1, 3, Ink.marker);
    raster.fill(from, MARGIN.top - (from < textEnd ? 6 : LINE), 1, from < textEnd ? 5 : LINE - 1, Ink.marker);
    for (const x of new Set([from, to]))
      for (let y = MARGIN.top; y < bottom; y += 8) raster.fill(x, y, 1, 2, Ink.marker);
    const next = markers.find((other, at) => at > index && xOf(scene, other.position) > from + 6 * GLYPH.width);
    if (from >= textEnd)
      textEnd = raster.write(
        from + 3,
        MARGIN.top - LINE - 2,
        printable(name),
        Ink.marker,
        next ? xOf(scene, next.position) - 2 : right,
      );
  }
}

function drawKey({ raster, left, window, place }: PixelScene, { floorDb, rangeDb }: Key, bottom: number): void {
  const [x, height, shades] = [left + window.columns + 12, bottom - MARGIN.top, raster.palette.length - FIRST_SHADE];
  for (let y = 0; y < height; y++)
    raster.fill(x, bottom - 1 - y, KEY_WIDTH, 1, FIRST_SHADE + Math.floor((y * shades) / height));
  raster.frame(x - 1, MARGIN.top - 1, KEY_WIDTH + 2, height + 2, Ink.text);
  raster.write(x, MARGIN.top - LINE - 4, 'dBFS', Ink.text);
  raster.write(x, bottom + 8, place.view.byMean ? 'mean' : 'max', Ink.text);
  const step = [1, 2, 5, 10, 20, 50].find((decibels) => (decibels * height) / rangeDb >= 2 * LINE) ?? 100;
  for (let level = Math.ceil(floorDb / step) * step; level <= floorDb + rangeDb; level += step) {
    const y = bottom - 1 - Math.round(((level - floorDb) / rangeDb) * (height - 1));
    raster.fill(x + KEY_WIDTH + 1, y, 3, 1, Ink.text);
    raster.write(x + KEY_WIDTH + 7, y - 6, `${level + 0}`, Ink.text);
  }
}

/** Returns what finishes the picture, which is not worth doing while a spectrogram is provisional. */
export function measurePixels(editor: Editor, { range, width, height, colours }: PixelRequest): () => Raster {
  const { project, place } = editor;
  const { spectrogram } = place.view;
  const raster = new Raster(width, height, paletteOf(colours).slice(0, spectrogram ? undefined : FIRST_SHADE));
  const { left } = MARGIN;
  const columns = width - left - (spectrogram ? MARGIN.key : MARGIN.right);
  const framesPerColumn = (range.to - range.from) / columns;
  const window = { firstColumn: range.from / framesPerColumn, columns, framesPerColumn };
  const sources = { library: editor.scanning.library, spectra: editor.service(Spectra) };
  const scene: PixelScene = {
    raster,
    left,
    project,
    place,
    window,
    ...sources,
    still: true,
    caches: newCaches(),
    budget: new Budget(Number.POSITIVE_INFINITY, 1),
  };
  const lanes = lanesOf(editor, height);
  const levels = spectrogram
    ? project.tracks.map((track, at) => spectrogramColumns(scene, track, lanes[at], lanes[at][0].height, `${at}`))
    : [];

  return () => {
    const key = keyOf(place.view, levels);
    const last = lanes.flat().at(-1) as PixelLane;
    const bottom = last.top + last.height;
    for (const [at, track] of project.tracks.entries()) {
      if (spectrogram) drawSpectrogramLanes(scene, track, lanes[at], levels[at], key);
      else drawWaveformLanes(scene, track, lanes[at]);
      if (at > 0) raster.write(left, lanes[at][0].top - LINE, printable(track.name), Ink.text, left + columns);
      for (const lane of lanes[at]) {
        raster.frame(left - 1, lane.top - 1, columns + 2, lane.height + 2, Ink.text);
        const name = track.channels === 2 ? 'LR'[lane.fromChannel] : `${lane.fromChannel + 1}`;
        if (track.channels > 1 && lane.height >= GLYPH.height - LANE_GAP)
          raster.write(3, lane.top + (lane.height >> 1) - 6, name, Ink.text);
      }
    }
    drawTitle(
      scene,
      project.tracks.length > 1 && !editor.work.projectPath ? project.tracks[0].name : editor.work.title,
      range,
    );
    drawTimes(scene, bottom + 1);
    drawMarkers(scene, range, bottom);
    if (spectrogram) drawKey(scene, key, bottom);
    return raster;
  };
}
