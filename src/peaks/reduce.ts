import { readFileSync } from 'node:fs';
import {
  decodeSamples,
  ENCODINGS,
  type Encoding,
  frameBytes,
  isFloat,
  type Pcm,
  readPcmBytes,
} from '../formats/index.ts';
import { builtFile } from '../system/index.ts';
import { addSummary, CLIPPED, clearSummary, FIELDS, MAX, MIN, SQUARES, SUM, type Summary } from './summary.ts';

/** Reads of this size stay in the processor's cache until the kernel has seen them. */
const READ_BYTES = 512 * 1024;
/** The memory holds the totals from byte 0, and the input from here. */
const INPUT_AT = 64 * 1024;
const MEMORY_PAGES = 10;

type Kernel = (input: number, frames: number, channels: number, out: number, clipLevel: number) => number;

/** The least positive sample that counts as clipped. The negative side clips at -1. */
function clipLevelOf({ encoding, validBits }: Pcm): number {
  return isFloat(ENCODINGS[encoding].format) ? 1 : 1 - 2 ** (1 - Math.max(2, Math.min(validBits, 24)));
}

/** Reads samples straight into WebAssembly memory, and reduces them to summaries there. One serves one thread. */
export class Reducer {
  /** How many NaN or infinite samples have been taken as silence. */
  invalidSamples = 0;
  private readonly memory: ArrayBuffer;
  private readonly kernels: Partial<Record<Encoding, Kernel>> = {};
  private readonly decoded = new Float64Array(8192);

  /** Without `simd`, or where the machine has none, plain TypeScript does the same work. */
  constructor(simd = true) {
    const code = simd && typeof WebAssembly === 'object' ? readFileSync(builtFile('summarize.wasm')) : undefined;
    if (code && WebAssembly.validate(code)) {
      const memory = new WebAssembly.Memory({ initial: MEMORY_PAGES });
      const { exports } = new WebAssembly.Instance(new WebAssembly.Module(code), { env: { memory } });
      const { s16, s24, s32, float32 } = exports as Record<string, Kernel>;
      this.kernels = { s16, s24, s32, f32: float32 };
      this.memory = memory.buffer;
    } else {
      this.memory = new ArrayBuffer(MEMORY_PAGES * 65536);
    }
  }

  accelerates(encoding: Encoding): boolean {
    return encoding in this.kernels;
  }

  /** Adds the frames from `from` up to `to` to `summary`. */
  add(summary: Summary, pcm: Pcm, from: number, to: number): void {
    this.eachBin(pcm, from, to, to - from, (totals) => addSummary(summary, totals));
  }

  /** Calls `visit` with the summary of every `binFrames` frames in turn. The summary is only lent. */
  eachBin(pcm: Pcm, from: number, to: number, binFrames: number, visit: (totals: Summary) => void): void {
    const stride = frameBytes(pcm);
    const fitting = Math.floor(READ_BYTES / stride);
    const readFrames = fitting > binFrames ? fitting - (fitting % binFrames) : fitting;
    const totals = clearSummary(new Float64Array(this.memory, 0, pcm.channels * FIELDS));
    const kernel = this.kernels[pcm.encoding];
    const clipLevel = clipLevelOf(pcm);
    let binEnd = Math.min(to, from + binFrames);
    for (let start = from; start < to; start += readFrames) {
      const end = Math.min(to, start + readFrames);
      readPcmBytes(pcm, start, new Uint8Array(this.memory, INPUT_AT, (end - start) * stride));
      for (let at = start; at < end; ) {
        const frames = Math.min(end, binEnd) - at;
        const input = INPUT_AT + (at - start) * stride;
        this.invalidSamples += kernel
          ? kernel(input, frames, pcm.channels, 0, clipLevel)
          : this.reducePlainly(pcm, input, frames, totals, clipLevel);
        at += frames;
        if (at < binEnd) continue;
        visit(totals);
        clearSummary(totals);
        binEnd = Math.min(to, binEnd + binFrames);
      }
    }
  }

  private reducePlainly(pcm: Pcm, input: number, frames: number, totals: Summary, clipLevel: number): number {
    const { channels } = pcm;
    const step = Math.floor(this.decoded.length / channels);
    let invalid = 0;
    for (let done = 0; done < frames; done += step) {
      const samples = this.decoded.subarray(0, Math.min(step, frames - done) * channels);
      invalid += decodeSamples(pcm.encoding, new Uint8Array(this.memory, input + done * frameBytes(pcm)), samples);
      for (let channel = 0, at = 0; channel < channels; channel++, at += FIELDS) {
        let low = totals[at + MIN];
        let high = totals[at + MAX];
        let sum = 0;
        let squares = 0;
        for (let i = channel; i < samples.length; i += channels) {
          const sample = samples[i];
          if (sample < low) low = sample;
          if (sample > high) high = sample;
          if (sample >= clipLevel || sample <= -1) totals[at + CLIPPED]++;
          sum += sample;
          squares += sample * sample;
        }
        totals[at + MIN] = low;
        totals[at + MAX] = high;
        totals[at + SUM] += sum;
        totals[at + SQUARES] += squares;
      }
    }
    return invalid;
  }
}
