// The work that a thread of the pool does on one part of a file.
import { LoudnessMeter, type LoudnessTally } from '../../dsp/measure/index.ts';
import { invalidSamplesRead, type Pcm, readPcm } from '../../formats/index.ts';
import { Reducer } from '../reduce.ts';
import { emptySummary, type Summary } from '../summary.ts';
import { ExtremesReader, type ExtremesShape } from './extremes.ts';
import { encodeValues, type ValueFormat } from './waveform-format.ts';

let reducer: Reducer | undefined;
let extremes: ExtremesReader | undefined;

/** The work that any thread can do on a part of a recording. Options and results are plain data. */
const PART_WORK = {
  summary(pcm: Pcm, from: number, to: number, _options: undefined): { summary: Summary; invalid: number } {
    reducer ??= new Reducer();
    reducer.invalidSamples = 0;
    const summary = emptySummary(pcm.channels);
    reducer.add(summary, pcm, from, to);
    return { summary, invalid: reducer.invalidSamples };
  },

  loudness(
    pcm: Pcm,
    from: number,
    to: number,
    options: { sampleRate: number; channelMask: number },
  ): { tally: LoudnessTally; invalid: number } {
    const meter = new LoudnessMeter({ ...options, channels: pcm.channels });
    let invalid = 0;
    meter.measurePart(from, to, (at, out) => {
      const before = invalidSamplesRead();
      readPcm(pcm, at, out);
      if (at >= from) invalid += invalidSamplesRead() - before;
    });
    return { tally: meter.tally, invalid };
  },

  waveform(pcm: Pcm, from: number, to: number, options: ExtremesShape & ValueFormat): Uint8Array {
    extremes ??= new ExtremesReader();
    return encodeValues(extremes.read(pcm, from, to, options), options, from === 0);
  },
};

export type WorkName = keyof typeof PART_WORK;
export type OptionsOf<Name extends WorkName> = Parameters<(typeof PART_WORK)[Name]>[3];
export type ResultOf<Name extends WorkName> = ReturnType<(typeof PART_WORK)[Name]>;

/** The slots of an assignment's shared counters: how many parts threads have claimed, and how many have been used. */
export const CLAIMED = 0;
export const USED = 1;
/** No thread runs further ahead of the parts that have been used, so that waiting results stay few. */
export const MOST_AHEAD = 32;

/** One piece of work on a whole recording, as every thread gets it. */
export interface Assignment {
  readonly id: number;
  readonly name: WorkName;
  readonly pcm: Pcm;
  readonly options: unknown;
  readonly partFrames: number;
  readonly parts: number;
  readonly counters: Int32Array;
}

export type PartReport = { readonly id: number; readonly part: number } & ({ result: unknown } | { cause: string });

export function doPart({ name, pcm, options, partFrames }: Assignment, part: number): unknown {
  return PART_WORK[name](pcm, part * partFrames, Math.min(pcm.frames, (part + 1) * partFrames), options as never);
}
