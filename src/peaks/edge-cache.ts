import { addSummary, clearSummary, FIELDS, type Summary } from './summary.ts';

const MOST_NUMBERS = 2 ** 16;

/**
 * The summaries of parts of bins that were read lately. The edges of clips stay where they are from one edit to the
 * next, and would be read anew for each. A range has one slot, which it takes from whatever was there.
 */
export class EdgeCache {
  private readonly stride: number;
  private readonly slots: number;
  /** For each slot: from, to, and a summary. */
  private table: Float64Array | undefined;

  constructor(channels: number, bins: number) {
    this.stride = 2 + channels * FIELDS;
    this.slots = Math.min(16 + 2 * bins, Math.ceil(MOST_NUMBERS / this.stride)) | 1;
  }

  /** Adds a range to `summary`, if it is known. */
  add(summary: Summary, from: number, to: number): boolean {
    const at = this.placeOf(from, to);
    if (this.table?.[at] !== from || this.table[at + 1] !== to) return false;
    addSummary(summary, this.table, at + 2);
    return true;
  }

  /** Keeps what `read` adds to an empty summary. */
  keep(from: number, to: number, read: (summary: Summary) => void): void {
    this.table ??= new Float64Array(this.slots * this.stride);
    const at = this.placeOf(from, to);
    this.table[at + 1] = 0;
    read(clearSummary(this.table.subarray(at + 2, at + this.stride)));
    this.table[at] = from;
    this.table[at + 1] = to;
  }

  private placeOf(from: number, to: number): number {
    return ((from + to) % this.slots) * this.stride;
  }
}
