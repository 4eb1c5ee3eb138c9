// Gathers the tags, markers and warnings that are met while a header is read.
import { decodeText } from '../system/index.ts';
import { type Header, type HeaderReader, MAX_MARKERS, MAX_METADATA_BYTES, MAX_TAGS } from './header.ts';
import type { CarriedChunk, FileMarker } from './metadata.ts';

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
  private readonly markers: FileMarker[] = [];
  private readonly chunks: CarriedChunk[] = [];
  private metadataBytes = 0;

  constructor(private readonly reader: HeaderReader) {}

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

  /** The first value under a name stands. */
  tag(name: string, value: string): void {
    if (this.tags.size >= MAX_TAGS) this.warn(`it has more than ${MAX_TAGS} tags; left out the rest`);
    else if (name && value && !this.tags.has(name)) this.tags.set(name, value);
  }

  mark(marker: FileMarker): void {
    if (this.markers.length < MAX_MARKERS) this.markers.push(marker);
    else this.warn(`it has more than ${MAX_MARKERS} markers; left out the rest`);
  }

  carry(home: CarriedChunk['home'], id: string, body: Buffer): void {
    this.chunks.push({ home, id, base64: body.toString('base64') });
  }

  /** Markers come in order, and within the `frames` that there are. */
  result(frames: number): Required<Pick<Header, 'markers' | 'metadata' | 'warnings'>> {
    const markers = this.markers
      .filter(({ position }) => position <= frames)
      .map((marker) => ({ ...marker, frames: Math.min(marker.frames, frames - marker.position) }))
      .sort((a, b) => a.position - b.position);
    if (markers.length < this.markers.length) this.warn('it has markers past the end of its audio; left them out');
    const { time_reference: tagged = '', ...tags } = Object.fromEntries(this.tags);
    const timeReference = this.timeReference ?? (/^\d{1,15}$/.test(tagged) ? Number(tagged) : undefined);
    const { date, broadcast, chunks, loopNames, warnings } = this;
    const metadata = {
      tags,
      ...(timeReference !== undefined && { timeReference }),
      ...(date && { date }),
      ...(Object.keys(broadcast).length > 0 && { broadcast }),
      ...(chunks.length > 0 && { chunks }),
      ...(loopNames.length > 0 && { loopNames }),
    };
    return { markers, metadata, warnings };
  }
}
