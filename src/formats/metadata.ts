/** A marker as a file holds it: a point if it has no frames, and otherwise a range. */
export interface FileMarker {
  readonly position: number;
  readonly frames: number;
  readonly name: string;
}

/** A part of a file that is carried through an export as it is. */
export interface CarriedChunk {
  /** The family of containers that it belongs in. A picture belongs in any that can hold one. */
  readonly home: 'wav' | 'aiff' | 'picture';
  /** Four characters, the 32 hex digits of a W64 GUID, or a picture's media type. */
  readonly id: string;
  readonly base64: string;
}

/** What a file says about itself, to be carried through an export. It survives JSON, so projects store it as it is. */
export interface Metadata {
  /** Under plain lower-case names such as title and artist, whatever the container calls them. */
  readonly tags: Readonly<Record<string, string>>;
  /** The time of day of the first frame, in frames since midnight. */
  readonly timeReference?: number;
  /** The day of the recording, as YYYY-MM-DD. */
  readonly date?: string;
  /** The text fields of a bext chunk, and those of iXML that name the take. */
  readonly broadcast?: Readonly<Record<string, string>>;
  readonly chunks?: readonly CarriedChunk[];
  /** The names of the markers that stand for the loops of a `smpl` chunk, in its order. */
  readonly loopNames?: readonly string[];
}
