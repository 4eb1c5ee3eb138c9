import { availableParallelism } from 'node:os';
import { frameBytes } from '../../pcm.ts';
import { HeadedFile } from '../headed-file.ts';
import type { NewFile } from '../new-file.ts';
import type { Sink } from '../sink.ts';
import type { FlacShape } from './frame-encoder.ts';
import { BLOCK_FRAMES, mostFrameBytes } from './frame-encoder.ts';
import { FlacHead } from './head.ts';
import type { FlacThread } from './threads.ts';
import { newThread, thisThread } from './threads.ts';

const BATCH_BYTES = 2 ** 20;
/** Fewer bytes of samples are encoded sooner than threads start. */
const LEAST_THREADED_BYTES = 2 ** 24;
/** More would wait for the one that works out the MD5. */
const MOST_THREADS = 6;
/** So many batches are under way for each thread, so that none waits while the next is made. */
const BATCHES_A_THREAD = 4;

/** Memory that threads share, for one batch at a time. */
interface Slot {
  readonly samples: Uint8Array;
  readonly frames: Uint8Array;
}

/** Deals batches of samples out to threads, and writes their frames in order. */
export class FlacSink implements Sink {
  private readonly shape: FlacShape;
  private readonly head: FlacHead;
  private readonly out: HeadedFile;
  private readonly threads: FlacThread[];
  private readonly batchBlocks: number;
  private readonly underWay: { slot: Slot; sizes: Promise<number[]> }[] = [];
  private filling: Slot;
  private filledBytes = 0;
  private batchCount = 0;

  constructor(file: NewFile) {
    this.shape = { sampleRate: file.sampleRate, channels: file.channels, bits: file.encoding === 's16' ? 16 : 24 };
    this.head = new FlacHead(file, this.shape.bits);
    this.batchBlocks = Math.ceil(BATCH_BYTES / BLOCK_FRAMES / frameBytes(file));
    this.filling = this.newSlot();
    this.out = new HeadedFile(file, () => this.head.bytes());
    this.threads =
      file.frames * frameBytes(file) < LEAST_THREADED_BYTES
        ? [thisThread(this.shape)]
        : Array.from({ length: Math.min(MOST_THREADS, availableParallelism()) }, () => newThread(this.shape));
  }

  /** The metadata that did not fit. */
  get lost(): readonly string[] {
    return this.head.lost;
  }

  async write(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; ) {
      const part = bytes.subarray(at, at + this.filling.samples.length - this.filledBytes);
      this.filling.samples.set(part, this.filledBytes);
      this.filledBytes += part.length;
      at += part.length;
      if (this.filledBytes < this.filling.samples.length) return;
      this.send();
      const isFull = this.underWay.length >= BATCHES_A_THREAD * this.threads.length;
      this.filling = isFull ? await this.writeOldest() : this.newSlot();
    }
  }

  async finish(): Promise<void> {
    if (this.filledBytes > 0) this.send();
    while (this.underWay.length > 0) await this.writeOldest();
    await this.out.finish(this.head.bytes(Uint8Array.from(await this.threads[0].ask({ result: true }))));
  }

  async close(): Promise<void> {
    await Promise.all([this.out.close(), ...this.threads.map((thread) => thread.close())]);
  }

  private newSlot(): Slot {
    const shared = (blockBytes: number): Uint8Array =>
      new Uint8Array(new SharedArrayBuffer(this.batchBlocks * blockBytes));
    return {
      samples: shared((BLOCK_FRAMES * this.shape.channels * this.shape.bits) / 8),
      frames: shared(mostFrameBytes(this.shape)),
    };
  }

  private send(): void {
    const { filling: slot, threads } = this;
    const samples = slot.samples.subarray(0, this.filledBytes);
    const digested = threads[0].ask({ digest: samples });
    const idlest = threads.reduce((best, thread) => (thread.waiting <= best.waiting ? thread : best));
    const encoded = idlest.ask({
      encode: { samples, frames: slot.frames, firstNumber: this.batchBlocks * this.batchCount++ },
    });
    const sizes = Promise.all([encoded, digested]).then(([answer]) => answer);
    // A failure is met when its turn comes.
    sizes.catch(() => {});
    this.underWay.push({ slot, sizes });
    this.filledBytes = 0;
  }

  /** Returns its slot, which is then free. */
  private async writeOldest(): Promise<Slot> {
    const [{ slot, sizes }] = this.underWay.splice(0, 1);
    let sizeBytes = 0;
    for (const size of await sizes) {
      this.head.add(size);
      sizeBytes += size;
    }
    await this.out.write(slot.frames.subarray(0, sizeBytes));
    return slot;
  }
}
