import { availableParallelism } from 'node:os';
import { ENCODINGS, type SampleFormat } from '../formats/index.ts';
import { peakOf } from '../peaks/index.ts';
import { voicesIn } from '../project/index.ts';
import { type BlockStore, eachRun, join, leaf, type Sequence, type Tree } from '../sequence/index.ts';
import { Cancelled, runTask, type Watcher } from '../system/index.ts';
import type { BlockTarget, FloatFormat, Piece } from './block-writer.ts';
import { excerptOf } from './lanes.ts';
import type { Pass } from './stream.ts';

/** Each thread costs memory, and beyond this many the disk sets the pace. */
const MOST_THREADS = 4;
/** A long stream is cut into this many parts, whatever the machine, so that its samples are the same everywhere. */
const PARTS = 12;
const FEWEST_PART_SAMPLES = 2 ** 21;

/** Where rendered audio goes. */
export interface Destination {
  readonly store: BlockStore;
  readonly folder: string;
  /** The rate and the format of the project that the blocks are for. */
  readonly sampleRate: number;
  readonly format: SampleFormat;
  /** Gets each piece of audio as soon as the store has it, so that it can be retained while commands go on. */
  readonly keep?: (piece: Sequence) => void;
  /** Gets the peak of each new block. */
  readonly onPeak?: (peak: number) => void;
}

export interface Order extends Pass {
  /**
   * Set if the effect does the same at any time, and remembers nothing from longer ago than this.
   * Threads can then share the stream, each starting this much early.
   */
  readonly memoryFrames?: number;
}

/** What a thread does at one go. The first `leadFrames` that come out are dropped. */
export interface RenderTask {
  readonly stream: Pass;
  readonly targets: readonly BlockTarget[];
  readonly leadFrames: number;
}

export interface Emitted {
  readonly part: number;
  readonly lane: number;
  readonly piece: Piece;
}

/** f32, unless that would lose bits that the audio has or that its project keeps. */
export function floatFormatFor({ lanes, range }: Pick<Pass, 'lanes' | 'range'>, kept: SampleFormat): FloatFormat {
  const formats = new Set([kept]);
  for (const { clip, from, to } of lanes.flatMap((lane) => voicesIn(lane.clips, range))) {
    const shift = clip.offset - clip.position;
    eachRun(clip.sequence.root, Math.max(from, range.from) + shift, Math.min(to, range.to) + shift, ({ source }) => {
      if (source) formats.add(ENCODINGS[source.encoding].format);
    });
  }
  return formats.has('s32') || formats.has('f64') ? 'f64' : 'f32';
}

function partsOf(order: Order, { store, folder, sampleRate, format: kept }: Destination): RenderTask[] {
  const { lanes, range, memoryFrames } = order;
  const format = floatFormatFor(order, kept);
  const targets = lanes.map(({ channels }) => {
    return { folder, sampleRate, format, channels, blockFrames: 2 * store.minFrames(channels) };
  });
  if (memoryFrames === undefined || lanes.length > 1) return [{ stream: order, targets, leadFrames: 0 }];
  const [{ blockFrames, channels }] = targets;
  const wanted = Math.max((range.to - range.from) / PARTS, FEWEST_PART_SAMPLES / channels, 8 * memoryFrames);
  const step = Math.min(range.to - range.from, Math.ceil(wanted / blockFrames) * blockFrames);
  const parts: RenderTask[] = [];
  for (let from = range.from; from < range.to; from += step) {
    const leadFrames = Math.min(memoryFrames, from - range.from);
    const own = { from: from - leadFrames, to: Math.min(range.to, from + step) };
    const stream = { ...order, range: own, lanes: [excerptOf(lanes[0], own)] };
    parts.push({ stream, targets, leadFrames });
  }
  return parts;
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
    const onItem = (made: Emitted[]): void => {
      for (const one of made) take({ ...one, part: one.part * threads + thread });
    };
    return runTask<null, Emitted[]>('render', own, { signal, progress }, onItem).then(
      () => progress(1),
      (error: unknown) => failure.abort(error),
    );
  });
  await Promise.all(tasks);
  failure.signal.throwIfAborted();
  if (watcher.signal.aborted) throw new Cancelled('Cancelled');
}

/**
 * Streams audio into new blocks on other threads, and gives a sequence for each lane of each order.
 * The store has every block by the time that this settles, also on failure, and sweeps those that nobody retains.
 */
export async function render(
  destination: Destination,
  orders: readonly Order[],
  watcher: Watcher,
): Promise<Sequence[][]> {
  const groups = orders.map((order) => (order.lanes.length > 0 ? partsOf(order, destination) : []));
  const parts = groups.flat();
  const trees = new Map(parts.map((part) => [part, [] as Tree[]]));
  await runParts(parts, watcher, ({ part, lane, piece: { block, frames } }) => {
    const root = leaf(block && destination.store.adopt(block), 0, frames);
    destination.onPeak?.(peakOf(Float64Array.from(block?.summary ?? [])));
    destination.keep?.({ channels: parts[part].targets[lane].channels, root });
    const grown = trees.get(parts[part]) ?? [];
    grown[lane] = join(grown[lane], root);
  });
  return orders.map(({ lanes }, order) =>
    lanes.map(({ channels }, lane) => ({
      channels,
      root: groups[order].reduce((root: Tree, part) => join(root, trees.get(part)?.[lane]), undefined),
    })),
  );
}
