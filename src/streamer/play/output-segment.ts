import type { Processor } from '../../dsp/index.ts';
import { createResampler } from '../../dsp/resample/index.ts';
import { createStretcher } from '../../dsp/stretch/index.ts';
import type { Output } from '../output.ts';
import { bridgeAfter, bridgeBefore, CONTEXT_FRAMES } from './lead-in-out.ts';
import type { Programme } from './messages.ts';

function joined(first: Float64Array, second: Float64Array): Float64Array {
  const both = new Float64Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

function paceOf({ channels, sampleRate, speed, keepPitch }: Programme): Processor | undefined {
  if (speed === 1) return undefined;
  if (keepPitch) return createStretcher({ channels, sampleRate, factor: 1 / speed });
  // The resampler's filter takes out whatever the higher speed would lift past half the rate.
  return createResampler({ channels, fromRate: speed, toRate: 1 });
}

/** One unbroken stretch of sound on its way from the mix to the output: at its speed, and with no click at its ends. */
export class OutputSegment {
  /** How many frames of the mix have been taken and not written yet, or less than none once a bridge has ended it. */
  heldFrames = 0;
  private readonly pace: Processor | undefined;
  /** Before the start, what waits to be looked at. After it, the last that was written. */
  private edge: Float64Array = new Float64Array(0);
  private started = false;

  /** The start of the project is as its author made it, and gets a bridge only if it jumps. */
  constructor(
    private readonly output: Pick<Output, 'write'>,
    readonly programme: Programme,
    private readonly atProjectStart: boolean,
  ) {
    this.pace = paceOf(programme);
  }

  push(mix: Float64Array): void {
    this.heldFrames += mix.length / this.programme.channels;
    this.pass(this.pace?.push(mix) ?? mix, false);
  }

  end(bridged: boolean): void {
    this.pass(this.pace?.flush() ?? new Float64Array(0), true);
    if (bridged) this.write(bridgeAfter(this.edge, this.programme));
  }

  private pass(samples: Float64Array, last: boolean): void {
    const contextSamples = CONTEXT_FRAMES * this.programme.channels;
    const known = joined(this.edge, samples);
    if (this.started) {
      this.write(samples);
    } else if (last || known.length >= contextSamples) {
      this.started = true;
      this.output.write(bridgeBefore(known, this.programme, !this.atProjectStart), this.programme);
      this.write(known);
    }
    this.edge = known.subarray(Math.max(0, known.length - contextSamples));
  }

  private write(samples: Float64Array): void {
    this.heldFrames -= (this.programme.speed * samples.length) / this.programme.channels;
    this.output.write(samples, this.programme);
  }
}
