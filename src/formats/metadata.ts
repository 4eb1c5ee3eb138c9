/** A marker as a file holds it: a point if it has no frames, and otherwise a range. */
export interface FileMarker {
  readonly position: number;
  readonly frames: number;
  readonly name: string;
}

/** What a file says about itself, to be carried through an export. It survives JSON, so projects store it as it is. */
export interface Metadata {
  readonly tags: Readonly<Record<string, string>>;
  /** The time of day of the first frame, in frames since midnight. */
  readonly timeReference?: number;
  /** The day of the recording, as YYYY-MM-DD. */
  readonly date?: string;
}
