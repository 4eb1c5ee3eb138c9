import { FADE_SECONDS, fadeGain, type Layout, type Output } from '../output.ts';

/** A short tone that is heard as playback passes a frame. */
export interface Beep {
  readonly frame: number;
  readonly frequencyHz: number;
}

export const BEEP_SECONDS = 0.08;
/** -18 dBFS: clear beside speech, and no shock in headphones. */
const BEEP_GAIN = 0.125;

/** The first of some beeps, which rise by frame, from `from` up to `to`. */
export function beepWithin(beeps: readonly Beep[], from: number, to: number): Beep | undefined {
  let low = 0;
  for (let high = beeps.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (beeps[middle].frame < from) low = middle + 1;
    else high = middle;
  }
  return beeps[low]?.frame < to ? beeps[low] : undefined;
}

/** Lays beeps over what is written. It comes after meters and changes of speed, so that a beep is always the same. */
export class Beeper implements Pick<Output, 'write'> {
  /** `doneFrames` is below 0 until it begins. */
  private beep: { frequencyHz: number; doneFrames: number } | undefined;

  constructor(private readonly output: Output) {}

  /** Does nothing while another is sounding. */
  start(frequencyHz: number, afterFrames: number): void {
    this.beep ??= { frequencyHz, doneFrames: -Math.round(afterFrames) };
  }

  write(mix: Float64Array, layout: Layout): void {
    this.output.write(this.beep ? this.withBeep(mix, layout, this.beep) : mix, layout);
  }

  private withBeep(
    mix: Float64Array,
    { sampleRate, channels }: Layout,
    beep: NonNullable<Beeper['beep']>,
  ): Float64Array {
    const frequencyHz = Math.min(beep.frequencyHz, 0.4 * sampleRate);
    const both = mix.map((sample, i) => {
      const seconds = (beep.doneFrames + Math.floor(i / channels)) / sampleRate;
      const inside = Math.min(1, seconds / FADE_SECONDS, (BEEP_SECONDS - seconds) / FADE_SECONDS);
      if (inside <= 0) return sample;
      const gain = BEEP_GAIN * fadeGain(1 - inside);
      // The mix makes room, so that the two together do not clip.
      return (1 - gain) * sample + gain * Math.sin(2 * Math.PI * frequencyHz * seconds);
    });
    beep.doneFrames += mix.length / channels;
    if (beep.doneFrames >= BEEP_SECONDS * sampleRate) this.beep = undefined;
    return both;
  }
}
