// Reduces samples to the bins of a pyramid.

import { decodeSamples, ENCODINGS, frameBytes, isFloat, type Pcm, type SampleFormat } from '../formats/index.ts';
import { loadKernel } from '../system/kernel/index.ts';
import type { Scannable } from './reading.ts';
import { readInFormat } from './reading.ts';
import {
  addSummary,
  CLIPPED,
  clearSummary,
  FIELDS,
  MAX,
  MIN,
  SQUARES,
  SUM,
  type Summary,
  ZERO_RUN_FRAMES,
  ZEROS,
} from './summary.ts';

/** Reads of this size stay in the processor's cache until the kernel has seen them. */
const READ_BYTES = 512 * 1024;
/** The memory holds the totals from byte 0, and the input from here. */
const INPUT_AT = 64 * 1024;

type Kernel = (input: number, frames: number, channels: number, out: number, clipLevel: number) => number;

/** The least positive sample that counts as clipped. The negative side clips at -1. */
export function clipLevelOf({ encoding, validBits }: Pick<Pcm, 'encoding' | 'validBits'>): number {
  return isFloat(ENCODINGS[encoding].format) ? 1 : 1 - 2 ** (1 - Math.max(2, Math.min(validBits, 24)));
}

/** What to tell the user of a file with invalid samples. */
export function invalidSamplesText(amount: number): string {
  return `${amount === 1 ? '1 sample is' : `${amount} samples are`} NaN or infinite; taken as silence`;
}

/** Adds interleaved samples to `summary`. It is the kernel's plain twin. */
export function addSamples(summary: Summary, samples: Float64Array, clipLevel: number): void {
  const channels = summary.length / FIELDS;
  const half = Math.min(samples.length / channels, ZERO_RUN_FRAMES / 2);
  for (let channel = 0, at = 0; half > 0 && channel < channels; channel++, at += FIELDS) {
    let low = summary[at + MIN];
    let high = summary[at + MAX];
    let sum = 0;
    let squares = 0;
    // What lies beyond either end is taken to be half a run.
    let zeros = ZERO_RUN_FRAMES - half;
    for (let i = channel; i < samples.length; i += channels) {
      const sample = samples[i];
      if (sample < low) low = sample;
      if (sample > high) high = sample;
      if (sample >= clipLevel || sample <= -1) summary[at + CLIPPED]++;
      if (sample !== 0) zeros = 0;
      else if (++zeros === ZERO_RUN_FRAMES) summary[at + ZEROS] = 1;
      sum += sample;
      squares += sample * sample;
    }
    if (zeros >= half) summary[at + ZEROS] = 1;
    summary[at + MIN] = low;
    summary[at + MAX] = high;
    summary[at + SUM] += sum;
    summary[at + SQUARES] += squares;
  }
}

/** Reads samples straight into WebAssembly memory, and reduces them to summaries there. One serves one thread. */
export class Reducer {
  /** How many NaN or infinite samples have been taken as silence. */
  invalidSamples = 0;
  private readonly memory: ArrayBuffer;
  private readonly kernels: Partial<Record<SampleFormat, Kernel>>;
  private readonly decoded = new Float64Array(8192);

  /** Without `simd`, or where the machine has none, plain TypeScript does the same work. */
  constructor(simd = true) {
    const { memory, exports } = loadKernel<Record<string, Kernel>>('summarize', INPUT_AT + READ_BYTES, simd);
    this.memory = memory;
    this.kernels = exports ? { s16: exports.s16, s24: exports.s24, s32: exports.s32, f32: exports.float32 } : {};
  }

  /** Adds the frames from `from` up to `to` to `summary`. */
  add(summary: Summary, pcm: Scannable, from: number, to: number): void {
    this.eachBin(pcm, from, to, to - from, (totals) => addSummary(summary, totals));
  }

  /** Calls `visit` with the summary of every `binFrames` frames in turn. The summary is only lent. */
  eachBin(pcm: Scannable, from: number, to: number, binFrames: number, visit: (totals: Summary) => void): void {
    const { format } = ENCODINGS[pcm.encoding];
    const stride = ENCODINGS[format].bytes * pcm.channels;
    const fitting = Math.floor(READ_BYTES / Math.max(stride, frameBytes(pcm)));
    const readFrames = fitting > binFrames ? fitting - (fitting % binFrames) : fitting;
    const totals = clearSummary(new Float64Array(this.memory, 0, pcm.channels * FIELDS));
    const kernel = this.kernels[format];
    const clipLevel = clipLevelOf(pcm);
    let binEnd = Math.min(to, from + binFrames);
    for (let start = from; start < to; start += readFrames) {
      const end = Math.min(to, start + readFrames);
      readInFormat(pcm, start, end - start, this.memory, INPUT_AT);
      for (let at = start; at < end; ) {
        const frames = Math.min(end, binEnd) - at;
        const input = INPUT_AT + (at - start) * stride;
        this.invalidSamples += kernel
          ? kernel(input, frames, pcm.channels, 0, clipLevel)
          : this.reducePlainly(format, input, frames, totals, clipLevel);
        at += frames;
        if (at < binEnd) continue;
        visit(totals);
        clearSummary(totals);
        binEnd = Math.min(to, binEnd + binFrames);
      }
    }
  }

  private reducePlainly(
    format: SampleFormat,
    input: number,
    frames: number,
    totals: Summary,
    clipLevel: number,
  ): number {
    const channels = totals.length / FIELDS;
    const step = Math.floor(this.decoded.length / channels);
    let invalid = 0;
    for (let done = 0; done < frames; done += step) {
      const samples = this.decoded.subarray(0, Math.min(step, frames - done) * channels);
      invalid += decodeSamples(
        format,
        new Uint8Array(this.memory, input + done * channels * ENCODINGS[format].bytes),
        samples,
      );
      addSamples(totals, samples, clipLevel);
    }
    return invalid;
  }
}
