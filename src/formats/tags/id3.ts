import { decodeText } from '../../system/index.ts';
import type { HeaderReader } from '../header.ts';
import { type HeaderMetadata, textOf } from '../header-metadata.ts';
import { tagId, tagName } from './names.ts';

export const ID3V1_BYTES = 128;
const HEAD_BYTES = 10;
const UTF8 = 3;

/** A number with seven bits to a byte. */
function syncSafe(bytes: Buffer, at: number): number {
  return [0, 1, 2, 3].reduce((size, i) => size * 128 + (bytes.readUInt8(at + i) & 127), 0);
}

/** The size of the ID3v2 tag that these ten bytes start, or 0 if they start none. */
export function id3Bytes(head: Buffer): number {
  if (head.length < HEAD_BYTES || head.toString('latin1', 0, 3) !== 'ID3') return 0;
  if (head[3] < 2 || head[3] > 4 || head[4] === 0xff || head.readUInt32BE(6) & 0x80808080) return 0;
  const hasFooter = head[3] === 4 && head[5] & 0x10;
  return HEAD_BYTES + syncSafe(head, 6) + (hasFooter ? HEAD_BYTES : 0);
}

/** Takes out the zero that a writer put after each 0xFF. */
function resynchronised(bytes: Buffer): Buffer {
  return Buffer.from(bytes.toString('latin1').replaceAll('\xff\0', '\xff'), 'latin1');
}

function* framesOf(bytes: Buffer, version: number): Generator<{ id: string; body: Buffer }> {
  const [idBytes, headBytes] = version === 2 ? [3, 6] : [4, HEAD_BYTES];
  for (let at = 0; at + headBytes <= bytes.length; ) {
    const id = bytes.toString('latin1', at, at + idBytes);
    if (!/^[A-Z0-9]+$/.test(id)) return;
    const sizeBytes = version === 4 ? syncSafe(bytes, at + 4) : bytes.readUIntBE(at + idBytes, idBytes);
    const flags = version === 2 ? 0 : bytes[at + 9];
    let body = bytes.subarray(at + headBytes, at + headBytes + sizeBytes);
    at += headBytes + sizeBytes;
    const [compressedOrEncrypted, grouped] = version === 4 ? [0x0c, 0x40] : [0xc0, 0x20];
    if (flags & compressedOrEncrypted) continue;
    if (version === 4 && flags & 2) body = resynchronised(body);
    yield { id, body: body.subarray((flags & grouped ? 1 : 0) + (version === 4 && flags & 1 ? 4 : 0)) };
  }
}

/** The zero-ended text at the start of `bytes`, and what follows it. */
function splitText(encoding: number, bytes: Buffer): [string, Buffer] {
  const unit = encoding === 1 || encoding === 2 ? 2 : 1;
  let end = 0;
  while (end + unit <= bytes.length && (bytes[end] !== 0 || bytes[end + unit - 1] !== 0)) end += unit;
  const [text, rest] = [bytes.subarray(0, end), bytes.subarray(end + unit)];
  if (unit === 1) return [decodeText(text), rest];
  const little = encoding === 2 || text[0] === 0xfe ? Buffer.from(text).swap16() : text;
  return [little.toString('utf16le').replace(/^\ufeff/, ''), rest];
}

function readFrame(id: string, body: Buffer, findings: HeaderMetadata): void {
  const [encoding, name] = [body[0], tagName(id.length === 3 ? 'oldId3' : 'id3', id)];
  if (id === 'APIC') {
    const [mediaType, rest] = splitText(0, body.subarray(1));
    findings.carry('picture', mediaType, splitText(encoding, rest.subarray(1))[1]);
  } else if (id === 'TXXX' || id === 'TXX') {
    const [description, rest] = splitText(encoding, body.subarray(1));
    findings.tag(description.toLowerCase(), splitText(encoding, rest)[0]);
  } else if (id[0] === 'T') {
    findings.tag(name ?? id, splitText(encoding, body.subarray(1))[0]);
  } else if (name) {
    // A comment or lyrics: a language, and a description that players use for their private notes.
    const [description, rest] = splitText(encoding, body.subarray(4));
    if (!description.startsWith('iTun')) findings.tag(name, splitText(encoding, rest)[0]);
  }
}

/** Reads an ID3v2 tag. Its chapters become markers if the rate is given. */
export function readId3(tag: Buffer, findings: HeaderMetadata, sampleRate?: number): void {
  if (id3Bytes(tag) === 0) return;
  const [version, flags] = [tag[3], tag[5]];
  let frames = version < 4 && flags & 0x80 ? resynchronised(tag.subarray(HEAD_BYTES)) : tag.subarray(HEAD_BYTES);
  if (flags & 0x40) frames = frames.subarray(version === 4 ? syncSafe(frames, 0) : 4 + frames.readUInt32BE(0));
  for (const { id, body } of framesOf(frames, version)) {
    if (id !== 'CHAP') {
      readFrame(id, body, findings);
    } else if (sampleRate) {
      const times = splitText(0, body)[1];
      const [from, to] = [0, 4].map((at) => Math.round((times.readUInt32BE(at) * sampleRate) / 1000));
      const title = [...framesOf(times.subarray(16), version)].find((frame) => frame.id === 'TIT2')?.body;
      const name = title ? splitText(title[0], title.subarray(1))[0] : '';
      findings.mark({ position: from, frames: Math.max(0, to - from), name });
    }
  }
}

const V1_FIELDS = { title: [3, 33], artist: [33, 63], album: [63, 93], date: [93, 97], comment: [97, 127] };

/** Reads the ID3 tag of either version that lies at a place in a file. */
export function readId3At(
  reader: HeaderReader,
  offsetBytes: number,
  sizeBytes: number,
  findings: HeaderMetadata,
  sampleRate?: number,
): void {
  findings.read('ID3 tag', offsetBytes, sizeBytes, (tag) => {
    if (reader.text(offsetBytes, 3) !== 'TAG') readId3(tag, findings, sampleRate);
    else for (const [name, range] of Object.entries(V1_FIELDS)) findings.tag(name, textOf(tag.subarray(...range)));
  });
}

function withHead(start: string, body: Buffer, end: string): Buffer {
  const size = [21, 14, 7, 0].map((shift) => (body.length >> shift) & 127);
  return Buffer.concat([Buffer.from(start, 'latin1'), Buffer.from(size), Buffer.from(end, 'latin1'), body]);
}

/** An ID3v2.4 tag. */
export function id3Tag(tags: Readonly<Record<string, string>>): Buffer {
  const frames = Object.entries(tags).map(([name, value]) => {
    const id = tagId('id3', name) ?? (/^T[A-Z0-9]{3}$/.test(name) ? name : 'TXXX');
    const lead = id === 'TXXX' ? `${name}\0` : id[0] === 'T' ? '' : 'XXX\0';
    return withHead(id, Buffer.concat([Buffer.of(UTF8), Buffer.from(lead + value)]), '\0\0');
  });
  return withHead('ID3\x04\0\0', Buffer.concat(frames), '');
}
