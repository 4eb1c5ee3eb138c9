import type * as EFFECTS from '../dsp/effects/index.ts';
import type { Project, Range } from '../project/index.ts';
import type { TrackAudio } from './mixer.ts';

type Effects = typeof EFFECTS;

/** An effect and its settings. Frames in the settings count from the start of the stream. */
export type Recipe = {
  [Name in keyof Effects]: { readonly effect: Name; readonly settings: Parameters<Effects[Name]>[1] };
}[keyof Effects];

/** Audio on its way through an effect, as plain data for a thread. */
export interface Pass {
  /** They are read side by side, and the effect gets all their channels. */
  readonly lanes: readonly TrackAudio[];
  /** A mix whose channels follow those of the lanes, for an effect that listens to one. */
  readonly key?: Project;
  readonly range: Range;
  readonly sampleRate: number;
  /** Whether the range is read from its last frame to its first. */
  readonly backwards?: boolean;
  /** Without one, the samples pass unchanged. */
  readonly recipe?: Recipe;
}
