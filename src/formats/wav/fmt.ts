import { type Dialect, numberAt, packed } from '../chunks/dialect.ts';
import { ENCODINGS, type Encoding, encodingNamed, inByteOrder } from '../encodings.ts';
import { checkShape, ForeignFormat, type Header } from '../header.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import { BadHeader } from '../header-reader.ts';
import { FORMAT_BITS } from '../sample-format.ts';
import { needsMask } from '../speakers.ts';
import type { WordAudio } from './word-layout.ts';

const Tag = { Pcm: 1, Float: 3, ALaw: 6, MuLaw: 7, Extensible: 0xfffe } as const;
/** The last eight bytes of the sub-format GUID in an extensible header. */
const GUID_TAIL = Buffer.from('800000aa00389b71', 'hex');

type WavFormat = Pick<Header, 'sampleRate' | 'channels' | 'encoding' | 'validBits' | 'channelMask'>;

function encodingOf(tag: number, bits: number, strideBytes: number): Encoding {
  if (tag === Tag.ALaw) return 'alaw';
  if (tag === Tag.MuLaw) return 'ulaw';
  if (tag !== Tag.Pcm && tag !== Tag.Float) {
    throw new ForeignFormat(`its audio is compressed (WAVE format 0x${tag.toString(16)})`);
  }
  const bytes = Math.ceil(bits / 8) || strideBytes;
  const encoding = encodingNamed(tag === Tag.Float ? `f${8 * bytes}` : bytes === 1 ? 'u8' : `s${8 * bytes}`);
  if (encoding) return encoding;
  throw new BadHeader(`${bits}-bit ${tag === Tag.Float ? 'float' : 'integer'} audio is not supported`);
}

/** Reads the body of a `fmt ` chunk. `audio` is asked where an integer sample takes four bytes. */
export function parseFmt(dialect: Dialect, body: Buffer, findings: HeaderMetadata, audio: WordAudio): WavFormat {
  if (body.length < 14) throw new BadHeader('its format chunk is cut short');
  const field = (at: number, size: number): number =>
    at + size <= body.length ? numberAt(dialect, body, at, size) : 0;
  const extensible = field(0, 2) === Tag.Extensible;
  // Big-endian writers differ on whether the tag is the GUID's first field or the first half of it.
  const tag = extensible ? field(24, 2) || field(26, 2) || Tag.Pcm : field(0, 2);
  const [channels, sampleRate, byteRate, blockAlign] = [field(2, 2), field(4, 4), field(8, 4), field(12, 2)];
  checkShape({ sampleRate, channels });

  const bits = field(14, 2);
  const declared = encodingOf(tag, bits, blockAlign / channels);
  const declaredBits =
    (extensible && field(18, 2) >= 8 && Math.min(field(18, 2), bits)) || bits || 8 * ENCODINGS[declared].bytes;
  let encoding = declared;
  if (declared === 's24' && blockAlign === 4 * channels) {
    // Unless the audio or the byte rate bears out such a block align, it is only a mistake.
    const usual = extensible ? 's32' : (encodingNamed(`s${declaredBits}in32`) ?? 's24in32');
    encoding = audio.narrow(declaredBits) ?? (byteRate === blockAlign * sampleRate ? usual : declared);
  } else if (declared === 's32' && declaredBits <= 24) {
    encoding = audio.narrow(declaredBits) ?? declared;
  } else if (declared === 's32' && !extensible) {
    const isCoolEdit = field(16, 2) === 2 && field(18, 2) === 1;
    // The programs that write 24 bits as 32 write the shortest header.
    const found = isCoolEdit ? undefined : audio.mislabelled(body.length === 16);
    if (found) findings.warn(`it declares 32-bit integers, but its samples look like ${found}; read them so`);
    encoding = isCoolEdit ? 'f16.8' : (found ?? declared);
  }
  const { bytes } = ENCODINGS[encoding];
  if (blockAlign !== bytes * channels || byteRate !== Math.min(2 ** 32 - 1, bytes * channels * sampleRate)) {
    findings.warn(`its block align or byte rate is wrong; assumed ${bytes * channels} bytes a frame`);
  }
  return {
    sampleRate,
    channels,
    encoding: inByteOrder(encoding, dialect.bigEndian),
    validBits: isIntegerPcm(encoding)
      ? Math.min(declaredBits, encoding.endsWith('in32') ? 24 : 64)
      : FORMAT_BITS[ENCODINGS[encoding].format],
    channelMask: extensible ? field(20, 4) : 0,
  };
}

export function isIntegerPcm(encoding: Encoding): boolean {
  return /^[su]\d/.test(encoding);
}

/** The body of a `fmt ` chunk. It is extensible only where it has speakers to name. */
export function fmtBody(dialect: Dialect, shape: Omit<WavFormat, 'validBits'>): Buffer {
  const { sampleRate, channels, channelMask, encoding } = shape;
  const { bytes } = ENCODINGS[encoding];
  const tag = isIntegerPcm(encoding) ? Tag.Pcm : ({ alaw: Tag.ALaw, ulaw: Tag.MuLaw }[encoding as string] ?? Tag.Float);
  const bits = encoding.startsWith('s24') ? 24 : 8 * bytes;
  const extensible = bits === 8 * bytes && needsMask(shape);
  const common = packed(
    dialect,
    [2, extensible ? Tag.Extensible : tag],
    [2, channels],
    [4, sampleRate],
    [4, sampleRate * channels * bytes],
    [2, channels * bytes],
    [2, bits],
  );
  // An empty extension keeps quiet 32-bit audio from being taken for 24 bits in four bytes.
  if (!extensible) return tag === Tag.Pcm && bits !== 32 ? common : Buffer.concat([common, Buffer.alloc(2)]);
  const extension = packed(dialect, [2, 22], [2, bits], [4, channelMask], [4, tag], [2, 0], [2, 0x10]);
  return Buffer.concat([common, extension, GUID_TAIL]);
}
