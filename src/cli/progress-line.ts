import { printable, wantsScreenReader } from '../system/index.ts';

const QUIET_MS = 1000;
const EVERY_MS = 250;

/** A percentage on standard error that is rewritten in place. It shows only on a terminal, and only for slow work. */
export class ProgressLine {
  private label = '';
  private dueMs = 0;
  private shown = false;

  start(label: string): void {
    this.label = printable(label);
    this.dueMs = performance.now() + QUIET_MS;
  }

  readonly progress = (share: number): void => {
    if (performance.now() < this.dueMs || !process.stderr.isTTY || wantsScreenReader()) return;
    this.dueMs = performance.now() + EVERY_MS;
    this.shown = true;
    process.stderr.write(`\r${this.label} ${Math.floor(100 * share)}%\x1b[K`);
  };

  clear(): void {
    if (this.shown) process.stderr.write('\r\x1b[K');
    this.shown = false;
  }
}
