// All that one picture is drawn from.

import type { Spectra } from '../../editor/index.ts';
import { columnOf, type Place, type Window } from '../../editor/index.ts';
import type { PeakLibrary } from '../../peaks/index.ts';
import type { Project, TrackWord } from '../../project/index.ts';
import type { Budget, ColumnCache } from './column-cache.ts';
import type { Grid } from './grid.ts';
import type { Stamps } from './stamps.ts';
import type { Theme } from './theme.ts';

/** The lines that words mode shows, and what they were laid out from. `first` is set on one that starts its sentence. */
export interface TextPage {
  lines: readonly { readonly words: TrackWord[]; readonly first: boolean }[];
  project?: Project;
  shape?: string;
}

/** What is kept from one frame to the next. */
export interface Caches {
  readonly peaks: ColumnCache;
  readonly spectra: ColumnCache;
  readonly stamps: Stamps;
  readonly page: TextPage;
}

/** Everything that one picture is drawn from, and onto. */
export interface Scene {
  readonly grid: Grid;
  readonly theme: Theme;
  readonly project: Project;
  readonly place: Place;
  readonly window: Window;
  /** The width of the labels to the left of the waveform. */
  readonly gutter: number;
  readonly playhead?: number;
  /** A printed picture has no cursor, and no current track. */
  readonly still?: boolean;
  readonly library: PeakLibrary;
  readonly spectra: Spectra;
  readonly caches: Caches;
  readonly budget: Budget;
}

/** The column of the grid that a frame is in. It may lie outside the picture. */
export function screenColumn({ window, gutter }: Scene, frame: number): number {
  const { firstColumn, framesPerColumn } = window;
  // Only a printed picture starts within a column.
  if (!Number.isInteger(firstColumn)) return gutter + Math.floor(frame / framesPerColumn - firstColumn + 1e-6);
  return gutter + columnOf(frame, framesPerColumn) - firstColumn;
}

/** The columns of the grid that show any of a range. There may be none. */
export function screenSpan(scene: Scene, from: number, to: number): { left: number; columns: number } {
  const left = Math.max(scene.gutter, screenColumn(scene, from));
  const last = Math.max(screenColumn(scene, to - 1), screenColumn(scene, to) - 1);
  return { left, columns: Math.max(0, Math.min(scene.gutter + scene.window.columns, last + 1) - left) };
}

export function isShown({ gutter, window }: Scene, column: number): boolean {
  return column >= gutter && column < gutter + window.columns;
}
