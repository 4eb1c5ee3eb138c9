// Stores audio in new blocks: the results of the effects that cannot be computed as they are read.

import { availableParallelism } from 'node:os';
import type { SampleFormat } from '../formats/index.ts';
import { frameBytes } from '../formats/index.ts';
import { voicesIn } from '../project/index.ts';
import { type BlockStore, formatsUnder, join, leaf, type Sequence, slice, type Tree } from '../sequence/index.ts';
import { Cancelled, runTask, type Watcher } from '../system/index.ts';
import type { BlockTarget, FloatFormat, Piece } from './block-writer.ts';
import type { Stream } from './pump.ts';

/** Each thread costs memory, and beyond this many the disk sets the pace. */
const MOST_THREADS = 4;

/** Where rendered audio goes. */
export interface Destination {
  readonly store: BlockStore;
  /** It makes the folder, so it is called only when something is stored. */
  readonly folder: () => string;
  /** Fails if the folder has no room for so many bytes. */
  readonly checkRoom?: (bytes: number) => void;
  /** The rate and the format of the project that the blocks are for. */
  readonly sampleRate: number;
  readonly format: SampleFormat;
  /** Gets each piece of audio as soon as the store has it, so that it can be retained while commands go on. */
  readonly keep?: (piece: Sequence) => void;
}

/** What a thread does at one go. */
export interface RenderTask {
  readonly stream: Stream;
  readonly targets: readonly BlockTarget[];
}

export interface Emitted {
  readonly part: number;
  readonly lane: number;
  readonly piece: Piece;
}

/** f32, unless that would lose bits that the audio has or that its project keeps. */
export function floatFormatFor({ lanes, range }: Pick<Stream, 'lanes' | 'range'>, kept: SampleFormat): FloatFormat {
  const formats = new Set([kept]);
  for (const { clip, from, to } of lanes.flatMap((lane) => voicesIn(lane.clips, range))) {
    const shift = clip.offset - clip.position;
    formatsUnder(
      slice(clip.sequence, Math.max(from, range.from) + shift, Math.min(to, range.to) + shift).root,
      formats,
    );
  }
  return formats.has('s32') || formats.has('f64') ? 'f64' : 'f32';
}

function taskOf(stream: Stream, { folder, sampleRate, format: kept }: Destination): RenderTask {
  const format = floatFormatFor(stream, kept);
  return { stream, targets: stream.lanes.map(({ channels }) => ({ folder: folder(), sampleRate, format, channels })) };
}

/** Gaps between clips are not stored. */
function bytesOf({ stream: { lanes, range }, targets }: RenderTask): number {
  let bytes = 0;
  for (const [index, { clips, channels }] of lanes.entries()) {
    const heard = voicesIn(clips, range).reduce(
      (sum, { from, to }) => sum + Math.min(to, range.to) - Math.max(from, range.from),
      0,
    );
    bytes += Math.min(heard, range.to - range.from) * frameBytes({ encoding: targets[index].format, channels });
  }
  return bytes;
}

/** Runs parts on several threads. If one fails the others stop, and this settles only when all have. */
async function runParts(
  parts: readonly RenderTask[],
  watcher: Watcher,
  take: (emitted: Emitted) => void,
): Promise<void> {
  const threads = Math.min(parts.length, availableParallelism(), MOST_THREADS);
  const failure = new AbortController();
  const signal = AbortSignal.any([watcher.signal, failure.signal]);
  const shares = new Float64Array(threads);
  const tasks = Array.from({ length: threads }, (_, thread) => {
    const progress = (share: number): void => {
      shares[thread] = share;
      watcher.progress(shares.reduce((sum, one) => sum + one) / threads);
    };
    const own = parts.filter((_, index) => index % threads === thread);
    const onItem = (one: Emitted): void => take({ ...one, part: one.part * threads + thread });
    return runTask<null, Emitted>('render', own, { signal, progress }, onItem).then(
      () => progress(1),
      (error: unknown) => failure.abort(error),
    );
  });
  await Promise.all(tasks);
  failure.signal.throwIfAborted();
  if (watcher.signal.aborted) throw new Cancelled('Cancelled');
}

/**
 * Streams audio into new blocks on other threads, and gives a sequence for each lane of each stream.
 * `stretch` is how many times as long they come out.
 * The store has every block by the time that this settles, also on failure, and sweeps those that nobody retains.
 */
export async function render(
  destination: Destination,
  streams: readonly Stream[],
  watcher: Watcher,
  stretch = 1,
): Promise<Sequence[][]> {
  const parts = streams.filter(({ lanes }) => lanes.length > 0).map((stream) => taskOf(stream, destination));
  destination.checkRoom?.(stretch * parts.reduce((sum, part) => sum + bytesOf(part), 0));
  const trees = new Map(parts.map(({ stream }) => [stream, [] as Tree[]]));
  await runParts(parts, watcher, ({ part, lane, piece: { block, frames } }) => {
    const root = leaf(block && destination.store.adopt(block), 0, frames);
    destination.keep?.({ channels: parts[part].targets[lane].channels, root });
    const grown = trees.get(parts[part].stream) ?? [];
    grown[lane] = join(grown[lane], root);
  });
  return streams.map((stream) =>
    stream.lanes.map(({ channels }, lane) => ({ channels, root: trees.get(stream)?.[lane] })),
  );
}
