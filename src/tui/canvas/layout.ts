import type { Place } from '../../commands/index.ts';
import type { Project, Track } from '../../project/index.ts';
import type { Box } from './grid.ts';
import type { Lane } from './waveform.ts';

/** The rows of one track. If there is more than one, the first is a bar with its clips. */
export interface TrackBox extends Box {
  readonly index: number;
  readonly lanes: readonly Lane[];
}

/** However many channels a track has, it weighs no more than this many against the other tracks. */
const HEAVIEST_CHANNELS = 8;

/** The width of the labels at the left. Only several tracks need their names there. */
export function gutterOf({ tracks }: Project, columns: number): number {
  return tracks.length > 1 ? Math.max(10, Math.min(22, Math.floor(columns / 6) + 2)) : 8;
}

/** The first of `shown` things out of `all`, so that `current` is among them. It goes by pages, to redraw seldom. */
function pageStart(current: number, shown: number, all: number): number {
  return Math.min(all - shown, Math.floor(current / shown) * shown);
}

function lanesOf({ channels }: Track, box: Box, channel: number): Lane[] {
  const area = box.rows > 1 ? { ...box, top: box.top + 1, rows: box.rows - 1 } : box;
  if (box.rows === 1 || (channels <= 2 && area.rows < 2 * channels))
    return [{ ...area, fromChannel: 0, toChannel: channels }];
  const shown = Math.min(channels, area.rows);
  const first = pageStart(Math.min(Math.floor(channel), channels - 1), shown, channels);
  const pitch = Math.floor(area.rows / shown);
  // With an odd number of rows, silence lies within a row and not between two. The spare one parts the lanes.
  const rows = pitch > 4 && pitch % 2 === 0 ? pitch - 1 : pitch;
  return Array.from({ length: shown }, (_, i) => ({
    ...area,
    top: area.top + i * pitch,
    rows,
    fromChannel: first + i,
    toChannel: first + i + 1,
  }));
}

/** Shares the rows of an area among the tracks. Each has at least one; if they do not all fit, they scroll. */
export function layOut({ tracks }: Project, { track: current, view }: Place, area: Box): TrackBox[] {
  const shown = Math.min(tracks.length, area.rows);
  const first = pageStart(current, shown, tracks.length);
  const indices = Array.from({ length: shown }, (_, i) => first + i);
  const weightOf = (index: number): number =>
    view.folded.includes(index) ? 0 : Math.min(HEAVIEST_CHANNELS, tracks[index].channels);
  const allWeight = indices.reduce((total, index) => total + weightOf(index), 0);
  const spare = area.rows - shown;
  const heights = indices.map((index) => {
    const extra = Math.floor((spare * weightOf(index)) / Math.max(1, allWeight));
    // A bar of clips over a lane of one row says little more than the one row alone.
    return extra < 2 ? 1 : 1 + extra;
  });
  const left = area.rows - heights.reduce((total, rows) => total + rows, 0);
  // Where tracks are squeezed, the current one gets what is left. Otherwise none changes its size as the user moves.
  if (heights[current - first] === 1 && weightOf(current) > 0) heights[current - first] += left;
  let top = area.top;
  return indices.map((index, i) => {
    const box = { ...area, top, rows: heights[i] };
    top += box.rows;
    return { ...box, index, lanes: lanesOf(tracks[index], box, index === current ? view.channel : 0) };
  });
}
