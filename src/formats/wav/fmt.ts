import { ENCODINGS, type Encoding } from '../decode.ts';
import { BadHeader, type Header, MAX_CHANNELS, MAX_SAMPLE_RATE } from '../header.ts';

export const TAG_PCM = 1;
export const TAG_FLOAT = 3;
export const TAG_EXTENSIBLE = 0xfffe;

export type WavFormat = Pick<Header, 'sampleRate' | 'channels' | 'encoding' | 'validBits' | 'channelMask'>;

const INTEGERS: Record<number, Encoding | undefined> = { 1: 'u8', 2: 's16', 3: 's24', 4: 's32' };
const FLOATS: Record<number, Encoding | undefined> = { 4: 'f32', 8: 'f64' };

/** Reads the body of a `fmt ` chunk. */
export function parseFmt(body: Buffer, warnings: string[]): WavFormat {
  if (body.length < 16) throw new BadHeader('its format chunk is cut short');
  const extensible = body.readUInt16LE(0) === TAG_EXTENSIBLE && body.length >= 26;
  const tag = body.readUInt16LE(extensible ? 24 : 0);
  const channels = body.readUInt16LE(2);
  const sampleRate = body.readUInt32LE(4);
  const blockAlign = body.readUInt16LE(12);
  const bits = body.readUInt16LE(14);
  if (channels < 1 || channels > MAX_CHANNELS) {
    throw new BadHeader(`it declares ${channels} channels, and trimbin reads 1 to ${MAX_CHANNELS}`);
  }
  if (sampleRate < 1 || sampleRate > MAX_SAMPLE_RATE) {
    throw new BadHeader(`it declares a rate of ${sampleRate} Hz, and trimbin reads 1 to ${MAX_SAMPLE_RATE}`);
  }
  if (tag !== TAG_PCM && tag !== TAG_FLOAT) {
    throw new BadHeader(`its audio is compressed (WAVE format 0x${tag.toString(16)}), and trimbin reads PCM and float`);
  }

  let encoding = (tag === TAG_FLOAT ? FLOATS : INTEGERS)[Math.ceil(bits / 8)];
  if (!encoding) throw new BadHeader(`${bits}-bit ${tag === TAG_FLOAT ? 'float' : 'integer'} audio is not supported`);
  if (encoding === 's24' && blockAlign === 4 * channels) encoding = 's24in32';
  const frameBytes = ENCODINGS[encoding].bytes * channels;
  if (blockAlign !== frameBytes || body.readUInt32LE(8) !== frameBytes * sampleRate) {
    warnings.push(`its block align or byte rate is wrong; assumed ${frameBytes} bytes a frame`);
  }
  const validBits = extensible ? body.readUInt16LE(18) : 0;
  return {
    sampleRate,
    channels,
    encoding,
    validBits: validBits >= 8 && validBits < bits ? validBits : bits,
    channelMask: extensible ? body.readUInt32LE(20) : 0,
  };
}
