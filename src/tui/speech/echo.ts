import { printable } from '../../system/index.ts';
import { graphemesOf } from '../canvas/graphemes.ts';
import { widthOf } from '../canvas/grid.ts';

/** Shows a line as it is typed, as a shell does: by the fewest characters, with the real cursor at the caret. */
export class Echo {
  private shown: string[] = [];
  /** The cursor's distance from the start of the line, in columns. */
  private at = 0;

  constructor(
    private readonly write: (text: string) => void,
    private readonly columns: () => number,
  ) {}

  get active(): boolean {
    return this.shown.length > 0;
  }

  show(before: string, after: string): void {
    const wanted = graphemesOf(printable(before + after));
    let same = 0;
    while (same < wanted.length && wanted[same] === this.shown[same]) same++;
    let text = '';
    if (same < Math.max(wanted.length, this.shown.length)) {
      const [oldWidth, newWidth] = [this.shown, wanted].map((line) => widthOf(line.join('')));
      text += this.moveTo(widthOf(wanted.slice(0, same).join('')));
      text += wanted.slice(same).join('') + ' '.repeat(Math.max(0, oldWidth - newWidth));
      this.at = Math.max(oldWidth, newWidth);
      // At the right edge the cursor lingers on the last column, until a character pushes it over.
      if (this.at % this.columns() === 0) text += ' \b';
      this.shown = wanted;
    }
    text += this.moveTo(widthOf(printable(before)));
    if (text) this.write(text);
  }

  /** Leaves the line where it is, with the cursor on its last row. Returns how many rows it may have taken. */
  end(): number {
    const [width, columns] = [widthOf(this.shown.join('')), this.columns()];
    // A reader would say any move along the row.
    if (Math.floor(width / columns) > Math.floor(this.at / columns)) this.write(this.moveTo(width));
    [this.shown, this.at] = [[], 0];
    return 1 + Math.floor(width / columns);
  }

  private moveTo(target: number): string {
    const columns = this.columns();
    const rows = Math.floor(target / columns) - Math.floor(this.at / columns);
    const across = (target % columns) - (this.at % columns);
    this.at = target;
    const upright = rows === 0 ? '' : `\x1b[${Math.abs(rows)}${rows < 0 ? 'A' : 'B'}`;
    return upright + (across > 0 ? `\x1b[${across}C` : '\b'.repeat(-across));
  }
}
