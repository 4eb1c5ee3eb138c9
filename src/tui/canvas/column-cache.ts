// Keeps the columns of pictures from one frame to the next, and works out the missing ones within a budget of time.
import { Quality } from '../../peaks/index.ts';

/** A screenful of columns. The arrays are only lent, until the next request for the same slot. */
export interface Columns {
  readonly count: number;
  /** How many numbers each column has in `values`. */
  readonly width: number;
  readonly values: Float32Array;
  /** A column that is `Missing` has nothing to show. */
  readonly qualities: Uint8Array;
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

export interface ColumnRequest {
  /** What is drawn. */
  readonly subject: object;
  /** Everything else that a column depends on, such as the zoom. */
  readonly scale: string;
  /** The place on the screen. What was last drawn there stands in for what is not ready, so nothing flickers. */
  readonly slot: string;
  readonly first: number;
  readonly count: number;
  readonly width: number;
  /** Writes all the numbers of one column, unless its quality is worse than `Sampled`. */
  compute(column: Float64Array, index: number, deadlineMs: number): Quality;
}

/** A slot keeps this many screenfuls, for an undo or a zoom back. The arrays of the oldest serve the next. */
const SHEETS_PER_SLOT = 3;
/** Coarse before fine, so that a slow disk fills in the whole width evenly. */
const PASS_STARTS = [0, 4, 2, 1];
const PASS_STEPS = [8, 8, 4, 2];
const NEVER = -1;
const COLD_GRACE_MS = 30;

/** The columns of one subject at one scale. */
class Sheet {
  subject: object | undefined;
  scale = '';
  first = 0;
  /** It is replaced whenever what it holds changes. */
  columns: Columns;
  /** For each column, how far the scan may get before it is worth working out again. NEVER if it only stands in. */
  readonly goodUntil: Float64Array;
  allGoodUntil = NEVER;

  constructor(count: number, width: number) {
    this.columns = { count, width, values: new Float32Array(count * width), qualities: new Uint8Array(count) };
    this.goodUntil = new Float64Array(count);
  }

  holds({ subject, scale, first, count }: ColumnRequest): boolean {
    const shift = first - this.first;
    return subject === this.subject && scale === this.scale && Number.isInteger(shift) && Math.abs(shift) < count;
  }

  reset({ subject, scale, first }: ColumnRequest): void {
    this.subject = subject;
    this.scale = scale;
    this.first = first;
    this.goodUntil.fill(NEVER);
    this.columns.qualities.fill(Quality.Missing);
  }

  /** The columns that come into view keep what was in their places. */
  scrollTo(first: number): void {
    const { count, width, values, qualities } = this.columns;
    const from = Math.max(0, first - this.first);
    const to = Math.max(0, this.first - first);
    if (from === to) return;
    values.copyWithin(to * width, from * width);
    qualities.copyWithin(to, from);
    this.goodUntil.copyWithin(to, from);
    this.goodUntil.fill(NEVER, 0, to).fill(NEVER, count - from);
    this.first = first;
  }

  /** Fills the places that are not worked out, from what was shown there or else from a coarser pass. */
  standIn(shown: Columns | undefined): void {
    const { columns, goodUntil } = this;
    const { count, width, values, qualities } = columns;
    for (let i = 0; i < count; i++) {
      if (goodUntil[i] !== NEVER) continue;
      const source = shown && shown.qualities[i] !== Quality.Missing ? shown : columns;
      const at = source.qualities[i] !== Quality.Missing || i % 8 === 0 ? i : i & (i - 1);
      for (let field = 0; field < width; field++) values[i * width + field] = source.values[at * width + field];
      qualities[i] = source.qualities[at];
    }
  }
}

export class ColumnCache {
  /** For each slot, the sheet that was last shown comes first. */
  private readonly slots = new Map<string, Sheet[]>();
  private column = new Float64Array(0);
  /** It grows while a column keeps running out of time, so that even the slowest is finished. */
  private graceMs = 0;
  /** The first column of all also pays for loading kernels and walking trees, which no budget is meant for. */
  private isCold = true;

  /** While nothing in them changes, it returns the same object. */
  columns(request: ColumnRequest, budget: Budget): Columns {
    const sheets = this.sheetsOf(request);
    const shown: Sheet | undefined = sheets[0];
    const found = sheets.findIndex((sheet) => sheet.holds(request));
    const same = found === 0 && shown.first === request.first;
    if (same && shown.allGoodUntil >= budget.progress) return shown.columns;
    const waits = same
      ? budget.unfinished || budget.leftMs <= 0 || (shown.allGoodUntil !== NEVER && !budget.improves)
      : shown && found < 0 && budget.unfinished;
    if (waits) {
      budget.unfinished = true;
      return shown.columns;
    }
    const sheet =
      sheets.splice(found < 0 ? SHEETS_PER_SLOT - 1 : found, 1)[0] ?? new Sheet(request.count, request.width);
    sheets.unshift(sheet);
    if (found < 0) sheet.reset(request);
    else sheet.scrollTo(request.first);
    sheet.columns = { ...sheet.columns };
    try {
      // Columns that are missing come before those that the scan may have improved.
      this.work(sheet, request, budget, 0);
      if (budget.improves && found >= 0) this.work(sheet, request, budget, budget.progress);
    } finally {
      sheet.allGoodUntil = leastOf(sheet.goodUntil);
    }
    if (sheet.allGoodUntil === NEVER) sheet.standIn(shown?.columns);
    if (sheet.allGoodUntil < budget.progress) budget.unfinished = true;
    return sheet.columns;
  }

  /** Works out the columns that are not good until `progress`, for as long as there is time. */
  private work({ columns, goodUntil }: Sheet, request: ColumnRequest, budget: Budget, progress: number): void {
    if (budget.unfinished || budget.leftMs <= 0) return;
    const { count, width, values, qualities } = columns;
    if (this.column.length !== width) this.column = new Float64Array(width);
    const { column } = this;
    let endMs = performance.now() + budget.leftMs;
    for (let pass = 0; pass < PASS_STEPS.length; pass++) {
      for (let i = PASS_STARTS[pass]; i < count && !budget.unfinished && budget.leftMs > 0; i += PASS_STEPS[pass]) {
        if (goodUntil[i] >= progress) continue;
        const quality = request.compute(
          column,
          request.first + i,
          endMs + (this.isCold ? COLD_GRACE_MS : this.graceMs),
        );
        if (this.isCold) endMs = performance.now() + budget.leftMs;
        this.isCold = false;
        budget.leftMs = endMs - performance.now();
        budget.unfinished = quality > Quality.Sampled;
        this.graceMs = budget.unfinished ? Math.min(200, 2 * this.graceMs + 1) : 0;
        if (budget.unfinished) return;
        for (let field = 0; field < width; field++) values[i * width + field] = column[field];
        qualities[i] = quality;
        goodUntil[i] = quality === Quality.Sampled ? budget.progress : 1;
      }
    }
  }

  private sheetsOf({ slot, count, width }: ColumnRequest): Sheet[] {
    let sheets = this.slots.get(slot);
    if (sheets?.[0]?.columns.count !== count || sheets[0].columns.width !== width) {
      sheets = [];
      this.slots.set(slot, sheets);
    }
    return sheets;
  }
}

function leastOf(shares: Float64Array): number {
  let least = 1;
  for (let i = 0; i < shares.length; i++) if (shares[i] < least) least = shares[i];
  return least;
}
