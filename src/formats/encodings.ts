import { A_LAW, type Law, MU_LAW } from './g711.ts';
import { FORMAT_BITS, type SampleFormat } from './sample-format.ts';

/** How samples lie in a file, told as the way to and from a sample format. */
interface Layout {
  readonly bytes: number;
  /** The written format that holds these samples. */
  readonly format: SampleFormat;
  /** Rewrites `count` samples at the start of `bytes` as `format`, in place. There must be room for either. */
  toFormat(bytes: Buffer, count: number): void;
  /** The reverse of `toFormat`. */
  fromFormat(bytes: Buffer, count: number): void;
}

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function plain(format: SampleFormat): Layout {
  return { bytes: FORMAT_BITS[format] / 8, format, toFormat() {}, fromFormat() {} };
}

/** Four at a time, as three words, since 24-bit AIFF is common and Node has no swap for it. */
function reverseTriples(samples: Buffer): void {
  const view = viewOf(samples);
  let at = 0;
  for (const end = samples.length - 12; at <= end; at += 12) {
    const a = view.getInt32(at);
    const b = view.getInt32(at + 4);
    const c = view.getInt32(at + 8);
    view.setInt32(at, (a >>> 8) | ((b & 0xff0000) << 8), true);
    view.setInt32(at + 4, (b >>> 24) | ((a & 0xff) << 8) | ((c >>> 8) & 0xff0000) | (b << 24), true);
    view.setInt32(at + 8, ((b >>> 8) & 0xff) | (c << 8), true);
  }
  for (; at < samples.length; at += 3) samples.subarray(at, at + 3).reverse();
}

function reverseEach(bytes: Buffer, count: number, size: number): void {
  const samples = bytes.subarray(0, count * size);
  if (size === 2) samples.swap16();
  else if (size === 4) samples.swap32();
  else if (size === 8) samples.swap64();
  else if (size === 3) reverseTriples(samples);
  else for (let at = 0; at < samples.length; at += size) samples.subarray(at, at + size).reverse();
}

function bigEndian(little: Layout): Layout {
  return {
    ...little,
    toFormat(bytes, count) {
      reverseEach(bytes, count, little.bytes);
      little.toFormat(bytes, count);
    },
    fromFormat(bytes, count) {
      little.fromFormat(bytes, count);
      reverseEach(bytes, count, little.bytes);
    },
  };
}

function flipSigns(bytes: Buffer, count: number): void {
  for (let i = 0; i < count; i++) bytes[i] ^= 0x80;
}

function companded({ expand, compress }: Law): Layout {
  let table: Int16Array | undefined;
  return {
    bytes: 1,
    format: 's16',
    toFormat(bytes, count) {
      table ??= Int16Array.from({ length: 256 }, (_, code) => expand(code));
      const [view, samples] = [viewOf(bytes), table];
      for (let i = count - 1; i >= 0; i--) view.setInt16(2 * i, samples[bytes[i]], true);
    },
    fromFormat(bytes, count) {
      const view = viewOf(bytes);
      for (let i = 0; i < count; i++) bytes[i] = compress(view.getInt16(2 * i, true));
    },
  };
}

/** So many bits at the low end of four bytes. What lies above them may be anything. */
function low(bits: number): Layout {
  return {
    bytes: 4,
    format: 's24',
    toFormat(bytes, count) {
      const view = viewOf(bytes);
      for (let i = 0; i < count; i++) view.setInt32(3 * i, view.getInt32(4 * i, true) << (24 - bits), true);
    },
    fromFormat(bytes, count) {
      const view = viewOf(bytes);
      for (let i = count - 1; i >= 0; i--) view.setInt32(4 * i, (view.getInt32(3 * i, true) << 8) >> (32 - bits), true);
    },
  };
}

/** Cool Edit's floats, whose full scale is that of integers of so many bits. */
function scaledFloat(bits: number): Layout {
  const scaled =
    (scale: number) =>
    (bytes: Buffer, count: number): void => {
      const view = viewOf(bytes);
      for (let i = 0; i < count; i++) view.setFloat32(4 * i, view.getFloat32(4 * i, true) * scale, true);
    };
  return { bytes: 4, format: 'f32', toFormat: scaled(2 ** (1 - bits)), fromFormat: scaled(2 ** (bits - 1)) };
}

/** Integers of five to eight bytes: a signed top of four, and the rest. Bits past the 53rd are rounded. */
function wide(size: number): Layout {
  const lowBytes = size - 4;
  const lowScale = 256 ** lowBytes;
  return {
    bytes: size,
    format: 'f64',
    toFormat(bytes, count) {
      for (let i = count - 1; i >= 0; i--) {
        const top = bytes.readInt32LE(i * size + lowBytes);
        bytes.writeDoubleLE((top + bytes.readUIntLE(i * size, lowBytes) / lowScale) / 2 ** 31, 8 * i);
      }
    },
    fromFormat(bytes, count) {
      for (let i = 0; i < count; i++) {
        const scaled = Math.max(-1, Math.min(1 - 2 ** -53, bytes.readDoubleLE(8 * i))) * 2 ** 31;
        const top = Math.floor(scaled);
        bytes.writeUIntLE(Math.min(lowScale - 1, Math.floor((scaled - top) * lowScale)), i * size, lowBytes);
        bytes.writeInt32LE(top, i * size + lowBytes);
      }
    },
  };
}

const ORDERED = {
  s16: plain('s16'),
  s24: plain('s24'),
  s16in32: low(16),
  s18in32: low(18),
  s20in32: low(20),
  s24in32: low(24),
  s32: plain('s32'),
  s40: wide(5),
  s48: wide(6),
  s56: wide(7),
  s64: wide(8),
  f32: plain('f32'),
  'f16.8': scaledFloat(16),
  'f24.0': scaledFloat(24),
  f64: plain('f64'),
};

type Ordered = keyof typeof ORDERED;

/** How samples lie in a file: little-endian unless the name ends in `be`. */
export type Encoding = 'u8' | 's8' | 'alaw' | 'ulaw' | Ordered | `${Ordered}be`;

export const ENCODINGS = {
  u8: plain('u8'),
  s8: { bytes: 1, format: 'u8', toFormat: flipSigns, fromFormat: flipSigns },
  alaw: companded(A_LAW),
  ulaw: companded(MU_LAW),
  ...ORDERED,
  ...Object.fromEntries(Object.entries(ORDERED).map(([name, layout]) => [`${name}be`, bigEndian(layout)])),
} as Readonly<Record<Encoding, Layout>>;

/** The encoding of that name, if there is one. */
export function encodingNamed(name: string): Encoding | undefined {
  return Object.hasOwn(ENCODINGS, name) ? (name as Encoding) : undefined;
}

/** The same samples in one byte order. Those of a single byte have none. */
export function inByteOrder(encoding: Encoding, big: boolean): Encoding {
  const little = encoding.replace(/be$/, '') as Encoding;
  return (big && encodingNamed(`${little}be`)) || little;
}

/** The bytes that a sample needs while it is rewritten in place. */
export function roomBytes(encoding: Encoding): number {
  const { bytes, format } = ENCODINGS[encoding];
  return Math.max(bytes, FORMAT_BITS[format] / 8);
}
