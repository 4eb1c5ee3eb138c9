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

/** Remembers the columns of pictures, and works out those that are missing within a budget of time. */
export class ColumnCache<Value> {
  private readonly ids = new WeakMap<object, number>();
  private readonly sheets = new Map<string, Map<number, Column<Value>>>();
  private readonly shown = new Map<string, (Column<Value> | undefined)[]>();
  private lastId = 0;
  /** It grows while a column keeps running out of time, so that even the slowest is finished. */
  private graceMs = 0;

  constructor(private readonly mostSheets: number = MOST_SHEETS) {}

  columns(request: ColumnRequest<Value>, budget: Budget): (Column<Value> | undefined)[] {
    const { first, count, slot } = request;
    const sheet = this.sheetOf(request);
    const columns = Array.from({ length: count }, (_, i) => sheet.get(first + i));
    // Columns that are missing come before those that the scan may have improved.
    for (const improving of [false, true]) {
      for (const [start, step] of PASSES) {
        for (let i = start; i < count; i += step) {
          const old = columns[i];
          const stale = old?.quality === Quality.Sampled && old.progress < budget.progress;
          if (improving ? !stale : old !== undefined) continue;
          const column = this.work(request, first + i, budget);
          if (column) sheet.set(first + i, column);
          columns[i] = column ?? old;
        }
      }
    }
    const before = this.shown.get(slot);
    const drawn = columns.map(
      (column, i) => column ?? before?.[i] ?? columns[i & ~1] ?? columns[i & ~3] ?? columns[i & ~7],
    );
    this.shown.set(slot, drawn);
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
