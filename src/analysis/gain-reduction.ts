import type { Range, Track } from '../project/index.ts';
import { runTask } from '../system/index.ts';

/** A track before and after an effect that keeps its timing. */
export interface ReductionRequest {
  readonly before: Track;
  readonly after: Track;
  readonly sampleRate: number;
  readonly range: Range;
  /** The one channel that the effect acts on, counted from 0. */
  readonly channel?: number;
  /** The part of the effect's gain that never changes, which is left out. */
  readonly makeup: number;
}

/** How far an effect turns the sound down: in its worst 10 ms, and in all. */
export interface GainReduction {
  readonly mostDb: number;
  readonly averageDb: number;
}

/** Digital silence has none. */
export function measureReduction(request: ReductionRequest): Promise<GainReduction | undefined> {
  return runTask('gain-reduction', request);
}
