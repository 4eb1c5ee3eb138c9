import { Quality } from '../../peaks/index.ts';

export interface Column<Value> {
  readonly value: Value;
  readonly quality: Quality;
  /** How far the scan had come when it was worked out. */
  readonly progress: number;
}

/** How much of a frame's time is left for working out columns, and whether that was enough. */
export class Budget {
  /** Set when there is more to work out, so that another frame is due. */
  unfinished = false;

  constructor(
    public leftMs: number,
    /** The share of the scan that is done. */
    readonly progress: number,
    /** A frame that answers a key leaves it to the next to improve on what was drawn from samples. */
    readonly improves: boolean = true,
  ) {}
}

export interface ColumnRequest<Value> {
  /** What is drawn. Columns are kept for as long as this object lives and is recent. */
  readonly subject: object;
  /** Everything else that a column depends on, such as the zoom. */
  readonly scale: string;
  /** The place on the screen. What was last drawn there stands in for what is not ready, so nothing flickers. */
  readonly slot: string;
  readonly first: number;
  readonly count: number;
  compute(index: number, deadlineMs: number): [Value, Quality];
}

/** What was last drawn in a slot. */
interface Shown<Value> {
  readonly sheet: Map<number, Column<Value>>;
  readonly first: number;
  readonly drawn: (Column<Value> | undefined)[];
  /** How far the scan may get before any column is worth working out again. Below 0 if some are missing. */
  readonly goodUntil: number;
}

/** How many subjects at a scale are kept. History keeps every subject alive, so they must be let go by count. */
const MOST_SHEETS = 192;
const MOST_SCREENS = 4;
/** Coarse before fine, so that a slow disk fills in the whole width evenly. */
const PASSES = [
  [0, 8],
  [4, 8],
  [2, 4],
  [1, 2],
];

function goodUntil(column: Column<unknown> | undefined): number {
  if (!column) return -1;
  return column.quality === Quality.Sampled ? column.progress : 1;
}

/** Remembers the columns of pictures, and works out those that are missing within a budget of time. */
export class ColumnCache<Value> {
  private readonly ids = new WeakMap<object, number>();
  private readonly sheets = new Map<string, Map<number, Column<Value>>>();
  private readonly shown = new Map<string, Shown<Value>>();
  private lastId = 0;
  /** It grows while a column keeps running out of time, so that even the slowest is finished. */
  private graceMs = 0;

  constructor(private readonly mostSheets: number = MOST_SHEETS) {}

  /** While nothing in it changes, it returns the same array. */
  columns(request: ColumnRequest<Value>, budget: Budget): (Column<Value> | undefined)[] {
    const { first, count, slot } = request;
    const sheet = this.sheetOf(request);
    const before = this.shown.get(slot);
    if (before?.drawn.length === count) {
      const same = before.sheet === sheet && before.first === first;
      if (same && before.goodUntil >= budget.progress) return before.drawn;
      const waits = budget.unfinished || budget.leftMs <= 0 || (before.goodUntil >= 0 && !budget.improves);
      if (same ? waits : sheet.size === 0 && budget.unfinished) {
        budget.unfinished = true;
        return before.drawn;
      }
    }
    const columns = new Array<Column<Value> | undefined>(count);
    for (let i = 0; i < count; i++) columns[i] = sheet.get(first + i);
    // Columns that are missing come before those that the scan may have improved.
    for (const improving of budget.improves ? [false, true] : [false]) {
      for (const [start, step] of PASSES) {
        for (let i = start; i < count; i += step) {
          const old = columns[i];
          if (improving ? goodUntil(old) >= budget.progress : old !== undefined) continue;
          const column = this.work(request, first + i, budget);
          if (column) sheet.set(first + i, column);
          columns[i] = column ?? old;
        }
      }
    }
    const drawn = columns.map(
      (column, i) => column ?? before?.drawn[i] ?? columns[i & ~1] ?? columns[i & ~3] ?? columns[i & ~7],
    );
    const good = columns.reduce((least, column) => Math.min(least, goodUntil(column)), 1);
    if (good < budget.progress) budget.unfinished = true;
    this.shown.set(slot, { sheet, first, drawn, goodUntil: good });
    return drawn;
  }

  private work({ compute }: ColumnRequest<Value>, index: number, budget: Budget): Column<Value> | undefined {
    if (!budget.unfinished && budget.leftMs > 0) {
      const startMs = performance.now();
      const [value, quality] = compute(index, startMs + budget.leftMs + this.graceMs);
      budget.leftMs -= performance.now() - startMs;
      this.graceMs = quality > Quality.Sampled ? Math.min(200, 2 * this.graceMs + 1) : 0;
      if (quality <= Quality.Sampled) return { value, quality, progress: budget.progress };
    }
    budget.unfinished = true;
    return undefined;
  }

  private sheetOf({ subject, scale, count }: ColumnRequest<Value>): Map<number, Column<Value>> {
    if (!this.ids.has(subject)) this.ids.set(subject, ++this.lastId);
    const key = `${this.ids.get(subject)} ${scale}`;
    const sheet = this.sheets.get(key) ?? new Map<number, Column<Value>>();
    this.sheets.delete(key);
    this.sheets.set(key, sheet);
    if (this.sheets.size > this.mostSheets) this.sheets.delete(this.sheets.keys().next().value as string);
    if (sheet.size > MOST_SCREENS * count) sheet.clear();
    return sheet;
  }
}
