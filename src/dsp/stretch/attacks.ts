import type { Steering } from '../fourier/index.ts';
import { mapTime, type TimeMap } from '../time-map.ts';

/** Energy is followed in slices, this many to a window. */
const SLICES = 32;
/** An attack has this many times the energy of any slice in the window before it, which is longer than a voice's period. */
const RISE = 4;
/** Below this mean square of the change from sample to sample, nothing counts as an attack. */
const QUIETEST = 1e-9;

interface Attack {
  readonly inputFrame: number;
  readonly outputFrame: number;
}

/**
 * Finds sharp attacks, and steers the windows of a stretch so that each is heard once, where the map puts it.
 *
 * Left alone, every window that holds an attack would put it somewhere else. So the windows over its place in the
 * output are taken at the input's own pace, and all others keep clear of it.
 */
export class Attacks implements Steering {
  readonly reachFrames: number;
  /** Whether the window that was steered last holds an attack. */
  holding = false;
  private readonly attacks: Attack[] = [];
  private readonly sliceFrames: number;
  private readonly previous: Float64Array;
  /** A ring of the energy in the latest slices. */
  private readonly energies = new Float64Array(SLICES);
  private energy = 0;
  private frame = 0;

  constructor(
    private readonly channels: number,
    private readonly size: number,
    private readonly map: TimeMap,
  ) {
    this.sliceFrames = size / SLICES;
    this.reachFrames = size / 2 + this.sliceFrames;
    this.previous = new Float64Array(channels);
  }

  hear(samples: Float64Array): void {
    const { channels, previous, sliceFrames } = this;
    let { energy } = this;
    for (let at = 0; at < samples.length; ) {
      const frames = Math.min(sliceFrames - (this.frame % sliceFrames), (samples.length - at) / channels);
      for (const end = at + frames * channels; at < end; ) {
        for (let channel = 0; channel < channels; channel++, at++) {
          // Differences stress the treble, where attacks stand out from the notes that go on.
          const change = samples[at] - previous[channel];
          previous[channel] = samples[at];
          energy += change * change;
        }
      }
      this.frame += frames;
      if (this.frame % sliceFrames > 0) break;
      this.endSlice(energy / sliceFrames);
      energy = 0;
    }
    this.energy = energy;
  }

  centreOf(outputFrame: number, mappedFrame: number): number {
    const { attacks } = this;
    const half = this.size / 2;
    while (attacks.length > 1 && attacks[1].outputFrame - half < outputFrame) attacks.shift();
    let centre = mappedFrame;
    this.holding = false;
    for (const attack of attacks.slice(0, 2)) {
      const afterFrames = outputFrame - attack.outputFrame;
      this.holding = Math.abs(afterFrames) < half;
      if (this.holding) return attack.inputFrame + afterFrames;
      centre =
        afterFrames > 0 ? Math.max(centre, attack.inputFrame + half) : Math.min(centre, attack.inputFrame - half);
    }
    return centre;
  }

  private endSlice(energy: number): void {
    const { energies, sliceFrames } = this;
    const slice = this.frame / sliceFrames;
    // An attack may have begun late in the slice before, so that one is not held against it.
    const justBefore = (slice - 1) % SLICES;
    let most = QUIETEST;
    for (let i = 0; i < SLICES; i++) if (i !== justBefore && energies[i] > most) most = energies[i];
    energies[slice % SLICES] = energy;
    if (energy > RISE * most) this.add(this.frame - sliceFrames);
  }

  /** Takes an attack if it has room: a window clear of the last and of the start, at under twice the speed. */
  private add(inputFrame: number): void {
    const { map, size } = this;
    const outputFrame = Math.round(mapTime(map, inputFrame));
    const last = this.attacks.at(-1) ?? { inputFrame: 0, outputFrame: 0 };
    const clearFrames = Math.min(inputFrame - last.inputFrame, outputFrame - last.outputFrame);
    const sideFrames = Math.min(
      outputFrame - mapTime(map, inputFrame - size),
      mapTime(map, inputFrame + size) - outputFrame,
    );
    if (clearFrames >= size && sideFrames > size / 2 + 1) this.attacks.push({ inputFrame, outputFrame });
  }
}
