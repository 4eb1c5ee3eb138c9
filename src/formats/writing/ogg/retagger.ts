// Gives an encoder's Ogg stream other header packets as it passes, since no encoder takes all of a file's tags.

import { packed, RIFF } from '../../chunks/dialect.ts';
import { crcOf, crcTable } from '../../crc.ts';
import { withFieldTags } from '../../field/chunks.ts';
import { NO_METADATA } from '../../metadata.ts';
import { maskComments } from '../../speakers.ts';
import type { VorbisComment } from '../../tags/vorbis-comments.ts';
import { commentBlock, commentsOf, pictureComments } from '../../tags/vorbis-comments.ts';
import type { NewFile } from '../new-file.ts';

const PAGE_HEAD_BYTES = 27;
const [CONTINUED, FIRST] = [1, 2];
const CRC_TABLE = crcTable(32, 0x04c11db7);

interface OggPage {
  readonly head: Buffer;
  readonly segmentSizes: Buffer;
  readonly body: Buffer;
}

/** The comments of a new Vorbis or Opus file. Its positions count at `sampleRate`. */
export function oggComments(file: NewFile, sampleRate: number): VorbisComment[] {
  const metadata = withFieldTags(file.metadata ?? NO_METADATA);
  return [...commentsOf(metadata, file.markers ?? [], sampleRate), ...maskComments(file), ...pictureComments(metadata)];
}

/** A packet of comments with these in the place of its own. It starts with `magicBytes` and the name of its encoder. */
export function withComments(packet: Buffer, magicBytes: number, comments: readonly VorbisComment[]): Buffer {
  const vendor = packet.toString('utf8', magicBytes + 4, magicBytes + 4 + packet.readUInt32LE(magicBytes));
  return Buffer.concat([packet.subarray(0, magicBytes), commentBlock(vendor, comments)]);
}

/** The pages of one header packet. Each such packet ends its page. */
function pagesOfPacket(packet: Buffer, isFirst: boolean): OggPage[] {
  const sizes = Buffer.alloc(Math.floor(packet.length / 255) + 1, 255);
  sizes[sizes.length - 1] = packet.length % 255;
  return Array.from({ length: Math.ceil(sizes.length / 255) }, (_, index) => {
    const segmentSizes = sizes.subarray(255 * index, 255 * (index + 1));
    const head = Buffer.alloc(PAGE_HEAD_BYTES);
    head.write('OggS');
    head[5] = index > 0 ? CONTINUED : isFirst ? FIRST : 0;
    head.writeBigInt64LE(segmentSizes.at(-1) === 255 ? -1n : 0n, 6);
    head[26] = segmentSizes.length;
    return { head, segmentSizes, body: packet.subarray(255 * 255 * index, 255 * 255 * (index + 1)) };
  });
}

export class Retagger {
  private unread: Buffer = Buffer.alloc(0);
  private readonly packets: Buffer[] = [];
  private segments: Buffer[] = [];
  private sequence = 0;
  /** Files that are joined end to end must differ in it. */
  private readonly serial = Math.floor(Math.random() * 2 ** 32);

  constructor(
    private readonly headerCount: number,
    private readonly rewrite: (headers: Buffer[]) => Buffer[],
  ) {}

  /** Takes any piece of the stream, and gives what can be written by now. */
  push(bytes: Uint8Array): Buffer {
    this.unread = Buffer.concat([this.unread, bytes]);
    const pages: OggPage[] = [];
    for (let page = this.nextPage(); page; page = this.nextPage()) {
      pages.push(...(this.packets.length < this.headerCount ? this.takeHeaders(page) : [page]));
    }
    return Buffer.concat(pages.map((page) => this.sealed(page)));
  }

  private nextPage(): OggPage | undefined {
    const { unread } = this;
    const bodyAt = PAGE_HEAD_BYTES + (unread[PAGE_HEAD_BYTES - 1] ?? 0);
    const segmentSizes = unread.subarray(PAGE_HEAD_BYTES, bodyAt);
    const end = segmentSizes.reduce((sum, size) => sum + size, bodyAt);
    if (end > unread.length) return undefined;
    this.unread = unread.subarray(end);
    return { head: unread.subarray(0, PAGE_HEAD_BYTES), segmentSizes, body: unread.subarray(bodyAt, end) };
  }

  private takeHeaders({ segmentSizes, body }: OggPage): OggPage[] {
    let at = 0;
    for (const size of segmentSizes) {
      this.segments.push(body.subarray(at, at + size));
      at += size;
      if (size === 255) continue;
      this.packets.push(Buffer.concat(this.segments));
      this.segments = [];
    }
    if (this.packets.length < this.headerCount) return [];
    return this.rewrite(this.packets).flatMap((packet, index) => pagesOfPacket(packet, index === 0));
  }

  private sealed({ head, segmentSizes, body }: OggPage): Buffer {
    const page = Buffer.concat([head, segmentSizes, body]);
    packed(RIFF, [4, this.serial], [4, this.sequence++], [4, 0]).copy(page, 14);
    page.writeUInt32LE(crcOf(page, 32, CRC_TABLE), 22);
    return page;
  }
}
