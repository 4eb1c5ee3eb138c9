/** How a new file relates to the recording whose metadata it carries. */
export interface Excerpt {
  readonly sampleRate: number;
  readonly channels: number;
  readonly frames: number;
  /** The width of its samples, unless it is lossy. */
  readonly bits?: number;
  /** How far into the recording it starts. */
  readonly offsetSeconds: number;
  /** It sounds as the whole recording does, so what was measured of that still holds. */
  readonly untouched: boolean;
  /** For each of its channels, the one of the recording that it is, or -1. Left out if they have been mixed. */
  readonly routing?: readonly number[];
}
