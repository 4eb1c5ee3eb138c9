import { ENCODINGS, isFloat } from '../formats/index.ts';
import { MAX, MIN, ZERO_RUN_FRAMES, ZEROS } from '../peaks/index.ts';
import type { Range } from '../project/index.ts';
import { isDerived } from '../sequence/index.ts';
import type { Sieve, Steps, Survey } from './survey.ts';

/** How far to each side of a run of zeros the sound is looked for. */
const EDGE_FRAMES = 64;
/** A signal within a few steps of zero rests on zero by itself. Float is judged as if it were 20 bits. */
const QUIET_STEPS = 4;
const FINEST_BITS = 20;

/** Finds the runs of exact zeros in one channel that start and end in the midst of sound. */
export class DropoutFinder {
  private readonly zeros: Sieve;
  private readonly signal: Sieve;

  constructor(
    private readonly survey: Survey,
    private readonly channel: number,
    private readonly minFrames: number,
  ) {
    this.zeros = {
      summaries: (fields) => (values, offset) => fields[channel] >= 0 && values[offset + fields[channel] + ZEROS] > 0,
    };
    this.signal = {
      summaries: (fields) => (values, offset) => {
        const at = offset + fields[channel];
        return at >= offset && (values[at + MIN] < 0 || values[at + MAX] > 0);
      },
    };
  }

  /** Calls `visit` with each that starts in a range, until it returns false. `end` is the end of the track. */
  *each(range: Range, end: number, visit: (dropout: Range) => boolean): Steps<void> {
    const { survey, channel } = this;
    const { channels } = survey.track;
    const limit = Math.min(end, range.to + ZERO_RUN_FRAMES);
    for (let at = range.from; at < range.to; ) {
      const cell = survey.next(at, limit, this.zeros);
      if (!cell) return;
      // A run shows in a cell that holds half of the shortest run, so it may start a little before.
      const from = Math.max(at, cell.from - ZERO_RUN_FRAMES);
      const to = Math.min(cell.to, from + survey.readFrames);
      const samples = survey.read({ from, to });
      const runs: Range[] = [];
      let start = from;
      for (let frame = from; frame < to; frame++) {
        if (samples[(frame - from) * channels + channel] === 0) continue;
        if (frame - start >= this.minFrames) runs.push({ from: start, to: frame });
        start = frame + 1;
      }
      at = start < to ? yield* this.endOfZeros(to, end) : to;
      if (at - start >= this.minFrames) runs.push({ from: start, to: at });
      for (const run of runs) if (run.from < range.to && this.interrupts(run, end) && !visit(run)) return;
      yield at;
    }
  }

  private *endOfZeros(from: number, end: number): Steps<number> {
    const { survey, channel, signal } = this;
    const { channels } = survey.track;
    for (let cell = survey.next(from, end, signal); cell; cell = survey.next(cell.to, end, signal)) {
      const samples = survey.read(cell);
      for (let i = channel; i < samples.length; i += channels) {
        if (samples[i] !== 0) return cell.from + (i - channel) / channels;
      }
      yield cell.to;
    }
    return end;
  }

  /** Whether a run is a fault: there is sound up to both of its ends, and no edit put it there. */
  private interrupts({ from, to }: Range, end: number): boolean {
    const { survey, channel } = this;
    const piece = survey.pieceOf(from);
    if (from === 0 || to === end || piece.kind === 'silence') return false;
    const { source } = piece.kind === 'stored' ? piece : { source: undefined };
    const bits =
      source && !isDerived(source) && !isFloat(ENCODINGS[source.encoding].format) ? source.validBits : FINEST_BITS;
    const quiet = QUIET_STEPS * 2 ** (1 - Math.min(bits, FINEST_BITS));
    const side = (range: Range): Float64Array =>
      survey.read(range).filter((_, i) => i % survey.track.channels === channel);
    const sounds = (samples: Float64Array): boolean => samples.some((sample) => Math.abs(sample) > quiet);
    const before = side({ from: Math.max(0, from - EDGE_FRAMES), to: from });
    return before.at(-1) !== 0 && sounds(before) && sounds(side({ from: to, to: Math.min(end, to + EDGE_FRAMES) }));
  }
}
