// Writes the sections of a file: in order to any sink, or on all cores where each has a known place in the file.

import { availableParallelism } from 'node:os';
import type { Sink } from '../../formats/index.ts';
import { ByteSink, damagedFramesRead, ENCODINGS, frameBytes, invalidSamplesRead } from '../../formats/index.ts';
import { runTask } from '../../system/index.ts';
import type { Batch } from './batches.ts';
import { batchesOf, framesOfFile, SECTION_FRAMES, sectionCount } from './batches.ts';
import type { ExportFile } from './export-file.ts';
import type { Quantizer, Quantizing, Tally } from './quantizer.ts';

/** Each costs memory, and beyond this many the disk sets the pace. */
const MOST_THREADS = 6;
/** A thread takes up to this many sections in a row, since effects need a lead-in wherever it starts. */
const LONGEST_RUN = 8;
/** A thread is not worth starting for fewer. */
const FEWEST_SECTIONS = 2;
/** The slots of a job's shared counters: the next section to take, and how many thousands of frames are done. */
const [NEXT, DONE] = [0, 1];

export interface SectionJob {
  readonly part: ExportFile & { readonly fd: number };
  /** Its place among the files of the export. */
  readonly number: number;
  readonly dither: boolean;
}

export interface SharedJob extends SectionJob {
  readonly dataOffsetBytes: number;
  readonly counters: Int32Array;
  readonly threads: number;
}

/** What writing some sections has met. */
export interface Findings extends Tally {
  damagedFrames: number;
}

/** Runs `write`, which is given what it needs to encode, and says what that met on this thread. */
async function tallied(
  { part: { output }, dither }: SectionJob,
  write: (how: Quantizing) => Promise<void>,
): Promise<Findings> {
  const [invalidBefore, damagedBefore] = [invalidSamplesRead(), damagedFramesRead()];
  const tally = { dithered: false, clipped: 0, firstClippedSample: 0, invalid: 0 };
  const { format } = ENCODINGS[output.encoding];
  // G.711's steps are far coarser than those of the 16 bits that it is made from, so dither there would do nothing.
  await write({ format, channels: output.channels, dither: dither && !output.encoding.endsWith('law'), tally });
  const invalid = tally.invalid + invalidSamplesRead() - invalidBefore;
  return { ...tally, invalid, damagedFrames: damagedFramesRead() - damagedBefore };
}

/** Makes each batch while the one before is being written. */
async function send(batches: Iterable<Batch>, sink: Sink, onBatch: (batch: Batch) => void): Promise<void> {
  let writing: Promise<void> | undefined;
  try {
    for (const batch of batches) {
      await writing;
      onBatch(batch);
      writing = sink.write(batch.bytes);
    }
    await writing;
  } finally {
    await writing?.catch(() => {});
  }
}

/** The sections that fall to this thread. Its runs get shorter toward the end, so that all threads finish together. */
function* claimed({ part, counters, threads }: SharedJob): Generator<number> {
  for (const count = sectionCount(part); ; ) {
    const run = Math.min(LONGEST_RUN, Math.ceil((count - Atomics.load(counters, NEXT)) / (2 * threads)));
    const first = Atomics.add(counters, NEXT, Math.max(0, run));
    if (first >= count) return;
    for (let index = first; index < Math.min(count, first + run); index++) yield index;
  }
}

/** Takes sections until none is left. `progress` gets the share that all threads have done, and may throw to stop. */
export function writeSome(job: SharedJob, quantizer: Quantizer, progress: (share: number) => void): Promise<Findings> {
  const { part, number, dataOffsetBytes, counters } = job;
  const [count, stride] = [sectionCount(part), frameBytes(part.output)];
  const sink = new ByteSink(part.fd, true);
  const onBatch = ({ bytes }: Batch): void =>
    progress(Math.min(1, (1000 * Atomics.add(counters, DONE, bytes.length / stride / 1000)) / framesOfFile(part)));
  return tallied(job, async (how) => {
    try {
      for (const index of claimed(job)) {
        sink.offsetBytes = dataOffsetBytes + index * SECTION_FRAMES * stride;
        await send(batchesOf(part, number, index, quantizer, how), sink, onBatch);
      }
      await sink.flushed();
    } finally {
      Atomics.store(counters, NEXT, count);
      await sink.close();
    }
  });
}

function sumOf(all: readonly Findings[]): Findings {
  const sum = (key: 'clipped' | 'invalid' | 'damagedFrames'): number => all.reduce((total, one) => total + one[key], 0);
  const firsts = all.flatMap(({ clipped, firstClippedSample }) => (clipped > 0 ? [firstClippedSample] : []));
  return {
    dithered: all.some(({ dithered }) => dithered),
    clipped: sum('clipped'),
    firstClippedSample: firsts.length > 0 ? Math.min(...firsts) : 0,
    invalid: sum('invalid'),
    damagedFrames: sum('damagedFrames'),
  };
}

/** Writes all of a file's audio. When it settles, no thread is writing any more. */
export async function writeSections(
  job: SectionJob,
  sink: Sink,
  quantizer: Quantizer,
  progress: (share: number) => void,
): Promise<Findings> {
  const { part, number } = job;
  const count = sectionCount(part);
  const threads = Math.min(Math.floor(count / FEWEST_SECTIONS), availableParallelism(), MOST_THREADS);
  const dataOffsetBytes = threads > 1 ? sink.leaveRoom?.(framesOfFile(part) * frameBytes(part.output)) : undefined;
  if (dataOffsetBytes === undefined) {
    const onBatch = ({ doneFrames }: Batch): void => progress(doneFrames / (part.range.to - part.range.from));
    return tallied(job, async (how) => {
      for (let index = 0; index < count; index++)
        await send(batchesOf(part, number, index, quantizer, how), sink, onBatch);
    });
  }
  const shared = { ...job, dataOffsetBytes, threads, counters: new Int32Array(new SharedArrayBuffer(8)) };
  const stop = new AbortController();
  const stopping = (error: unknown): undefined => void stop.abort(error);
  // They start first, since this thread makes a batch before it gives way.
  const others = Array.from({ length: threads - 1 }, () =>
    runTask<Findings>('export-sections', shared, { signal: stop.signal, progress() {} }),
  );
  const own = writeSome(shared, quantizer, (share) => {
    stop.signal.throwIfAborted();
    progress(share);
  });
  const findings = await Promise.all([own, ...others].map((one) => one.catch(stopping)));
  stop.signal.throwIfAborted();
  return sumOf(findings as Findings[]);
}
