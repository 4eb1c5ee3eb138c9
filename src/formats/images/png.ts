import { deflateSync } from 'node:zlib';
import type { Raster } from './raster.ts';

const SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex');
/** The noise in a spectrogram gains little from a harder search. */
const QUICK_LEVEL = 1;
const INDEXED_COLOUR = 3;

// Node has zlib.crc32 only from 20.15 on.
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

function chunk(type: string, body: Uint8Array): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type, 'latin1'), body, Buffer.alloc(4)]);
  let crc = -1;
  for (let at = 4; at < bytes.length - 4; at++) crc = CRC_TABLE[(crc ^ bytes[at]) & 0xff] ^ (crc >>> 8);
  bytes.writeUInt32BE(body.length);
  bytes.writeInt32BE(~crc, bytes.length - 4);
  return bytes;
}

/** `level` is zlib's, from 0 to 9, or -1 for its usual one. */
export function pngOf({ width, height, palette, pixels }: Raster, level: number = QUICK_LEVEL): Buffer {
  const head = Buffer.from([0, 0, 0, 0, 0, 0, 0, 0, 8, INDEXED_COLOUR, 0, 0, 0]);
  head.writeUInt32BE(width, 0);
  head.writeUInt32BE(height, 4);
  // Each row starts with the number of its filter, which is none.
  const rows = Buffer.alloc((width + 1) * height);
  for (let y = 0; y < height; y++) rows.set(pixels.subarray(y * width, (y + 1) * width), y * (width + 1) + 1);
  const opacities = Uint8Array.from(palette);
  return Buffer.concat([
    SIGNATURE,
    chunk('IHDR', head),
    chunk('PLTE', Uint8Array.from(palette.flatMap((colour) => [colour >>> 24, colour >>> 16, colour >>> 8]))),
    ...(opacities.some((opacity) => opacity < 0xff) ? [chunk('tRNS', opacities)] : []),
    chunk('IDAT', deflateSync(rows, { level })),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}
