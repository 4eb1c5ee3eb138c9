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

/** The statements that go to a place, or select one. */
const GOES_TO_PLACE = /^(goto |select words |(select|marker|clip|marker select) \d)/;

function cellWords({ text }: Row): string {
  return text.trim().replace(/\s*\t\s*| {2,}/g, ', ');
}

/** Rows to step through, search and choose from. */
export class ListDialog implements Dialog {
  /** Present while a search is being typed. */
  search: Line | undefined;
  /** The rows that match the search, with the headings over them. */
  rows: readonly Row[] = [];
  /** The place of the chosen row among `stops`. */
  private stop = 0;
  /** The indices of the rows that are not headings. */
  private stops: number[] = [];
  /** The row that Space last played. */
  private played: Row | undefined;

  constructor(
    private readonly host: Host,
    public title: string,
    private list: List,
  ) {
    this.show(list.rows, list.current);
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
      ...(this.list.whole ? [['?', 'all'] as const] : []),
      ...(this.host.editor.words.spoken ? [['right', 'details'] as const] : []),
      ...choose,
      ...(this.playable ? [['Space', 'hear'] as const] : []),
      ['/', 'search'],
      ['Esc', 'close'],
    ];
  }

  get announcement(): string {
    const title = this.list.spoken ?? this.title;
    // A title that counts the rows has said what the position would.
    return `${title}. ${this.rowWords(!title.includes(`${this.stops.length} `))}`;
  }

  handle(input: Input): void {
    const key = 'key' in input ? input.key : '';
    const { host, search } = this;
    const row: Row | undefined = this.rows[this.index];
    const distance = search && key.length === 1 ? undefined : MOVES[key];
    if (distance !== undefined) {
      this.move(distance);
    } else if (key === 'enter') {
      host.close(row?.run ? undefined : 'Closed');
      if (row?.run) host.run(row.run);
    } else if (search) {
      if (key === 'escape' || key === 'ctrl+c') this.search = undefined;
      else search.edit(input);
      this.filter();
    } else if (key === '?' && this.list.whole) {
      this.widen();
      host.narrate(this.announcement);
    } else if (/^(escape|q|\?|ctrl\+c)$/.test(key)) {
      host.close('Closed');
    } else if (key === '/') {
      this.widen();
      this.search = new Line();
      host.narrate('Search');
    } else if (key === 'space' && this.playable) {
      const stops = host.editor.playback.status !== undefined && row === this.played;
      this.played = row;
      if (stops) host.run('stop');
      else host.playPlace(row.run as string);
    } else if (/^(right|l)$/.test(key) && row) {
      host.narrate(cellWords(row));
    } else if (/^(left|h)$/.test(key)) {
      host.narrate(this.title);
    } else if (key === ':') {
      host.close();
      host.run('prompt');
    } else {
      host.narrate(hintWords(this.hints, host));
    }
  }

  private get playable(): boolean {
    return GOES_TO_PLACE.test(this.rows[this.index]?.run ?? '');
  }

  private show(rows: readonly Row[], current = 0): void {
    this.rows = rows;
    this.stops = rows.map((_, index) => index).filter((index) => !rows[index].heading);
    this.stop = Math.max(0, this.stops.indexOf(current));
  }

  /** Goes from a first page to the whole list. */
  private widen(): void {
    const { whole } = this.list;
    if (!whole) return;
    [this.title, this.list] = [whole.title, whole];
    this.show(whole.rows);
  }

  /** Under headings, those tell the place, and no number does. */
  private rowWords(numbered = true): string {
    const [above, row] = [this.rows[this.index - 1], this.rows[this.index]];
    if (!row) return 'No match';
    const position = numbered && this.stops.length === this.rows.length ? `, ${this.position}` : '';
    // A row that starts with its own number would give its place twice.
    const words = row.spoken ?? cellWords(row).replace(new RegExp(`^${this.stop + 1}, `), '');
    return `${above?.heading ? `${above.text}. ` : ''}${words}${position}`;
  }

  private move(distance: number): void {
    const stop = Math.max(0, Math.min(this.stops.length - 1, this.stop + distance));
    const edge = stop === this.stop ? `${distance < 0 ? 'Top' : 'Bottom'}, ` : '';
    this.stop = stop;
    this.host.narrate(edge + this.rowWords(!edge));
  }

  private filter(): void {
    const query = this.search?.text ?? '';
    const matching = this.list.rows.filter(({ text, heading }) => heading || matchesQuery(text, query));
    const rows = matching.filter(
      (row, index) => !row.heading || (index + 1 < matching.length && !matching[index + 1].heading),
    );
    this.show(rows, bestRow(rows, query));
    const row: Row | undefined = rows[this.index];
    const found = `${query || 'All'}, ${count(this.stops.length, 'match', 'matches')}`;
    this.host.narrate(row ? `${found}. ${row.spoken ?? cellWords(row)}` : found);
  }
}
