// The round times that a ruler is labelled with.
import { clockOriginOf, DAY_SECONDS, dateText, firstDayOf } from '../../analysis/index.ts';
import { clockText, frameOfColumn } from '../../editor/index.ts';
import type { Scene } from './scene.ts';

const TICK_SECONDS = [
  ...[1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1].flatMap((unit) => [unit, 2 * unit, 5 * unit]),
  ...[1, 60].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((count) => count * unit)),
  ...[1, 2, 3, 6, 12, 24, 48, 120, 240, 480, 1200, 2400, 24000].map((hours) => hours * 3600),
];

/** The fewest characters between two labels. */
const LABEL_GAP = 4;

export interface Tick {
  readonly frame: number;
  readonly label: string;
  /** Present on the first tick of each day, where the label is a time of day. */
  readonly date?: string;
}

/** Hours, minutes and seconds on a clock, as 14:03:00. */
export function timeOfDayText(seconds: number, decimals: number): string {
  const rounded = Number(seconds.toFixed(decimals));
  const inDay = ((rounded % DAY_SECONDS) + DAY_SECONDS) % DAY_SECONDS;
  return clockText(100 * 3600 + inDay, decimals).slice(1);
}

/** As many as there is room for, where a character takes up `characterColumns` of the window's columns. */
export function ticksOf(
  { project, place, window }: Pick<Scene, 'project' | 'place' | 'window'>,
  characterColumns = 1,
): Tick[] {
  const { sampleRate } = project;
  const origin = place.view.timeOfDay ? clockOriginOf(project) : undefined;
  const firstDay = origin === undefined ? undefined : firstDayOf(project);
  const dateOf = (seconds: number): string => {
    const days = Math.floor(seconds / DAY_SECONDS);
    return firstDay === undefined ? `day ${days + 1}` : dateText(firstDay + days);
  };
  const secondsAt = (column: number): number =>
    (frameOfColumn(window.firstColumn + column, window.framesPerColumn) + (origin ?? 0)) / sampleRate;
  const labelOf = (seconds: number, step: number): string => {
    const decimals = Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));
    if (origin === undefined) return clockText(seconds, decimals);
    return step >= DAY_SECONDS ? dateOf(seconds) : timeOfDayText(seconds, decimals);
  };
  const end = secondsAt(window.columns);
  const fits = (step: number): boolean => {
    const spare = (step * sampleRate) / window.framesPerColumn / characterColumns - LABEL_GAP;
    return spare > 0 && spare >= labelOf(end, step).length;
  };
  const step = TICK_SECONDS.find(fits) ?? (TICK_SECONDS.at(-1) as number);
  const ticks: Tick[] = [];
  for (let tick = Math.ceil(secondsAt(0) / step - 1e-6); tick * step < end; tick++) {
    const seconds = tick * step;
    const isDated =
      firstDay !== undefined &&
      step < DAY_SECONDS &&
      (ticks.length === 0 || dateOf(seconds) !== dateOf(seconds - step));
    const frame = Number((seconds * sampleRate).toPrecision(15)) - (origin ?? 0);
    ticks.push({ frame, label: labelOf(seconds, step), date: isDated ? dateOf(seconds) : undefined });
  }
  return ticks;
}
