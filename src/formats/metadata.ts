// What a file says about itself, in one form for every container, and the ways to change it.

/** A marker as a file holds it: a point if it has no frames, and otherwise a range. */
export interface FileMarker {
  readonly position: number;
  readonly frames: number;
  readonly name: string;
  /** Its key in `Metadata.chapters`. */
  readonly chapter?: string;
}

/** A part of a file that is carried through an export as it is. */
export interface CarriedChunk {
  /** The family of containers that it belongs in, or ID3 for a frame of one. A picture belongs in any. */
  readonly home: 'wav' | 'aiff' | 'flac' | 'id3' | 'picture';
  /** Four characters, the 32 hex digits of a W64 GUID, or a picture's media type. */
  readonly id: string;
  readonly base64: string;
  /** What a picture shows, as ID3 and FLAC number it. Without it, the front cover. */
  readonly pictureType?: number;
  readonly description?: string;
}

/** One of the values under a tag's name. ID3 gives comments, lyrics and links a description and a language. */
export interface TagValue {
  readonly text: string;
  readonly description?: string;
  readonly language?: string;
  /** The name as the file spelt it, where a format leaves that free. */
  readonly key?: string;
}

export type TagEntry = readonly [name: string, value: TagValue];

/** What a chapter or a track of a cue sheet has besides its place and name. */
export interface Chapter {
  readonly link?: TagValue;
  readonly subtitle?: string;
  readonly artist?: string;
  readonly pictures?: readonly CarriedChunk[];
  readonly isrc?: string;
  /** How long before the track its index 0 lies. */
  readonly pregapSeconds?: number;
  readonly preEmphasis?: boolean;
  /** It is no track, but a later index of the track before. */
  readonly indexPoint?: boolean;
  /** Its place in iXML's list of sync points. */
  readonly syncPoint?: number;
}

/** It survives JSON, so projects store it as it is. */
export interface Metadata {
  /** Under plain lower-case names such as title and artist, whatever the container calls them. Repeats are joined. */
  readonly tags: Readonly<Record<string, string>>;
  /** The values that make up a tag, where they are more than its one text. Read them through `valuesOf`. */
  readonly tagValues?: Readonly<Record<string, readonly TagValue[]>>;
  /** The time of day of the first frame, in frames since midnight. */
  readonly timeReference?: number;
  /** The day of the recording, as YYYY-MM-DD. */
  readonly date?: string;
  /** The text fields of a bext chunk, and those of iXML that name the take. */
  readonly broadcast?: Readonly<Record<string, string>>;
  /** The fields of a GUANO chunk, as bat recorders write it. */
  readonly guano?: Readonly<Record<string, string>>;
  readonly chunks?: readonly CarriedChunk[];
  readonly chapters?: Readonly<Record<string, Chapter>>;
  /** Present if the markers came from a cue sheet. A FLAC export then has one too. */
  readonly cueSheet?: { readonly catalog: string; readonly leadInFrames: number };
  /** The names of the markers that stand for the loops of a `smpl` chunk, in its order. */
  readonly loopNames?: readonly string[];
  /** The audio that all this was written about. An export tells by it what no longer holds. */
  readonly recorded?: { readonly channels: number; readonly seconds: number };
}

export interface Picture {
  readonly mediaType: string;
  readonly data: Buffer;
  readonly pictureType?: number;
  readonly description?: string;
}

export const FRONT_COVER = 3;
export const NO_METADATA: Metadata = { tags: {} };

export function joinedText(values: readonly TagValue[]): string {
  return values.map(({ text }) => text).join('; ');
}

/** The separate values of a tag. Once its text has been changed, that is its only value. */
export function valuesOf({ tags, tagValues }: Metadata, name: string): readonly TagValue[] {
  if (!Object.hasOwn(tags, name)) return [];
  const values = tagValues && Object.hasOwn(tagValues, name) ? tagValues[name] : [];
  return values.length > 0 && joinedText(values) === tags[name] ? values : [{ text: tags[name] }];
}

/** Every value of every tag. */
export function entriesOf(metadata: Metadata): TagEntry[] {
  return Object.keys(metadata.tags).flatMap((name) => valuesOf(metadata, name).map((value): TagEntry => [name, value]));
}

/** Sets a tag, or without `text` removes it. Every container's writer follows, whatever chunks are carried. */
export function withTag(metadata: Metadata | undefined, name: string, text: string | undefined): Metadata {
  const { tags, ...rest } = metadata ?? NO_METADATA;
  if (text) return { ...rest, tags: { ...tags, [name]: text } };
  return { ...rest, tags: Object.fromEntries(Object.entries(tags).filter(([other]) => other !== name)) };
}

function isCover({ pictureType = FRONT_COVER }: Pick<Picture, 'pictureType'>): boolean {
  return pictureType === FRONT_COVER;
}

export function chunkOfPicture({ mediaType, data, pictureType, description }: Picture): CarriedChunk {
  return {
    home: 'picture',
    id: mediaType,
    base64: data.toString('base64'),
    ...(!isCover({ pictureType }) && { pictureType }),
    ...(description && { description }),
  };
}

/** Every picture, in the file's order. */
export function picturesOf({ chunks = [] }: Pick<Metadata, 'chunks'> = {}): Picture[] {
  return chunks
    .filter(({ home }) => home === 'picture')
    .map(({ id, base64, pictureType, description }) => ({
      mediaType: id,
      data: Buffer.from(base64, 'base64'),
      pictureType,
      description,
    }));
}

/** The picture that players show: the front cover, or else the first. */
export function coverOf(metadata: Metadata | undefined): Picture | undefined {
  const pictures = picturesOf(metadata);
  return pictures.find(isCover) ?? pictures[0];
}

/** Replaces the picture that `coverOf` gives, or without `cover` removes it. The others stay. */
export function withCover(metadata: Metadata | undefined, cover: Picture | undefined): Metadata {
  const { chunks = [], ...rest } = metadata ?? NO_METADATA;
  const pictures = chunks.filter(({ home }) => home === 'picture');
  const old = pictures.find(isCover) ?? pictures[0];
  return { ...rest, chunks: [...(cover ? [chunkOfPicture(cover)] : []), ...chunks.filter((chunk) => chunk !== old)] };
}

/** The bytes of the first carried chunk with this id. */
export function chunkNamed({ chunks }: Pick<Metadata, 'chunks'>, id: string): Buffer | undefined {
  const chunk = chunks?.find((other) => other.id === id);
  return chunk && Buffer.from(chunk.base64, 'base64');
}

export function chapterOf(metadata: Metadata | undefined, { chapter }: FileMarker): Chapter {
  return (
    (chapter && metadata?.chapters && Object.hasOwn(metadata.chapters, chapter) && metadata.chapters[chapter]) || {}
  );
}
