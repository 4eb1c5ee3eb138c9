// The head of a FLAC frame.

import { BadHeader } from '../header-reader.ts';
import type { FlacShape } from './coded.ts';

const SAMPLE_BITS = [0, 8, 12, -1, 16, 20, 24, 32];
const SAMPLE_RATES = [0, 88200, 176400, 192000, 8000, 16000, 22050, 24000, 32000, 44100, 48000, 96000];
export const LONGEST_HEAD_BYTES = 16;

/** A rate or a width of 0 is left to the stream's header. */
export interface FrameHead extends FlacShape {
  /** Counted in frames of audio if the block size varies, and otherwise in blocks. */
  readonly number: number;
  readonly varies: boolean;
  readonly frames: number;
  /** How its channels are coded. */
  readonly layout: number;
  readonly sizeBytes: number;
}

const CRC_8 = Uint8Array.from({ length: 256 }, (_, byte) => {
  let sum = byte;
  for (let bit = 0; bit < 8; bit++) sum = ((sum << 1) ^ (sum & 128 ? 7 : 0)) & 255;
  return sum;
});

/** Compressed data can look like a head, so only a frame that decodes proves one. */
export function headAt(bytes: Uint8Array, at: number): FrameHead | undefined {
  if (bytes[at] !== 0xff || (bytes[at + 1] & 0xfe) !== 0xf8) return undefined;
  const [sizeCode, rateCode, layout] = [bytes[at + 2] >> 4, bytes[at + 2] & 15, bytes[at + 3] >> 4];
  const bits = SAMPLE_BITS[(bytes[at + 3] >> 1) & 7];
  if (sizeCode === 0 || rateCode === 15 || layout > 10 || bits < 0 || bytes[at + 3] & 1) return undefined;
  // The number is coded as UTF-8 codes a character.
  const ones = Math.clz32(~(bytes[at + 4] << 24));
  let [number, end] = [bytes[at + 4] & (127 >> ones), at + 5];
  for (; end < at + 4 + ones; end++) number = number * 64 + (bytes[end] & 63);
  const take = (count: number): number => (count === 1 ? bytes[end++] : bytes[end++] * 256 + bytes[end++]);
  const usual = sizeCode === 1 ? 192 : sizeCode < 6 ? 144 << sizeCode : 1 << sizeCode;
  const frames = sizeCode === 6 || sizeCode === 7 ? 1 + take(sizeCode - 5) : usual;
  const sampleRate =
    SAMPLE_RATES[rateCode] ?? (rateCode === 12 ? 1000 * take(1) : take(2) * (rateCode === 14 ? 10 : 1));
  let sum = 0;
  for (let byte = at; byte < end; byte++) sum = CRC_8[sum ^ bytes[byte]];
  if (sum !== bytes[end] || ones === 1 || ones === 8) return undefined;
  const channels = layout > 7 ? 2 : layout + 1;
  return {
    number,
    varies: (bytes[at + 1] & 1) === 1,
    frames,
    layout,
    channels,
    bits,
    sampleRate,
    sizeBytes: end + 1 - at,
  };
}

export function fitsShape(head: FrameHead, { sampleRate, channels, bits }: FlacShape): boolean {
  return head.channels === channels && (head.bits || bits) === bits && (head.sampleRate || sampleRate) === sampleRate;
}

export const STREAM_INFO_BYTES = 34;

/** The stream's own header. Its length is 0 if that was never filled in. */
export function parseStreamInfo(body: Buffer): FlacShape & { expectedFrames: number } {
  if (body.length < STREAM_INFO_BYTES) throw new BadHeader('its FLAC header is cut short');
  return {
    sampleRate: body.readUIntBE(10, 3) >> 4,
    channels: ((body[12] >> 1) & 7) + 1,
    bits: ((body.readUInt16BE(12) >> 4) & 31) + 1,
    expectedFrames: body.readUIntBE(13, 5) % 2 ** 36,
  };
}
