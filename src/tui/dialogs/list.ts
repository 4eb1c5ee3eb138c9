import { bestRow, matchesQuery } from '../../commands/index.ts';
import type { Row } from '../../editor/index.ts';
import { count, type List } from '../../editor/index.ts';
import type { Input } from '../input/key-decoder.ts';
import { type Dialog, type Hints, type Host, hintWords } from './dialog.ts';
import { Line } from './line.ts';

const PAGE_ROWS = 10;
const MOVES: Record<string, number | undefined> = {
  ...{ up: -1, k: -1, down: 1, j: 1, tab: 1, 'shift+tab': -1, pageup: -PAGE_ROWS, pagedown: PAGE_ROWS },
  ...{
    home: Number.NEGATIVE_INFINITY,
    g: Number.NEGATIVE_INFINITY,
    end: Number.POSITIVE_INFINITY,
    G: Number.POSITIVE_INFINITY,
  },
};

function spokenCells({ text }: Row): string {
  return text.replace(/\t+| {2,}/g, ', ');
}

/** Rows to step through, search and choose from. */
export class ListDialog implements Dialog {
  /** Present while a search is being typed. */
  search: Line | undefined;
  /** The rows that match the search, with the headings over them. */
  rows: readonly Row[];
  /** The place of the chosen row among `stops`. */
  private stop: number;
  /** The indices of the rows that are not headings. */
  private stops: number[];

  constructor(
    private readonly host: Host,
    readonly title: string,
    private readonly list: List,
  ) {
    this.rows = list.rows;
    this.stops = this.findStops();
    this.stop = Math.max(0, this.stops.indexOf(list.current ?? 0));
  }

  /** The index of the chosen row. */
  get index(): number {
    return this.stops[this.stop] ?? 0;
  }

  get position(): string {
    return this.stops.length > 0 ? `${this.stop + 1} of ${this.stops.length}` : 'no match';
  }

  get hints(): Hints {
    const choose = this.rows[this.index]?.run ? [['Enter', 'choose'] as const] : [];
    if (this.search) return [['↑↓', 'move'], ...choose, ['Esc', 'end search']];
    return [
      ['↑↓', 'move'],
      ...choose,
      ...(this.playable ? [['Space', 'hear'] as const] : []),
      ['/', 'search'],
      ['Esc', 'close'],
    ];
  }

  get announcement(): string {
    return `${this.title}; ${this.rowWords()}`;
  }

  handle(input: Input): void {
    const key = 'key' in input ? input.key : '';
    const { host, search } = this;
    const run = this.rows[this.index]?.run;
    const distance = search && key.length === 1 ? undefined : MOVES[key];
    if (distance !== undefined) {
      this.move(distance);
    } else if (key === 'enter') {
      host.close(run ? undefined : 'Closed');
      if (run) host.run(run);
    } else if (search) {
      if (key === 'escape' || key === 'ctrl+c') this.search = undefined;
      else search.edit(input);
      this.filter();
    } else if (/^(escape|q|\?|ctrl\+c)$/.test(key)) {
      host.close('Closed');
    } else if (key === '/') {
      this.search = new Line();
      host.narrate('Search');
    } else if (key === 'space' && this.playable) {
      host.run(host.editor.playback.status ? 'stop' : `select none; ${run}; play`);
    } else if (key === ':') {
      host.close();
      host.run('prompt');
    } else {
      host.narrate(hintWords(this.hints));
    }
  }

  private get playable(): boolean {
    return /^(goto|select \d|marker (goto|select))/.test(this.rows[this.index]?.run ?? '');
  }

  private findStops(): number[] {
    return this.rows.flatMap((row, index) => (row.heading ? [] : index));
  }

  private rowWords(): string {
    const [above, row] = [this.rows[this.index - 1], this.rows[this.index]];
    if (!row) return 'No match';
    return `${above?.heading ? `${above.text}. ` : ''}${spokenCells(row)}; ${this.position}`;
  }

  private move(distance: number): void {
    const stop = Math.max(0, Math.min(this.stops.length - 1, this.stop + distance));
    const edge = stop === this.stop ? `${distance < 0 ? 'Top' : 'Bottom'}, ` : '';
    this.stop = stop;
    this.host.narrate(edge + this.rowWords());
  }

  private filter(): void {
    const query = this.search?.text ?? '';
    const matching = this.list.rows.filter(({ text, heading }) => heading || matchesQuery(text, query));
    this.rows = matching.filter(
      (row, index) => !row.heading || (index + 1 < matching.length && !matching[index + 1].heading),
    );
    this.stops = this.findStops();
    this.stop = Math.max(0, this.stops.indexOf(bestRow(this.rows, query) ?? -1));
    const found = `${this.search?.text || 'All'}, ${count(this.stops.length, 'match', 'matches')}`;
    this.host.narrate(this.stops.length > 0 ? `${found}; ${spokenCells(this.rows[this.index]).split(': ')[0]}` : found);
  }
}
