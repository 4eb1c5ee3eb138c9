// Finds the audio of an Ogg file by the granules of its pages. A granule is the time at the end of a page's last whole
// packet, so what a page decodes to is placed by its end.

import { HeaderReader } from '../header-reader.ts';
import type { CodedSource, Decoded, Decoder, OggLink, OggStream } from './coded.ts';
import { noteDamage } from './coded.ts';
import type { PacketDecoder } from './ogg-codecs.ts';
import { strideOf } from './ogg-codecs.ts';
import { openLink, ownPages, timedPageFrom } from './ogg-links.ts';
import type { Page } from './ogg-pages.ts';
import { Packets } from './ogg-pages.ts';

/** A range of pages this short is walked, and not halved again. */
const NEAR_BYTES = 2 ** 14;

interface Open {
  readonly link: OggLink;
  readonly decoder: PacketDecoder;
  readonly stride: number;
  readonly isUsed?: boolean;
}

export class OggDecoder implements Decoder {
  readonly nearFrames = 2 ** 15;
  private readonly reader: HeaderReader;
  private open: Open | undefined;
  private pages: Iterator<Page> = [].values();
  private packets = new Packets();
  /** What is right of the audio that is being decoded, and the end of the last page, in the frames of the recording. */
  private right = { from: 0, to: 0 };
  private end = 0;

  constructor(
    private readonly source: CodedSource,
    private readonly stream: OggStream,
  ) {
    this.reader = new HeaderReader(source.fd, source.coded.sizeBytes);
  }

  reaches(frame: number): boolean {
    return frame < this.right.to;
  }

  seek(frame: number): void {
    const { reader, stream } = this;
    const link = stream.links.findLast(({ from }) => from <= frame) ?? stream.links[0];
    const { decoder } = this.open?.link === link ? this.open : this.openAnew(link);
    const within = frame - link.from;
    const start = decoder.tileFrames ? within - (within % decoder.tileFrames) : within;
    const to = Math.min(link.frames, start + (decoder.tileFrames ?? link.frames));
    const page = this.pageBefore(link, link.firstGranule + start - decoder.leadFrames);
    this.pages = ownPages(reader, link, page?.offsetBytes ?? link.offsetBytes);
    this.packets = new Packets();
    this.right = { from: link.from + start, to: link.from + to };
    this.end = Number.NaN;
    // At the very start, the decoder must have heard nothing that the first packet could overlap with.
    if (!page && this.open?.isUsed) this.openAnew(link);
    else decoder.restart();
    Object.assign(this.open as Open, { isUsed: true });
    if (page) this.prime(page);
  }

  step(): Decoded | undefined {
    const { source, reader, right } = this;
    const { link, decoder, stride } = this.open as Open;
    for (let next = this.pages.next(); !next.done && !(this.end >= right.to); next = this.pages.next()) {
      const { granule, endsStream } = next.value;
      const { bytes, isDamaged } = decoder.decode(this.packets.endingIn(reader, next.value));
      if (granule < 0 || bytes.length === 0) continue;
      const [frames, last] = [bytes.length / stride, this.end];
      const stated = link.from + granule - link.firstGranule - frames;
      // The last page says where the audio ends, which may be before its packets do.
      const from = endsStream ? Math.max(stated, Number.isNaN(last) ? link.from - link.firstGranule : last) : stated;
      this.end = from + frames;
      if (last >= right.from - decoder.leadFrames && (isDamaged || from > last)) noteDamage(source.coded, last);
      const [first, stop] = [Math.max(from, right.from, last || 0), Math.min(this.end, right.to)];
      if (first < stop) return { from: first, bytes: bytes.subarray((first - from) * stride, (stop - from) * stride) };
    }
    return { from: right.to, bytes: new Uint8Array(0) };
  }

  close(): void {
    this.open?.decoder.close();
    this.open = undefined;
  }

  private openAnew(link: OggLink): Open {
    this.close();
    const { shape, decoder } = openLink(this.reader, link);
    this.open = { link, decoder, stride: strideOf(shape) };
    return this.open;
  }

  /** Only the last packet of the page before is needed, for the next to overlap with. */
  private prime(page: Page): void {
    const { link, decoder } = this.open as Open;
    this.pages.next();
    decoder.decode(this.packets.endingIn(this.reader, page).slice(-1));
    this.end = link.from + page.granule - link.firstGranule;
  }

  /** The last page that ends by a granule, if any with audio does. */
  private pageBefore(link: OggLink, granule: number): Page | undefined {
    const { reader } = this;
    let found: Page | undefined;
    let [low, high] = [link.offsetBytes, link.endBytes];
    while (granule > 0 && high - low > NEAR_BYTES) {
      const middle = Math.floor((low + high) / 2);
      const page = timedPageFrom(reader, { ...link, endBytes: high }, middle);
      if (page && page.granule <= granule) [found, low] = [page, page.endBytes];
      else high = middle;
    }
    for (const page of granule > 0 ? ownPages(reader, link, low) : []) {
      if (page.granule > granule) break;
      if (page.granule > 0) found = page;
    }
    return found;
  }
}
