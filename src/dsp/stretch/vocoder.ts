import { emptySpectra, type Framing, Stft } from '../fourier/index.ts';
import type { Processor } from '../processor.ts';
import type { TimeMap } from '../time-map.ts';
import { Attacks } from './attacks.ts';
import { Ends } from './ends.ts';

/**
 * What becomes of the phases of the bins round a spectral peak. `locked` keeps them as they were to the peak's.
 * `harmonic` makes them those of a steady tone. `robotic` corrects no phase at all.
 */
export const STRETCH_MODES = ['locked', 'harmonic', 'robotic'] as const;
export type StretchMode = (typeof STRETCH_MODES)[number];

/** A peak belongs to an attack if it has this many times the power that was there before. */
const NEW_PEAK = 3;

/**
 * A phase vocoder. Each peak is turned so that it carries on from the last window, and its neighbours turn with it.
 *
 * The turn comes from comparing the last window with one that lies exactly a hop before the new one, so no phase is
 * unwrapped and any factor works. All channels get the same turn, which keeps the stereo image.
 * The peaks that an attack brings are not turned, so it keeps its shape while the notes under it carry on.
 */
class PhaseLock {
  readonly stft: Stft;
  private readonly attacks: Attacks;
  private readonly ends: Ends | undefined;
  private readonly hop: number;
  /** The spectra of the last window, before they were turned. */
  private readonly last: Float64Array[];
  private readonly behind: Float64Array[];
  /** The spectra that the last windows glide into phase with. */
  private readonly aim: Float64Array[];
  /** A complex number of length 1 for each bin. */
  private readonly turns: Float64Array;
  private readonly powers: Float64Array;
  /** The powers of the last window that held no attack. */
  private readonly calm: Float64Array;

  constructor(
    channels: number,
    framing: Framing,
    map: TimeMap,
    private readonly harmonic: boolean,
    glideFrames: number,
  ) {
    const { size, overlap } = framing;
    this.attacks = new Attacks(channels, size, map);
    this.ends = glideFrames > 0 ? new Ends(this.attacks, size, glideFrames) : undefined;
    this.stft = new Stft(
      channels,
      framing,
      (spectra, centreFrame) => this.edit(spectra, centreFrame),
      map,
      this.ends ?? this.attacks,
    );
    this.hop = size / overlap;
    this.last = emptySpectra(channels, size);
    this.behind = emptySpectra(channels, size);
    this.aim = this.ends ? emptySpectra(channels, size) : [];
    this.turns = new Float64Array(size + 2).map((_, at) => 1 - (at % 2));
    this.powers = new Float64Array(size / 2 + 1);
    this.calm = new Float64Array(size / 2 + 1);
  }

  private edit(spectra: readonly Float64Array[], centreFrame: number): void {
    const { powers, turns } = this;
    this.stft.analyse(centreFrame - this.hop, this.behind);
    const { holding = false, approach } = this.ends ?? {};
    if (approach) this.stft.analyse(approach.centreFrame, this.aim);
    powers.fill(0);
    for (const spectrum of spectra) {
      for (let bin = 0; bin < powers.length; bin++) {
        powers[bin] += spectrum[2 * bin] * spectrum[2 * bin] + spectrum[2 * bin + 1] * spectrum[2 * bin + 1];
      }
    }
    if (!this.attacks.holding) this.calm.set(powers);
    const steadied: number[] = [];
    // A peak's bins run from one valley up to the next.
    for (let from = 0, to = 0; from < powers.length; from = to) {
      let peak = from;
      while (peak + 1 < powers.length && powers[peak + 1] >= powers[peak]) peak++;
      for (to = peak + 1; to < powers.length && powers[to] < powers[to - 1]; ) to++;
      this.advance(peak, from, to, holding);
      if (approach && peak > 0 && !this.isNew(peak))
        this.glide(spectra, peak, from, to, this.hop / (approach.frames + this.hop));
      if (this.harmonic && !holding && !this.isNew(peak)) steadied.push(peak, from, to);
    }
    spectra.forEach((spectrum, channel) => {
      this.last[channel].set(spectrum);
      for (let i = 0; i < steadied.length; i += 3) steady(spectrum, steadied[i], steadied[i + 1], steadied[i + 2]);
      for (let at = 0; at < spectrum.length; at += 2) {
        const re = spectrum[at];
        spectrum[at] = re * turns[at] - spectrum[at + 1] * turns[at + 1];
        spectrum[at + 1] = re * turns[at + 1] + spectrum[at + 1] * turns[at];
      }
    });
  }

  private isNew(peak: number): boolean {
    return this.powers[peak] > NEW_PEAK * this.calm[peak];
  }

  /** Gives the bins from `from` up to `to` the turn that their peak needs now. */
  private advance(peak: number, from: number, to: number, unturned: boolean): void {
    const { turns, last, behind } = this;
    const at = 2 * peak;
    let stepRe = 0;
    let stepIm = 0;
    for (let channel = 0; channel < last.length; channel++) {
      const a = last[channel];
      const b = behind[channel];
      stepRe += a[at] * b[at] + a[at + 1] * b[at + 1];
      stepIm += a[at + 1] * b[at] - a[at] * b[at + 1];
    }
    const re = turns[at] * stepRe - turns[at + 1] * stepIm;
    const im = turns[at] * stepIm + turns[at + 1] * stepRe;
    const length = Math.sqrt(re * re + im * im);
    // After silence there is nothing to carry on from, and a constant offset has no phase to turn.
    const free = unturned || peak === 0 || this.isNew(peak) || !(length > 0 && length < Number.POSITIVE_INFINITY);
    const turnRe = free ? 1 : re / length;
    const turnIm = free ? 0 : im / length;
    for (let bin = from; bin < to; bin++) {
      turns[2 * bin] = turnRe;
      turns[2 * bin + 1] = turnIm;
    }
  }

  /** Turns the bins of a peak by a share of the way to the phase that it has in `aim`. */
  private glide(spectra: readonly Float64Array[], peak: number, from: number, to: number, share: number): void {
    const { turns } = this;
    const at = 2 * peak;
    let [re, im] = [0, 0];
    this.aim.forEach((a, channel) => {
      const b = spectra[channel];
      re += a[at] * b[at] + a[at + 1] * b[at + 1];
      im += a[at + 1] * b[at] - a[at] * b[at + 1];
    });
    const way = Math.atan2(im * turns[at] - re * turns[at + 1], re * turns[at] + im * turns[at + 1]);
    const angle = Math.atan2(turns[at + 1], turns[at]) + share * (way || 0);
    for (let bin = from; bin < to; bin++) {
      turns[2 * bin] = Math.cos(angle);
      turns[2 * bin + 1] = Math.sin(angle);
    }
  }
}

/** Puts each bin in phase with its peak or opposite to it, whichever is nearer, as they are for a steady tone. */
function steady(spectrum: Float64Array, peak: number, from: number, to: number): void {
  const peakRe = spectrum[2 * peak];
  const peakIm = spectrum[2 * peak + 1];
  const peakPower = peakRe * peakRe + peakIm * peakIm;
  for (let at = 2 * from; at < 2 * to && peakPower > 0; at += 2) {
    const ratio = Math.sqrt((spectrum[at] * spectrum[at] + spectrum[at + 1] * spectrum[at + 1]) / peakPower);
    const signed = spectrum[at] * peakRe + spectrum[at + 1] * peakIm < 0 ? -ratio : ratio;
    spectrum[at] = signed * peakRe;
    spectrum[at + 1] = signed * peakIm;
  }
}

/**
 * Stretches time along a map and keeps the pitch. The length that comes out is the map's, rounded. With `glideFrames` it
 * comes later, and starts and ends in phase with the input.
 */
export function createVocoder(
  channels: number,
  framing: Framing,
  map: TimeMap,
  mode: StretchMode,
  glideFrames = 0,
): Processor {
  if (mode === 'robotic') return new Stft(channels, framing, () => {}, map);
  return new PhaseLock(channels, framing, map, mode === 'harmonic', glideFrames).stft;
}
