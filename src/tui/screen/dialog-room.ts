// How the rows above the open dialogs are shared between the picture and a dialog's graph.
import { drawCurve, drawPlot } from '../canvas/graph.ts';
import type { Grid } from '../canvas/grid.ts';
import type { Theme } from '../canvas/theme.ts';
import { CurveDialog } from '../dialogs/curve.ts';
import type { Dialog } from '../dialogs/dialog.ts';
import { FormDialog } from '../dialogs/form.ts';
import { PlotView } from '../dialogs/notices.ts';
import { Prompt } from '../dialogs/prompt.ts';
import { TextEntry } from '../dialogs/text-entry.ts';

const GRAPH_ROWS = 16;
const FEWEST_GRAPH_ROWS = 7;
const FEWEST_PICTURE_ROWS = 8;

export interface DialogRoom {
  /** What is left for the picture, if it must shrink. */
  readonly pictureRows?: number;
  /** Draws the graph, if there is one, so that it ends above a row. */
  drawGraph(grid: Grid, theme: Theme, bottom: number): void;
}

export function roomFor(dialogs: readonly Dialog[], freeRows: number): DialogRoom {
  const curve = dialogs.find((dialog) => dialog instanceof CurveDialog);
  const plot = dialogs.find((dialog) => dialog instanceof FormDialog || dialog instanceof PlotView)?.plot;
  const wantedRows = Math.min(
    GRAPH_ROWS,
    Math.max(Math.min(FEWEST_GRAPH_ROWS, freeRows), freeRows - FEWEST_PICTURE_ROWS),
  );
  const rows = curve || plot ? wantedRows : 0;
  // The prompt's suggestions and a long message cover the picture, so that it does not jump with each key.
  const shrinks = dialogs.some((dialog) => !(dialog instanceof TextEntry || dialog instanceof Prompt));
  return {
    pictureRows: shrinks ? freeRows - rows : undefined,
    drawGraph(grid, theme, bottom) {
      const box = { left: 0, top: bottom - rows, columns: grid.columns, rows };
      if (rows < 4) return;
      if (curve) drawCurve(grid, theme, box, curve);
      else if (plot) drawPlot(grid, theme, box, plot);
    },
  };
}
