// Where effects are more than the I/O server can compute in time, another thread computes them ahead of it.

import fs from 'node:fs';
import { join } from 'node:path';
import type { Range } from '../../project/index.ts';
import { attempt, cacheFolder, PRIVATE_FOLDER, runTask } from '../../system/index.ts';
import type { Ahead, Playable } from './playable.ts';
import { AHEAD_PAGE_FRAMES, forThread, isSameAudio } from './playable.ts';

export interface AheadRequest {
  /** Each has the place for its pages. */
  readonly playables: readonly Playable[];
  readonly pageCount: number;
}

/** Keeps one stretch of some streams, in a file that has no name. A new stretch takes the place of the last. */
export class ComputingAhead {
  private fd: number | undefined;
  private kept: { playables: readonly Playable[]; to: number } = { playables: [], to: 0 };
  private controller = new AbortController();
  /** Settles when no thread is writing. */
  private ended: Promise<unknown> = Promise.resolve();

  of(playable: Playable): Ahead | undefined {
    return this.kept.playables.find((kept) => isSameAudio(kept, playable))?.ahead;
  }

  /** Whether all of these streams are kept at a frame, or are on their way to be. */
  covers(playables: readonly Playable[], frame: number): boolean {
    return frame < this.kept.to && playables.every((one) => (this.of(one)?.from ?? Number.POSITIVE_INFINITY) <= frame);
  }

  /** Computes as much of a range as fits a limit. Streams that are sent from now on read from it. */
  start(
    playables: readonly Playable[],
    { from, to }: Range,
    limitBytes: number,
    progress: (share: number) => void,
  ): Promise<unknown> {
    this.stop();
    const sizes = playables.map(({ channels }) => 4 * AHEAD_PAGE_FRAMES * channels);
    const strideBytes = sizes.reduce((sum, size) => sum + size);
    const pageCount = Math.min(Math.ceil((to - from) / AHEAD_PAGE_FRAMES), Math.floor(limitBytes / strideBytes));
    const shared = { fd: this.open(), from, strideBytes, pages: new Int32Array(new SharedArrayBuffer(4)) };
    const placed = playables.map((playable, index) => {
      const offsetBytes = sizes.slice(0, index).reduce((sum, size) => sum + size, 0);
      return { ...playable, ahead: { ...shared, offsetBytes } };
    });
    const old = this.kept.playables[0]?.ahead;
    this.kept = { playables: placed, to: pageCount > 0 ? from + pageCount * AHEAD_PAGE_FRAMES : to };
    const { signal } = this.controller;
    const computed = this.ended.then(() => {
      old?.pages.fill(0);
      const request: AheadRequest = { playables: placed.map(forThread), pageCount };
      return runTask('computing-ahead', request, { signal, progress });
    });
    this.ended = computed.catch(() => {});
    return computed;
  }

  /** Stops computing, unless some of these streams are among those that are being computed. */
  keepOnlyFor(playables: readonly Playable[]): void {
    if (playables.some((one) => this.of(one))) return;
    this.stop();
    this.kept = { ...this.kept, to: 0 };
  }

  close(): void {
    const { fd } = this;
    this.stop();
    if (fd !== undefined) void this.ended.then(() => fs.closeSync(fd));
  }

  private stop(): void {
    this.controller.abort();
    this.controller = new AbortController();
  }

  private open(): number {
    this.fd ??= attempt(`Cannot compute ahead into ${cacheFolder()}`, () => {
      fs.mkdirSync(cacheFolder(), { recursive: true, mode: PRIVATE_FOLDER });
      const path = join(cacheFolder(), `ahead-${process.pid}-${Date.now()}`);
      const fd = fs.openSync(path, 'wx+', 0o600);
      fs.rmSync(path);
      return fd;
    });
    return this.fd;
  }
}
