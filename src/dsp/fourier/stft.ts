import type { Processor, Reach } from '../processor.ts';
import { remembering } from '../remembering.ts';
import { SampleQueue } from '../sample-queue.ts';
import { invertTimeMap, mapTime, type TimeMap } from '../time-map.ts';
import { RealFft } from './real-fft.ts';
import { type WindowName, windowOf } from './windows.ts';

/** How audio is cut into windows. */
export interface Framing {
  readonly window: WindowName;
  /** A power of two. */
  readonly size: number;
  /** How many windows cover each output frame: a power of two, and at least 2 if the window tapers. */
  readonly overlap: number;
}

/** Changes in place the spectra, one for each channel, of the window whose middle is at an input frame. */
type SpectralEdit = (spectra: readonly Float64Array[], centreFrame: number) => void;

/** Moves windows away from where a time map would take them. */
export interface Steering {
  /** The most that it moves a window, and that it must have heard beyond one. */
  readonly reachFrames: number;
  /** The windows of this many frames at the end of the output wait for `end`, and may lie as far back from the map. */
  readonly endFrames?: number;
  end?(inputFrames: number, outputFrames: number): void;
  /** Gets all the input, in order. */
  hear(samples: Float64Array): void;
  /** The input frame for the middle of each window in turn. */
  centreOf(outputFrame: number, mappedFrame: number): number;
}

export function emptySpectra(channels: number, size: number): Float64Array[] {
  return Array.from({ length: channels }, () => new Float64Array(size + 2));
}

/** An effect on this engine has settled once a whole window has gone by, if it starts on the grid of windows. */
export function stftReach({ size, overlap }: Framing): Required<Reach> {
  return { leadFrames: size, aheadFrames: size, gridFrames: size / overlap };
}

/** The transform, and the windows before and after it. */
const tablesFor = remembering(
  (window: WindowName, size: number, hop: number): [RealFft, Float64Array, Float64Array] => {
    const analysis = windowOf(window, size);
    const weights = new Float64Array(hop);
    for (let i = 0; i < size; i++) weights[i % hop] += analysis[i] ** 2;
    return [new RealFft(size), analysis, analysis.map((weight, i) => weight / weights[i % hop])];
  },
);

/**
 * The short-time Fourier engine: window, transform, edit, transform back, window again, and overlap.
 *
 * Windows are evenly spaced in the output, and taken from wherever the time map says in the input. They start
 * before the first frame and go on past the last, and each output frame is divided by the weight that it got,
 * so an edit that changes nothing returns every sample.
 */
export class Stft implements Processor {
  private readonly fft: RealFft;
  private readonly hop: number;
  private readonly analysisWindow: Float64Array;
  private readonly synthesisWindow: Float64Array;
  private readonly sourceMap: TimeMap;
  private readonly spectra: Float64Array[];
  private readonly sums: Float64Array[];
  private readonly scratch: Float64Array;
  private readonly input = new SampleQueue();
  private readonly output = new SampleQueue();
  /** The frame at the front of `input`, and the one after its end. */
  private inputStart = 0;
  private inputEnd = 0;
  /** Where the next window starts in the output. */
  private outputStart: number;

  constructor(
    private readonly channels: number,
    { window, size, overlap }: Framing,
    private readonly edit: SpectralEdit,
    private readonly map: TimeMap = 1,
    private readonly steering?: Steering,
  ) {
    this.hop = size / overlap;
    [this.fft, this.analysisWindow, this.synthesisWindow] = tablesFor(window, size, this.hop);
    this.sourceMap = invertTimeMap(map);
    this.spectra = emptySpectra(channels, size);
    this.sums = this.spectra.map(() => new Float64Array(size));
    this.scratch = new Float64Array(size);
    this.outputStart = this.hop - size;
  }

  push(samples: Float64Array): Float64Array {
    const { channels, hop } = this;
    const reach = this.fft.size / 2 + (this.steering?.reachFrames ?? 0);
    this.steering?.hear(samples);
    this.input.add(samples);
    this.inputEnd += samples.length / channels;
    const endFrames = this.steering?.endFrames ?? 0;
    const certainFrames = Math.round(mapTime(this.map, this.inputEnd)) - endFrames;
    while (this.nextCentre + reach <= this.inputEnd && this.outputStart + hop <= certainFrames) this.step(hop);
    const neededFrom = this.outputStart < 0 ? 0 : this.nextCentre - reach - hop - endFrames;
    const spentFrames = Math.max(0, neededFrom - this.inputStart);
    this.inputStart += this.input.take(spentFrames * channels).length / channels;
    return this.output.take();
  }

  flush(): Float64Array {
    const frames = Math.round(mapTime(this.map, this.inputEnd));
    this.steering?.end?.(this.inputEnd, frames);
    while (this.outputStart < frames) this.step(Math.min(this.hop, frames - this.outputStart));
    return this.output.take();
  }

  /** Fills `spectra` for a window of the input. An edit may ask for one up to a hop before its own. */
  analyse(centreFrame: number, spectra: readonly Float64Array[]): void {
    const { channels, scratch, analysisWindow, fft } = this;
    const { samples } = this.input;
    const start = centreFrame - fft.size / 2;
    const [first, last] = [Math.max(0, -start), Math.min(fft.size, this.inputEnd - start)];
    if (last - first < fft.size) scratch.fill(0);
    for (let channel = 0; channel < channels; channel++) {
      let at = ((start + first - this.inputStart) * channels + channel) | 0;
      for (let i = first | 0; i < last; i++, at += channels) scratch[i] = samples[at] * analysisWindow[i];
      fft.forward(scratch, spectra[channel]);
    }
  }

  /** The input frame that the map gives for the middle of the next window. */
  private get nextCentre(): number {
    return Math.round(mapTime(this.sourceMap, this.outputStart + this.fft.size / 2));
  }

  /** Adds one window, and puts out `frames` of those that it completes. */
  private step(frames: number): void {
    const { channels, scratch, synthesisWindow, spectra, fft, hop, nextCentre } = this;
    const centre = this.steering?.centreOf(this.outputStart + fft.size / 2, nextCentre) ?? nextCentre;
    this.analyse(centre, spectra);
    this.edit(spectra, centre);
    const out = this.output.extend(this.outputStart < 0 ? 0 : frames * channels);
    for (let channel = 0; channel < channels; channel++) {
      const sums = this.sums[channel];
      fft.inverse(spectra[channel], scratch);
      for (let i = 0; i < sums.length; i++) sums[i] += scratch[i] * synthesisWindow[i];
      for (let i = 0, at = channel; at < out.length; i++, at += channels) out[at] = sums[i];
      sums.copyWithin(0, hop).fill(0, fft.size - hop);
    }
    this.outputStart += hop;
  }
}
