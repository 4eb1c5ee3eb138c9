// Gathers the tags, markers and warnings that are met while a header is read.

import { decodeText } from '../system/index.ts';
import type { Annotation, Detailed } from './annotations.ts';
import { annotated } from './annotations.ts';
import { type Header, MAX_MARKERS, MAX_METADATA_BYTES, MAX_TAGS } from './header.ts';
import { HeaderReader } from './header-reader.ts';
import type { CarriedChunk, Chapter, FileMarker, Metadata, TagEntry, TagValue } from './metadata.ts';
import { joinedText } from './metadata.ts';

/** Text that ends at its first zero byte, in UTF-8 or Windows-1252. */
export function textOf(bytes: Buffer): string {
  const end = bytes.indexOf(0);
  return decodeText(end < 0 ? bytes : bytes.subarray(0, end)).trim();
}

/** Gathers what a header says besides the shape of its audio, within the limits. Nothing here ever blocks the audio. */
export class HeaderMetadata {
  readonly warnings: string[] = [];
  readonly tags = new Map<string, string>();
  readonly broadcast: Record<string, string> = {};
  readonly loopNames: string[] = [];
  timeReference: number | undefined;
  date: string | undefined;
  guano: Metadata['guano'];
  cueSheet: Metadata['cueSheet'];
  readonly chunks: CarriedChunk[] = [];
  private readonly tagValues = new Map<string, readonly TagValue[]>();
  private readonly markers: Detailed[] = [];
  private readonly annotations: Annotation[] = [];
  private metadataBytes = 0;

  /** Without a reader, it takes only what is already in memory. */
  constructor(private readonly reader = new HeaderReader(-1, 0)) {}

  warn(warning: string): void {
    if (!this.warnings.includes(warning)) this.warnings.push(warning);
  }

  /** Whether a piece of metadata fits in what is left of the limit, which it then uses up. */
  admits(what: string, sizeBytes: number): boolean {
    if (this.metadataBytes + sizeBytes > MAX_METADATA_BYTES) {
      this.warn(`its metadata is larger than ${MAX_METADATA_BYTES / 2 ** 20} MiB; left out its ${what}`);
      return false;
    }
    this.metadataBytes += sizeBytes;
    return true;
  }

  /** Hands `parse` a piece of metadata, if it is there and within the limit. Reading past its end is only a warning. */
  read(what: string, offsetBytes: number, sizeBytes: number, parse: (body: Buffer) => void): void {
    if (offsetBytes + sizeBytes > this.reader.sizeBytes) this.warn(`its ${what} is cut short; left it out`);
    else if (this.admits(what, sizeBytes)) this.parse(what, () => parse(this.reader.bytes(offsetBytes, sizeBytes)));
  }

  parse(what: string, parse: () => void): void {
    try {
      parse();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.warn(`its ${what} is damaged; read what could be read`);
    }
  }

  /**
   * Takes all that one list of tags says under a name. What an earlier list said stands, unless this says the same
   * more fully, as ID3 may beside INFO.
   */
  tag(name: string, said: string | readonly TagValue[]): void {
    const values = (typeof said === 'string' ? [{ text: said }] : said).filter(({ text }) => text);
    const [text, earlier = ''] = [joinedText(values), this.tags.get(name)];
    if (!name || values.length === 0 || !text.startsWith(earlier)) return;
    if (this.tags.size >= MAX_TAGS) {
      this.warn(`it has more than ${MAX_TAGS} tags; left out the rest`);
      return;
    }
    this.tags.set(name, text);
    if (values.length > 1 || Object.keys(values[0]).length > 1) this.tagValues.set(name, values);
  }

  /** Takes a list of tags in which names may repeat. */
  tagList(entries: Iterable<TagEntry>): void {
    const lists = new Map<string, TagValue[]>();
    for (const [name, value] of entries) {
      const list = lists.get(name) ?? [];
      if (list.length < MAX_TAGS) list.push(value);
      lists.set(name, list);
    }
    for (const [name, values] of lists) this.tag(name, values);
  }

  /** Removes a tag that stands for something else, and gives its text. */
  takeTag(name: string): string | undefined {
    const text = this.tags.get(name);
    this.tags.delete(name);
    this.tagValues.delete(name);
    return text;
  }

  mark(marker: FileMarker, details: Chapter = {}): void {
    if (this.markers.length < MAX_MARKERS) this.markers.push({ marker, details });
    else this.warn(`it has more than ${MAX_MARKERS} markers; left out the rest`);
  }

  get hasMarkers(): boolean {
    return this.markers.length > 0;
  }

  /** Adds details to the marker that another part of the file puts within `slackFrames` of this one, or else adds this one. */
  annotate(marker: FileMarker, details: Chapter, slackFrames = 0): void {
    if (this.annotations.length < MAX_MARKERS) this.annotations.push({ marker, details, slackFrames });
    else this.warn(`it has more than ${MAX_MARKERS} markers; left out the rest`);
  }

  carry(home: CarriedChunk['home'], id: string, body: Buffer): void {
    this.chunks.push({ home, id, base64: body.toString('base64') });
  }

  /** Markers come in order, and within the `frames` that there are. */
  result(
    frames: number,
    shape?: Pick<Header, 'sampleRate' | 'channels'>,
  ): Required<Pick<Header, 'markers' | 'metadata' | 'warnings'>> {
    const { markers: all, chapters } = annotated(this.markers, this.annotations);
    const markers = all
      .filter(({ position }) => position <= frames)
      .map((marker) => ({ ...marker, frames: Math.min(marker.frames, frames - marker.position) }));
    if (markers.length < all.length) this.warn('it has markers past the end of its audio; left them out');
    const { timeReference, date, broadcast, guano, chunks, cueSheet, loopNames, warnings } = this;
    const describesAudio = shape && frames < Number.POSITIVE_INFINITY && chunks.length + this.tags.size > 0;
    const metadata = {
      tags: Object.fromEntries(this.tags),
      ...(this.tagValues.size > 0 && { tagValues: Object.fromEntries(this.tagValues) }),
      ...(timeReference !== undefined && { timeReference }),
      ...(date && { date }),
      ...(Object.keys(broadcast).length > 0 && { broadcast }),
      ...(guano && { guano }),
      ...(chunks.length > 0 && { chunks }),
      ...(Object.keys(chapters).length > 0 && { chapters }),
      ...(cueSheet && { cueSheet }),
      ...(loopNames.length > 0 && { loopNames }),
      ...(describesAudio && { recorded: { channels: shape.channels, seconds: frames / shape.sampleRate } }),
    };
    return { markers, metadata, warnings };
  }
}
