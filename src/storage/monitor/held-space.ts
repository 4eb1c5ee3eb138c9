import { bytesText, realPathOf } from '../../system/index.ts';
import type { Journal } from '../journal/journal.ts';
import type { WorkState } from '../work-state.ts';

const LARGE_BYTES = 1e8;
/** Measuring goes through every block. It may take this share of the time. */
const MEASURING_SHARE = 0.05;

/** Says how much the work folder holds when that has become large, and again each time that it has doubled. */
export class HeldSpace {
  private nextBytes = LARGE_BYTES;
  private measured = '';
  private dueMs = 0;

  look({ store, sources }: WorkState, journal: Journal): string[] {
    const { folder, id } = journal;
    if (id === undefined) return [];
    const contents = `${id} ${store.written} ${sources.length} ${sources.filter(({ copy }) => copy).length}`;
    const startMs = performance.now();
    if (contents === this.measured || startMs < this.dueMs) return [];
    this.measured = contents;
    const bytes = journal.heldBytes;
    this.dueMs = startMs + (performance.now() - startMs) / MEASURING_SHARE;
    if (bytes < LARGE_BYTES) this.nextBytes = LARGE_BYTES;
    if (bytes < this.nextBytes) return [];
    this.nextBytes = 2 * bytes;
    return [`Unsaved work holds ${bytesText(bytes)}, in ${realPathOf(folder.path)}`];
  }
}
