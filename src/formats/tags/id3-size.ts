import { ID3_HEAD_BYTES, syncSafe } from './id3-frames.ts';
/** The size of the ID3v2 tag that these ten bytes start, or 0 if they start none. */
export function id3Bytes(head: Buffer): number {
  if (head.length < ID3_HEAD_BYTES || head.toString('latin1', 0, 3) !== 'ID3') return 0;
  if (head[3] < 2 || head[3] > 4 || head[4] === 0xff || head.readUInt32BE(6) & 0x80808080) return 0;
  const hasFooter = head[3] === 4 && head[5] & 0x10;
  return ID3_HEAD_BYTES + syncSafe(head, 6) + (hasFooter ? ID3_HEAD_BYTES : 0);
}
