import type { Place } from '../../editor/index.ts';
import type { Project, Track } from '../../project/index.ts';
import { hasWords } from '../../project/index.ts';
import type { Box } from './grid.ts';
import type { Lane } from './waveform.ts';

/** The rows of one track. If there is more than one, the first is a bar with its clips. */
export interface TrackBox extends Box {
  readonly index: number;
  readonly lanes: readonly Lane[];
  /** The row below the box, if the track has words and room for them. */
  readonly wordRow?: number;
}

/** However many channels a track has, it weighs no more than this many against the other tracks. */
const HEAVIEST_CHANNELS = 8;
/** A bar and a waveform with both of its sides. */
const OPEN_ROWS = 3;
/** A bar and a waveform with a level scale, in which an envelope can be read. */
const WORKING_ROWS = 4;
const SPECTROGRAM_ROWS = 5;

/** The width of the labels at the left. Only several tracks need their names there. */
export function gutterOf({ tracks }: Project, columns: number): number {
  return tracks.length > 1 ? Math.max(10, Math.min(22, Math.floor(columns / 6) + 2)) : 8;
}

/** The first of `shown` things out of `all`, so that `current` is among them. It goes by pages, to redraw seldom. */
function pageStart(current: number, shown: number, all: number): number {
  return Math.min(all - shown, Math.floor(current / shown) * shown);
}

/** What the user looks at in a track. */
interface Look {
  readonly channel: number;
  /** Whether that channel is heard alone, and so is shown alone if there are more than two. */
  readonly alone: boolean;
  readonly spectrogram: boolean;
}

/** The rows of a track below its bar. */
export function areaOfLanes({ left, top, columns, rows }: Box): Box {
  return rows > 1 ? { left, top: top + 1, columns, rows: rows - 1 } : { left, top, columns, rows };
}

function lanesOf({ channels }: Track, box: Box, { channel, alone, spectrogram }: Look): Lane[] {
  const area = areaOfLanes(box);
  const { left, top, columns } = area;
  if (box.rows === 1 || (channels <= 2 && area.rows < 2 * channels))
    return [{ left, top, columns, rows: area.rows, fromChannel: 0, toChannel: channels }];
  const fitting = spectrogram && channels > 2 ? Math.max(1, Math.floor(area.rows / SPECTROGRAM_ROWS)) : area.rows;
  const shown = alone && channels > 2 ? 1 : Math.min(channels, fitting);
  const first = pageStart(Math.min(Math.floor(channel), channels - 1), shown, channels);
  const pitch = Math.floor(area.rows / shown);
  // With an odd number of rows, silence lies within a row and not between two. The spare one parts the lanes.
  const rows = pitch > 4 && pitch % 2 === 0 ? pitch - 1 : pitch;
  return Array.from({ length: shown }, (_, i) => ({
    left,
    top: top + i * pitch,
    columns,
    rows,
    fromChannel: first + i,
    toChannel: first + i + 1,
  }));
}

/** Gives each track a bar and two rows, and the rest by its channels. What rounding leaves goes to like tracks alike. */
function roomyHeights(weights: readonly number[], rows: number): number[] {
  const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);
  const least = weights.map((weight) => (weight > 0 ? OPEN_ROWS : 1));
  const [spare, allWeight] = [rows - sum(least), Math.max(1, sum(weights))];
  let heights = weights.map((weight, i) => least[i] + Math.floor((spare * weight) / allWeight));
  for (const weight of new Set(weights.filter(Boolean))) {
    const taller = heights.map((height, i) => height + Number(weights[i] === weight));
    if (sum(taller) <= rows) heights = taller;
  }
  return heights;
}

/** Gives the other tracks one row, or that and a bar if there is room, and the current one all that is left. */
function squeezedHeights(weights: readonly number[], rows: number, current: number): number[] {
  const open = weights.filter((weight, i) => weight > 0 && i !== current).length;
  const barred = weights.length - 1 + open + WORKING_ROWS <= rows;
  const left = rows - (weights.length - 1) - (barred ? open : 0);
  return weights.map((weight, i) => (weight === 0 ? 1 : i === current ? left : barred ? 2 : 1));
}

/** Shares the rows of an area among the tracks. Each has at least one; if they do not all fit, they scroll. */
export function layOut({ tracks }: Project, { track: current, view, mode, soloChannel }: Place, area: Box): TrackBox[] {
  // The current track keeps its bar of clips. It takes more where that hides no further track, or for close work.
  const allFit = tracks.length < area.rows && (mode === 'normal' || mode === 'track');
  const reserved = view.folded.includes(current) ? 0 : allFit ? 1 : WORKING_ROWS - 1;
  const shown = Math.min(tracks.length, Math.max(1, area.rows - reserved));
  const first = pageStart(current, shown, tracks.length);
  const weights = tracks
    .slice(first, first + shown)
    .map(({ channels }, i) => (view.folded.includes(first + i) ? 0 : Math.min(HEAVIEST_CHANNELS, channels)));
  const roomy = shown + (OPEN_ROWS - 1) * weights.filter(Boolean).length <= area.rows;
  const heights = roomy ? roomyHeights(weights, area.rows) : squeezedHeights(weights, area.rows, current - first);
  const { left, columns } = area;
  let { top } = area;
  return heights.map((rows, i) => {
    const index = first + i;
    const worded = rows > WORKING_ROWS - 1 && hasWords(tracks[index].clips);
    const box = { left, top, columns, rows: rows - Number(worded) };
    const wordRow = worded ? top + rows - 1 : undefined;
    top += rows;
    const alone = index === current && soloChannel !== undefined;
    const channel = index === current ? (soloChannel ?? view.channel) : 0;
    const lanes = lanesOf(tracks[index], box, { channel, alone, spectrogram: view.spectrogram });
    return { left, top: box.top, columns, rows: box.rows, index, lanes, wordRow };
  });
}
