import type { HeaderReader } from '../header-reader.ts';

const HEAD_BYTES = 27;
const SEARCH_STEP_BYTES = 8192;
/** No packet that a decoder needs is longer. */
const MOST_PACKET_BYTES = 2 ** 26;
const MAGIC = 'OggS\0';

export interface Page {
  readonly offsetBytes: number;
  readonly bodyOffsetBytes: number;
  readonly endBytes: number;
  /** Which stream of the file it belongs to, and its place in that stream. */
  readonly serial: number;
  readonly sequence: number;
  /** Whether its first bytes are the rest of a packet. */
  readonly continues: boolean;
  readonly startsStream: boolean;
  readonly endsStream: boolean;
  /** The frames decoded by its end; -1 if no packet ends in it. */
  readonly granule: number;
  readonly segmentSizes: Buffer;
}

function pageAt(reader: HeaderReader, offsetBytes: number): Page | undefined {
  const head = reader.bytes(offsetBytes, HEAD_BYTES + 255);
  if (head.length < HEAD_BYTES || head.toString('latin1', 0, MAGIC.length) !== MAGIC) return undefined;
  const segmentSizes = head.subarray(HEAD_BYTES, HEAD_BYTES + head[26]);
  const bodyOffsetBytes = offsetBytes + HEAD_BYTES + head[26];
  const endBytes = segmentSizes.reduce((end, size) => end + size, bodyOffsetBytes);
  if (endBytes > reader.sizeBytes) return undefined;
  const granule = Number(head.readBigInt64LE(6));
  return {
    offsetBytes,
    bodyOffsetBytes,
    endBytes,
    serial: head.readUInt32LE(14),
    sequence: head.readUInt32LE(18),
    continues: (head[5] & 1) !== 0,
    startsStream: (head[5] & 2) !== 0,
    endsStream: (head[5] & 4) !== 0,
    granule: Number.isSafeInteger(granule) ? granule : -1,
    segmentSizes,
  };
}

/** Every whole page from `fromBytes` on. Whatever lies between pages is passed over. */
export function* pagesOf(reader: HeaderReader, fromBytes: number): Generator<Page> {
  for (let at = fromBytes; at < reader.sizeBytes; ) {
    const page = pageAt(reader, at);
    if (page) yield page;
    const found = page ? 0 : reader.bytes(at + 1, SEARCH_STEP_BYTES + MAGIC.length).indexOf(MAGIC);
    at = page?.endBytes ?? at + 1 + (found < 0 ? SEARCH_STEP_BYTES : found);
  }
}

/** Gathers the packets of one stream from its pages. One that lacks a page, or is longer than the limit, is dropped. */
export class Packets {
  /** How many packets were given before the first that was dropped. */
  unbroken = Number.POSITIVE_INFINITY;
  private count = 0;
  /** What there is so far of the next packet, or undefined if that is dropped. */
  private parts: Buffer[] | undefined = [];
  private sizeBytes = 0;
  private sequence = Number.NaN;

  constructor(private readonly limitBytes = MOST_PACKET_BYTES) {}

  /** Those that end in a page. */
  endingIn(reader: HeaderReader, page: Page): Buffer[] {
    if (page.continues ? page.sequence !== this.sequence + 1 : this.sizeBytes > 0) this.drop();
    if (!page.continues) [this.parts, this.sizeBytes] = [[], 0];
    this.sequence = page.sequence;
    const body = reader.bytes(page.bodyOffsetBytes, page.endBytes - page.bodyOffsetBytes);
    const packets: Buffer[] = [];
    let [start, end] = [0, 0];
    for (const size of page.segmentSizes) {
      end += size;
      this.sizeBytes += size;
      if (this.sizeBytes > this.limitBytes) this.drop();
      if (size === 255) continue;
      const last = body.subarray(start, end);
      if (this.parts) {
        packets.push(this.parts.length > 0 ? Buffer.concat([...this.parts, last]) : last);
        this.count++;
      }
      [this.parts, this.sizeBytes, start] = [[], 0, end];
    }
    // A copy, so that a small part does not keep all that was read with it.
    if (start < end) this.parts?.push(Buffer.from(body.subarray(start)));
    return packets;
  }

  private drop(): void {
    this.parts = undefined;
    this.unbroken = Math.min(this.unbroken, this.count);
  }
}

/** The packets of the stream that starts at `first`, up to one that lacks a page or is longer than `limitBytes`. */
export function* packetsOf(reader: HeaderReader, first: Page, limitBytes: number): Generator<Buffer> {
  const packets = new Packets(limitBytes);
  let given = 0;
  for (const page of pagesOf(reader, first.offsetBytes)) {
    if (page.serial !== first.serial) continue;
    for (const packet of packets.endingIn(reader, page)) if (given++ < packets.unbroken) yield packet;
    if (given >= packets.unbroken) return;
  }
}
