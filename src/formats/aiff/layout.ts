// The CHAN chunk, in which Apple's programs name an AIFF file's speakers. Its speaker bits are WAV's.

import { IFF, packed } from '../chunks/dialect.ts';

const BY_BITS = 2 ** 16;
/** By their numbers, the named layouts whose order is WAV's. */
const MASKS: Record<number, number> = {
  108: 0x33,
  113: 0x7,
  115: 0x107,
  117: 0x37,
  121: 0x3f,
  126: 0xff,
  131: 0x103,
  132: 0x33,
  133: 0xb,
  134: 0x10b,
  135: 0x3b,
  136: 0xf,
  137: 0x10f,
};

/** 0 where the chunk says what a mask cannot. */
export function maskOfLayout(body: Buffer | undefined): number {
  if (!body || body.length < 8) return 0;
  return body.readUInt32BE(0) === BY_BITS ? body.readUInt32BE(4) : (MASKS[body.readUInt16BE(0)] ?? 0);
}

export function layoutBody(channelMask: number): Buffer {
  return packed(IFF, [4, BY_BITS], [4, channelMask], [4, 0]);
}
