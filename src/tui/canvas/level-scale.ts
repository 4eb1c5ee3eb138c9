import type { View } from '../../editor/index.ts';
import type { Box } from './grid.ts';
import type { Scene } from './scene.ts';

/** How far down the decibel scale reaches from the top of a lane. */
const RANGE_DB = 60;

/** How far from the centre line a sample is drawn, from -1 to 1 unless it is off the lane. */
export function heightOf(sample: number, { decibels, verticalZoom }: Pick<View, 'decibels' | 'verticalZoom'>): number {
  const level = sample * verticalZoom;
  return decibels ? Math.sign(level) * Math.max(0, 1 + (20 * Math.log10(Math.abs(level))) / RANGE_DB) : level;
}

export function levelLabel(height: number, { decibels, verticalZoom }: View): string {
  if (decibels) return `${Math.round((Math.abs(height) - 1) * RANGE_DB - 20 * Math.log10(verticalZoom)) + 0}`;
  const level = height / verticalZoom;
  if (level === 0 || Math.abs(level) >= 0.01)
    return `${Number(level.toPrecision(2))}`.replace(/^(-?)0(?=\.\d{3})/, '$1');
  return level.toExponential(0);
}

/** Writes levels in the gutter beside a lane. */
export function drawLevelScale({ grid, theme, place: { view }, gutter }: Scene, { top, rows }: Box): void {
  const heights = rows >= 7 ? [1, 0.5, 0, -0.5, -1] : rows >= 3 ? [1, 0, -1] : [];
  for (const height of heights) {
    const row = top + Math.min(rows - 1, Math.floor(((1 - height) / 2) * rows));
    const label = view.decibels && height === 0 ? 'dB' : levelLabel(height, view);
    grid.write(gutter - 1 - label.length, row, label, theme.dim);
  }
}
