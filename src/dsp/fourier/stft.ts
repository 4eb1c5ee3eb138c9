import type { Processor, Reach } from '../processor.ts';
import { recycledNumbers } from '../recycling.ts';
import { SampleQueue } from '../sample-queue.ts';
import { invertTimeMap, mapTime, type TimeMap } from '../time-map.ts';
import { type SpectralChange, type StftWorkspace, sharedWorkspace } from './stft-workspace.ts';
import type { WindowName } from './windows.ts';

/** How audio is cut into windows. */
export interface Framing {
  readonly window: WindowName;
  /** A power of two. */
  readonly size: number;
  /** How many windows cover each output frame: a power of two, and at least 2 if the window tapers. */
  readonly overlap: number;
}

/**
 * Changes in place the spectra, one for each channel, of the window whose middle is at an input frame. It may instead
 * return the change.
 */
// biome-ignore lint/suspicious/noConfusingVoidType: most edits return nothing.
type SpectralEdit = (spectra: readonly Float64Array[], centreFrame: number) => SpectralChange | void;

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

/**
 * The short-time Fourier engine: window, transform, edit, transform back, window again, and overlap.
 *
 * Windows are evenly spaced in the output, and taken from wherever the time map says in the input. They start
 * before the first frame and go on past the last, and each output frame is divided by the weight that it got,
 * so an edit that changes nothing returns every sample.
 */
export class Stft implements Processor {
  private readonly workspace: StftWorkspace;
  private readonly size: number;
  private readonly hop: number;
  private readonly topBin: number;
  private readonly sourceMap: TimeMap;
  /** Those of the workspace, while others use it. */
  private readonly sums: Float64Array;
  private readonly input = new SampleQueue();
  private readonly output = new SampleQueue();
  /** The frame at the front of `input`, and the one after its end. */
  private inputStart = 0;
  private inputEnd = 0;
  /** Where the next window starts in the output. */
  private outputStart: number;
  /** The input frames that lie in the workspace, during a run. */
  private loadedFrom = 0;
  private loadedTo = 0;

  /** An edit that looks at no bin above `topBin`, and gives them all a gain of 0, spares work by saying so. */
  constructor(
    private readonly channels: number,
    { window, size, overlap, topBin = size }: Framing & { topBin?: number },
    private readonly edit: SpectralEdit,
    private readonly map: TimeMap = 1,
    private readonly steering?: Steering,
  ) {
    this.size = size;
    this.topBin = topBin;
    this.hop = size / overlap;
    this.workspace = sharedWorkspace(channels, window, size, this.hop);
    this.sourceMap = invertTimeMap(map);
    this.sums = recycledNumbers(this.workspace.sums.length).fill(0);
    this.outputStart = this.hop - size;
  }

  push(samples: Float64Array): Float64Array {
    const { channels, hop } = this;
    const reach = this.size / 2 + (this.steering?.reachFrames ?? 0);
    this.steering?.hear(samples);
    this.input.add(samples);
    this.inputEnd += samples.length / channels;
    const endFrames = this.steering?.endFrames ?? 0;
    const certainFrames = Math.round(mapTime(this.map, this.inputEnd)) - endFrames;
    this.run(certainFrames, () => this.nextCentre + reach <= this.inputEnd && this.outputStart + hop <= certainFrames);
    const neededFrom = this.outputStart < 0 ? 0 : this.nextCentre - reach - hop - endFrames;
    const spentFrames = Math.max(0, neededFrom - this.inputStart);
    this.inputStart += this.input.take(spentFrames * channels).length / channels;
    return this.output.take();
  }

  flush(): Float64Array {
    const frames = Math.round(mapTime(this.map, this.inputEnd));
    this.steering?.end?.(this.inputEnd, frames);
    this.run(frames, () => this.outputStart < frames);
    return this.output.take();
  }

  /** Fills `spectra` for a window of the input. An edit may ask for one up to a hop before its own. */
  analyse(centreFrame: number, spectra: readonly Float64Array[]): void {
    const start = centreFrame - this.size / 2;
    if (start < this.loadedFrom || start + this.size > this.loadedTo) this.load(start);
    this.workspace.analyse(start - this.loadedFrom, spectra, this.topBin);
  }

  /** Copies to the workspace the window that starts at a frame, the hop before it, and what fits of the input after. */
  private load(start: number): void {
    const { channels, inputStart, inputEnd } = this;
    const { frames } = this.workspace;
    const from = start - this.hop;
    const to = Math.min(from + frames.length / channels, Math.max(inputEnd, start + this.size));
    const first = Math.min(to, Math.max(from, inputStart));
    const last = Math.max(first, Math.min(to, inputEnd));
    const heard = this.input.samples.subarray((first - inputStart) * channels, (last - inputStart) * channels);
    frames.fill(0, 0, (first - from) * channels).fill(0, (last - from) * channels, (to - from) * channels);
    frames.set(heard, (first - from) * channels);
    this.loadedFrom = from;
    this.loadedTo = to;
  }

  /** The input frame that the map gives for the middle of the next window. */
  private get nextCentre(): number {
    return Math.round(mapTime(this.sourceMap, this.outputStart + this.size / 2));
  }

  /** Adds windows while one is due, and puts out the frames that they complete, up to `endFrame`. */
  private run(endFrame: number, isDue: () => boolean): void {
    const { channels, workspace, size, hop } = this;
    if (!isDue()) return;
    workspace.sums.set(this.sums);
    this.loadedTo = Number.NEGATIVE_INFINITY;
    do {
      const { nextCentre, outputStart } = this;
      const centre = this.steering?.centreOf(outputStart + size / 2, nextCentre) ?? nextCentre;
      this.analyse(centre, workspace.spectra);
      workspace.synthesize(outputStart, this.topBin, this.edit(workspace.spectra, centre) ?? undefined);
      const { output } = workspace;
      const frames = endFrame - outputStart;
      if (outputStart >= 0) this.output.add(frames < hop ? output.subarray(0, frames * channels) : output);
      this.outputStart += hop;
    } while (isDue());
    this.sums.set(workspace.sums);
  }
}
