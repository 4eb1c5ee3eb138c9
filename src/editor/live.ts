// What an editor shows of sound as it happens: meters, and a take.
/** Levels as they happen, with full scale at 1. */
export interface Meters {
  /** What is measured: what is played, what is recorded, or the end of a growing file. */
  readonly source: 'out' | 'in' | 'live';
  readonly channels: readonly { readonly peak: number; readonly hold: number; readonly clipped: boolean }[];
}

/** The recording that is being made. Until it ends, the project cannot be changed. */
export interface Take {
  /** The frame of the project that is being recorded. */
  readonly head: number;
  /** Drops a marker at the head, as part of the take. Returns the outcome. */
  addMarker(name: string | undefined): string;
}
