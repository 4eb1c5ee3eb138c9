// Reading a computed signal at any frame, with the same result whoever asks, and whatever was read before.
//
//     | lead-in | tile 7: page | page | page | … |
//                                  | lead-in | tile 8: page | page | page | … |
//
// Each tile is one pass, from a fixed frame. A pass is run only as far as it is needed, a page at a time, and waits
// there for the next read. Recent pages and waiting passes are kept, up to a cap for each thread.

import type { Cursor, Signal } from './pass.ts';

const PAGE_SAMPLES = 2 ** 14;
/** 16 MB. */
const MOST_PAGES = 128;
const MOST_WAITING_PASSES = 128;
/** A tile is at least this many lead-ins long, so that they cost at most a third more. */
const LEADS_IN_A_TILE = 3;
const FEWEST_TILE_FRAMES = 2 ** 17;
/** For a reader that goes backwards, this many pages before the wanted one are kept. */
const PAGES_BEHIND = 64;

interface Page {
  readonly owner: Tiles;
  readonly index: number;
  readonly samples: Float64Array;
}

interface WaitingPass {
  readonly owner: Tiles;
  readonly cursor: Cursor;
  /** The page that it makes next. */
  readonly next: number;
}

// The one that was used longest ago comes first.
const recentPages = new Set<Page>();
const waitingPasses = new Set<WaitingPass>();
const spareSamples: Float64Array[] = [];

export function tileFramesFor(leadFrames: number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(FEWEST_TILE_FRAMES, LEADS_IN_A_TILE * leadFrames)));
}

export class Tiles {
  private readonly pageFrames: number;
  private readonly tilePages: number;
  private readonly pages = new Map<number, Page>();
  /** Two, so that readers at two places, such as the sides of a crossfade, do not undo each other's work. */
  private passes: WaitingPass[] = [];
  private lastIndex = 0;

  /** A signal with no lead-in has no state, so its passes may start at any page. */
  constructor(
    private readonly signal: Signal,
    private readonly leadFrames: number,
  ) {
    this.pageFrames = 2 ** Math.floor(Math.log2(PAGE_SAMPLES / signal.channels));
    this.tilePages = leadFrames > 0 ? tileFramesFor(leadFrames) / this.pageFrames : 1;
  }

  read(from: number, out: Float64Array): void {
    const { pageFrames, signal } = this;
    for (let done = 0; done < out.length; ) {
      const frame = from + done / signal.channels;
      const start = (frame % pageFrames) * signal.channels;
      const isLong = start === 0 && out.length >= 2 * pageFrames * signal.channels;
      const straight = isLong ? this.readOn(frame / pageFrames, out.subarray(done)) : 0;
      done += straight;
      if (straight > 0) continue;
      const { samples } = this.page(Math.floor(frame / pageFrames), Number.POSITIVE_INFINITY) as Page;
      const part = samples.subarray(start, Math.min(pageFrames * signal.channels, start + out.length - done));
      out.set(part, done);
      done += part.length;
    }
  }

  /** Works toward a frame until a time by `performance.now`, and says whether reading there is quick now. */
  prepare(frame: number, deadlineMs: number): boolean {
    return this.page(Math.floor(frame / this.pageFrames), deadlineMs) !== undefined;
  }

  /**
   * Makes whole pages straight into `out`, as far as one pass goes, and returns how many samples that was. One who
   * reads so much at once will not be back.
   */
  private readOn(index: number, out: Float64Array): number {
    const { pageFrames, tilePages, leadFrames, signal } = this;
    const pageSamples = pageFrames * signal.channels;
    const leftInTile = leadFrames > 0 ? tilePages - (index % tilePages) : Number.POSITIVE_INFINITY;
    const pages = Math.min(leftInTile, Math.floor(out.length / pageSamples));
    if (pages === 0 || this.pages.has(index)) return 0;
    const waiting = this.passes.find(({ next }) => next === index);
    const cursor = waiting ? this.forget(waiting) : index % tilePages === 0 && signal.open(index * pageFrames);
    if (!cursor) return 0;
    cursor.read(out.subarray(0, pages * pageSamples));
    this.wait({ owner: this, cursor, next: index + pages });
    this.lastIndex = index + pages - 1;
    return pages * pageSamples;
  }

  /** Keeps a pass for the next read, unless it has come to the end of its tile. */
  private wait(pass: WaitingPass): void {
    if (this.leadFrames > 0 && pass.next % this.tilePages === 0) return void pass.cursor.close?.();
    if (this.passes.push(pass) > 2) this.forget(this.passes[0]).close?.();
    waitingPasses.add(pass);
    const [oldest] = waitingPasses;
    if (waitingPasses.size > MOST_WAITING_PASSES) oldest.owner.forget(oldest).close?.();
  }

  private page(index: number, deadlineMs: number): Page | undefined {
    const known = this.pages.get(index);
    const keptFrom = index < this.lastIndex ? index - PAGES_BEHIND : index;
    const page = known ?? this.compute(index, keptFrom, deadlineMs);
    if (!page) return undefined;
    this.lastIndex = index;
    recentPages.delete(page);
    recentPages.add(page);
    return page;
  }

  private compute(index: number, keptFrom: number, deadlineMs: number): Page | undefined {
    const { pageFrames, signal } = this;
    if (performance.now() > deadlineMs) return undefined;
    const first = index - (index % this.tilePages);
    const serves = ({ next }: WaitingPass): boolean => next <= index && next + Number(this.leadFrames === 0) > first;
    const waiting = this.passes.filter(serves).sort((a, b) => b.next - a.next)[0];
    // It is taken out while it runs, so one that fails is not used again.
    if (waiting) this.forget(waiting);
    let { cursor, next } = waiting ?? { cursor: signal.open(first * pageFrames), next: first };
    let page: Page | undefined;
    do {
      const samples = spareSamples.pop() ?? new Float64Array(PAGE_SAMPLES);
      cursor.read(samples.subarray(0, pageFrames * signal.channels));
      if (next >= keptFrom && !this.pages.has(next)) page = this.keep({ owner: this, index: next, samples });
      else spareSamples.push(samples);
    } while (next++ < index && performance.now() <= deadlineMs);

    this.wait({ owner: this, cursor, next });
    return page?.index === index ? page : undefined;
  }

  private keep(page: Page): Page {
    if (recentPages.size >= MOST_PAGES) {
      const [oldest] = recentPages;
      recentPages.delete(oldest);
      oldest.owner.pages.delete(oldest.index);
      spareSamples.push(oldest.samples);
    }
    this.pages.set(page.index, page);
    recentPages.add(page);
    return page;
  }

  private forget(pass: WaitingPass): Cursor {
    waitingPasses.delete(pass);
    this.passes = this.passes.filter((other) => other !== pass);
    return pass.cursor;
  }
}
