import type { Workspace } from './workspace.ts';

/** The WAVE speaker bits. */
const [LOW_FREQUENCY, BACKS, SIDES] = [0x8, 0x30, 0x600];
/** What a file with this many channels is taken to hold if it names no speakers: quad, 5.0, 5.1 and 7.1. */
const USUAL_MASKS: Record<number, number> = { 4: 0x33, 5: 0x37, 6: 0x3f, 8: 0x63f };
const SURROUND_WEIGHT = 1.41;
/** Doubles for a pair of channels: four delays and a sum, each twice. */
const PAIR = 10;
const SUM = 8;

/** BS.1770 leaves out the LFE, and adds 1.5 dB beside the listener. Without sides, the backs are what stands there. */
function channelWeights(channels: number, channelMask: number): number[] {
  const mask = channelMask || USUAL_MASKS[channels] || 0;
  const speakers = Array.from({ length: 18 }, (_, bit) => 1 << bit).filter((speaker) => mask & speaker);
  const surrounds = mask & SIDES ? SIDES : BACKS;
  return Array.from({ length: channels }, (_, channel) => {
    const speaker = channels > 2 ? (speakers[channel] ?? 0) : 0;
    return speaker === LOW_FREQUENCY ? 0 : speaker & surrounds ? SURROUND_WEIGHT : 1;
  });
}

/** The standard gives coefficients for 48 kHz alone. These analogue filters yield them there, and serve any rate. */
function coefficients(sampleRate: number): number[] {
  const section = (frequencyHz: number, q: number): { k: number; slope: number; a0: number; poles: number[] } => {
    const k = Math.tan(Math.PI * Math.min(0.49, frequencyHz / sampleRate));
    const a0 = 1 + k / q + k * k;
    return { k, slope: k / q, a0, poles: [(2 * (k * k - 1)) / a0, (1 - k / q + k * k) / a0] };
  };
  const { k, slope, a0, poles } = section(1681.974450955533, 0.7071752369554196);
  const high = 10 ** (3.999843853973347 / 20);
  const band = high ** 0.4996667741545416 * slope;
  const zeros = [high + band + k * k, 2 * (k * k - high), high - band + k * k].map((b) => b / a0);
  return [...zeros, ...poles, ...section(38.13547087602444, 0.5003270373238773).poles];
}

/** The K-weighting of ITU-R BS.1770: a shelf, a high-pass, and a weighted sum of the channels' squares. */
export class Weighting {
  private readonly weights: number[];
  private readonly filter: Float64Array;
  private readonly states: Float64Array;

  constructor(
    private readonly space: Workspace,
    sampleRate: number,
    channelMask: number,
  ) {
    this.weights = channelWeights(space.channels, channelMask);
    this.filter = space.doubles(7);
    this.filter.set(coefficients(sampleRate));
    this.states = space.doubles(PAIR * Math.ceil(space.channels / 2));
  }

  /** Takes in frames of the workspace, and returns their energy. */
  energyOf(frames: number): number {
    const { space, states, weights } = this;
    if (space.kernel) space.kernel.weigh(0, frames, space.channels, this.filter.byteOffset, states.byteOffset);
    let energy = 0;
    for (let channel = 0; channel < space.channels; channel++) {
      const at = PAIR * (channel >> 1) + (channel & 1);
      if (!space.kernel) this.weighPlainly(frames, channel, at);
      energy += weights[channel] * states[at + SUM];
      states[at + SUM] = 0;
    }
    // In silence the delays would sink to denormal numbers, which are slow.
    for (let at = 0; at < states.length; at++) if (Math.abs(states[at]) < 1e-30) states[at] = 0;
    return energy;
  }

  private weighPlainly(frames: number, channel: number, at: number): void {
    const { space, states } = this;
    const [b0, b1, b2, a1, a2, c1, c2] = this.filter;
    for (let frame = 0; frame < frames; frame++) {
      const x = space.input[frame * space.channels + channel];
      const y = b0 * x + states[at];
      states[at] = b1 * x + states[at + 2] - a1 * y;
      states[at + 2] = b2 * x - a2 * y;
      const z = y + states[at + 4];
      states[at + 4] = states[at + 6] - 2 * y - c1 * z;
      states[at + 6] = y - c2 * z;
      states[at + SUM] += z * z;
    }
  }
}
