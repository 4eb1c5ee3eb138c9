// Prints one picture, for `trimbin view`.

import type { Editor } from '../editor/index.ts';
import { preferences, Spectra } from '../editor/index.ts';
import type { Range } from '../project/index.ts';
import { toAscii } from './canvas/ascii.ts';
import { Budget } from './canvas/column-cache.ts';
import { Grid } from './canvas/grid.ts';
import { gutterOf } from './canvas/layout.ts';
import { drawPicture, newCaches } from './canvas/picture.ts';
import { themeFor } from './canvas/theme.ts';
import { encodeLines } from './screen/encode.ts';

export interface StillRequest {
  readonly range: Range;
  readonly columns: number;
  readonly rows: number;
  /** Without it, there are no escape sequences at all. */
  readonly styled: boolean;
}

/** A range of an editor's project, as lines to print. */
export function printPicture(editor: Editor, { range, columns, rows, styled }: StillRequest): string {
  if (!styled) editor.settings.set(preferences.colours, 'none');
  const theme = themeFor(editor.settings);
  const { project, place } = editor;
  const grid = new Grid(columns, rows);
  const gutter = gutterOf(project, columns);
  const framesPerColumn = (range.to - range.from) / (columns - gutter);
  const window = { firstColumn: range.from / framesPerColumn, columns: columns - gutter, framesPerColumn };
  const budget = new Budget(Number.POSITIVE_INFINITY, 1);
  const { library } = editor.scanning;
  drawPicture(
    {
      grid,
      theme,
      project,
      place,
      window,
      gutter,
      still: true,
      library,
      spectra: editor.service(Spectra),
      caches: newCaches(),
      budget,
    },
    0,
    rows,
  );
  if (theme.ascii) toAscii(grid);
  return encodeLines(grid, styled);
}
