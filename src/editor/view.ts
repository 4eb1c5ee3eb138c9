/** What part of the project is shown, and how. */
export interface View {
  /** The frame at the left edge. */
  readonly from: number;
  /** At 0, whatever fits the whole project. */
  readonly framesPerColumn: number;
  /** How many times the waveform is enlarged upwards. */
  readonly verticalZoom: number;
  readonly decibels: boolean;
  readonly spectrogram: boolean;
  readonly logFrequency: boolean;
  /** Whether a column of the spectrogram shows its mean power, and not its maximum. */
  readonly byMean: boolean;
  /** How far below full scale its floor lies, and how far above that its top. With `fitsLevels` they follow the picture. */
  readonly belowFullDb: number;
  readonly rangeDb: number;
  readonly fitsLevels: boolean;
  /** The band that it is zoomed to, unless both are 0. */
  readonly lowHz: number;
  readonly highHz: number;
  /** The frequency that is read out at the cursor. At 0, the strongest. */
  readonly readoutHz: number;
  readonly timeOfDay: boolean;
  /** The channel of the current track that is kept in sight, from 0. */
  readonly channel: number;
  /** The tracks that are drawn as one thin lane. */
  readonly folded: readonly number[];
}

export const FIRST_VIEW: View = {
  from: 0,
  framesPerColumn: 0,
  verticalZoom: 1,
  decibels: false,
  spectrogram: false,
  logFrequency: true,
  byMean: false,
  belowFullDb: 100,
  rangeDb: 90,
  fitsLevels: false,
  lowHz: 0,
  highHz: 0,
  readoutHz: 0,
  timeOfDay: false,
  channel: 0,
  folded: [],
};

/** A view laid onto a screen. Column n of the project starts at frame n × `framesPerColumn`, wherever the view is. */
export interface Window {
  readonly firstColumn: number;
  readonly columns: number;
  readonly framesPerColumn: number;
}

/** Four columns for each sample. */
const CLOSEST_ZOOM = 0.25;

/** The zooms that the keys step through: powers of two in frames, and from a millisecond on, round times. */
export function zoomLadder(sampleRate: number): number[] {
  const ladder: number[] = [];
  for (let frames = CLOSEST_ZOOM; frames < Math.max(2, sampleRate / 1400); frames *= 2) ladder.push(frames);
  const seconds = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200];
  for (let hours = 1; hours < 1e7; hours *= 2) seconds.push(hours * 3600);
  const rounded = seconds.map((length) => length * sampleRate);
  return [...ladder, ...rounded.filter((frames) => frames > (ladder.at(-1) as number))];
}

/** The zoom at which `frames` frames, and a cursor after them, just fit. A column is a time of two digits. */
export function fittingZoom(frames: number, columns: number, sampleRate: number): number {
  const least = Math.max(frames / Math.max(1, columns - 1), CLOSEST_ZOOM);
  if (least < 1) return 2 ** Math.ceil(Math.log2(least));
  if (least < sampleRate / 1000) return Math.ceil(least);
  const unit = 10 ** (Math.floor(Math.log10(least / sampleRate)) - 1) * sampleRate;
  return Number((Math.ceil(least / unit) * unit).toPrecision(12));
}

export function columnOf(frame: number, framesPerColumn: number): number {
  const column = Math.floor(frame / framesPerColumn);
  return frameOfColumn(column + 1, framesPerColumn) <= frame && framesPerColumn >= 1 ? column + 1 : column;
}

/** The first frame of a column. */
export function frameOfColumn(column: number, framesPerColumn: number): number {
  return Math.round(column * framesPerColumn);
}

export function windowOf(view: View, frames: number, columns: number, sampleRate: number): Window {
  const whole = fittingZoom(frames || 10 * sampleRate, columns, sampleRate);
  const framesPerColumn = Math.max(CLOSEST_ZOOM, view.framesPerColumn || whole);
  const lastStart = Math.max(0, columnOf(frames, framesPerColumn) - Math.floor(columns / 8));
  const firstColumn = view.framesPerColumn ? Math.min(lastStart, columnOf(view.from, framesPerColumn)) : 0;
  return { firstColumn, columns, framesPerColumn };
}

/** The view with `frame` at a share of its width. */
export function placing(view: View, { columns, framesPerColumn }: Window, frame: number, share: number): View {
  const firstColumn = Math.max(0, columnOf(frame, framesPerColumn) - Math.round(share * (columns - 1)));
  return { ...view, from: Math.ceil(firstColumn * framesPerColumn) };
}

/** The view, moved if `frame` is outside it. It moves by a long way at a time, since each move redraws everything. */
export function showing(view: View, window: Window, frame: number, share = 0.5): View {
  const column = columnOf(frame, window.framesPerColumn) - window.firstColumn;
  return column >= 0 && column < window.columns ? view : placing(view, window, frame, share);
}
