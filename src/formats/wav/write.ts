import { FORMAT_BITS, isFloat, type SampleFormat } from '../sample-format.ts';
import { TAG_EXTENSIBLE, TAG_FLOAT, TAG_PCM } from './fmt.ts';

export interface WavShape {
  readonly sampleRate: number;
  readonly channels: number;
  readonly channelMask: number;
  readonly format: SampleFormat;
  readonly frames: number;
}

const LARGEST_SIZE = 0xffffffff;
/** What follows the format tag in the sub-format GUID of an extensible header. */
const GUID_TAIL = Buffer.from('000000001000800000aa00389b71', 'hex');

function chunkHead(id: string, sizeBytes: number): Buffer {
  const head = Buffer.alloc(8, id, 'latin1');
  head.writeUInt32LE(Math.min(sizeBytes, LARGEST_SIZE), 4);
  return head;
}

function chunk(id: string, body: Buffer): Buffer {
  return Buffer.concat([chunkHead(id, body.length), body]);
}

function fmtChunk({ sampleRate, channels, channelMask, format }: WavShape): Buffer {
  const tag = isFloat(format) ? TAG_FLOAT : TAG_PCM;
  const bits = FORMAT_BITS[format];
  const usualMask = channels === 1 ? 4 : 3;
  const extensible = channels > 2 || (channelMask !== 0 && channelMask !== usualMask);
  const body = Buffer.alloc(extensible ? 40 : tag === TAG_FLOAT ? 18 : 16);
  body.writeUInt16LE(extensible ? TAG_EXTENSIBLE : tag, 0);
  body.writeUInt16LE(channels, 2);
  body.writeUInt32LE(sampleRate, 4);
  body.writeUInt32LE(Math.min((sampleRate * channels * bits) / 8, LARGEST_SIZE), 8);
  body.writeUInt16LE((channels * bits) / 8, 12);
  body.writeUInt16LE(bits, 14);
  if (extensible) {
    body.writeUInt16LE(22, 16);
    body.writeUInt16LE(bits, 18);
    body.writeUInt32LE(channelMask, 20);
    body.writeUInt16LE(tag, 24);
    GUID_TAIL.copy(body, 26);
  }
  return chunk('fmt ', body);
}

/** The bytes before and after the samples. The file is RF64 when asked, or when its size passes 32 bits. */
export function wavFraming(shape: WavShape, alwaysRf64 = false): { head: Buffer; tail: Buffer; rf64: boolean } {
  const dataBytes = (shape.frames * shape.channels * FORMAT_BITS[shape.format]) / 8;
  const tail = Buffer.alloc(dataBytes % 2);
  const chunks = [fmtChunk(shape)];
  if (isFloat(shape.format)) {
    const frames = Buffer.alloc(4);
    frames.writeUInt32LE(Math.min(shape.frames, LARGEST_SIZE));
    chunks.push(chunk('fact', frames));
  }
  const riffBytes = 4 + Buffer.concat(chunks).length + 8 + dataBytes + tail.length;
  const rf64 = alwaysRf64 || riffBytes >= LARGEST_SIZE;
  if (rf64) {
    const sizes = Buffer.alloc(28);
    sizes.writeBigUInt64LE(BigInt(riffBytes + 8 + sizes.length), 0);
    sizes.writeBigUInt64LE(BigInt(dataBytes), 8);
    sizes.writeBigUInt64LE(BigInt(shape.frames), 16);
    chunks.unshift(chunk('ds64', sizes));
  }
  const head = Buffer.concat([
    rf64 ? chunkHead('RF64', LARGEST_SIZE) : chunkHead('RIFF', riffBytes),
    Buffer.from('WAVE'),
    ...chunks,
    chunkHead('data', rf64 ? LARGEST_SIZE : dataBytes),
  ]);
  return { head, tail, rf64 };
}
