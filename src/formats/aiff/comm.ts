import { IFF, packed } from '../chunks/dialect.ts';
import { ENCODINGS, type Encoding, encodingNamed, inByteOrder } from '../encodings.ts';
import { checkShape, ForeignFormat, type Header } from '../header.ts';
import { BadHeader } from '../header-reader.ts';
import type { WavShape } from '../wav/write.ts';

/** The AIFC compression types that fix the encoding, in lower case. The first for an encoding is the one written. */
const TYPES = new Map<string, Encoding>([
  ['fl32', 'f32be'],
  ['fl64', 'f64be'],
  ['alaw', 'alaw'],
  ['ulaw', 'ulaw'],
  ['raw ', 'u8'],
  ['in24', 's24be'],
  ['in32', 's32be'],
  ['42n1', 's24'],
  ['42ni', 's24'],
  ['23ni', 's32'],
]);
/** Those that leave the width to the sample size, and whether they are big-endian. */
const INTEGER_TYPES = new Map([
  ['none', true],
  ['twos', true],
  ['sowt', false],
]);
const EXPONENT_BIAS = 16383;

interface Comm extends Pick<Header, 'sampleRate' | 'channels' | 'encoding' | 'validBits' | 'frames'> {
  /** As declared. It need not be whole. */
  readonly exactRate: number;
}

/** Reads the body of a COMM chunk. The rate in it is an 80-bit float. */
export function parseComm(body: Buffer, compressible: boolean): Comm {
  if (body.length < 18) throw new BadHeader('its format chunk is cut short');
  const [channels, frames, bits] = [body.readUInt16BE(0), body.readUInt32BE(2), body.readUInt16BE(6)];
  const exactRate = Number(body.readBigUInt64BE(10)) * 2 ** (body.readUInt16BE(8) - EXPONENT_BIAS - 63);
  const sampleRate = Math.round(exactRate);
  checkShape({ sampleRate, channels });

  const type = compressible && body.length >= 22 ? body.toString('latin1', 18, 22) : 'NONE';
  const fixed = TYPES.get(type.toLowerCase());
  const shape = { sampleRate, exactRate, channels, frames };
  if (fixed) return { ...shape, encoding: fixed, validBits: 8 * ENCODINGS[ENCODINGS[fixed].format].bytes };
  const big = INTEGER_TYPES.get(type.toLowerCase());
  if (big === undefined) throw new ForeignFormat(`its audio is compressed (AIFC type ${type})`);
  const encoding = encodingNamed(`s${8 * Math.ceil(bits / 8)}`);
  if (!encoding) throw new BadHeader(`${bits}-bit integer audio is not supported`);
  return { ...shape, encoding: inByteOrder(encoding, big), validBits: bits };
}

/** The AIFC compression type of an encoding. Big-endian integers need none, and go in plain AIFF. */
export function compressionType(encoding: Encoding): string | undefined {
  if (/^s(8|\d+be)$/.test(encoding)) return undefined;
  return [...TYPES].find((entry) => entry[1] === encoding)?.[0] ?? 'sowt';
}

export function commBody({ channels, frames, format, sampleRate }: WavShape, type: string | undefined): Buffer {
  const exponent = 31 - Math.clz32(sampleRate);
  const bits = 8 * ENCODINGS[ENCODINGS[format].format].bytes;
  const common = packed(
    IFF,
    [2, channels],
    [4, frames],
    [2, format.startsWith('s') ? 8 * ENCODINGS[format].bytes : bits],
    [2, EXPONENT_BIAS + exponent],
    [4, sampleRate * 2 ** (31 - exponent)],
    [4, 0],
  );
  return type ? Buffer.concat([common, Buffer.from(`${type}\0\0`, 'latin1')]) : common;
}
