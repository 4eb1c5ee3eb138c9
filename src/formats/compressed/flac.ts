import { BadHeader, type Header, MAX_CHUNKS, NO_AUDIO } from '../header.ts';
import type { HeaderInput } from '../header-input.ts';
import { flacBlockName, readFlacBlock } from '../tags/flac-blocks.ts';
import { decodedHeader } from './decoded-header.ts';
import { flacFrames, isWholeFrame } from './flac-frames.ts';

const STREAM_INFO_BYTES = 34;
/** What a frame may take beyond its bare samples. */
const MOST_FRAME_OVERHEAD_BYTES = 1024;
/** The widths that the WebAssembly decoder gets right. It hands over 32-bit floats, and has no scale for odd widths. */
const EXACT_BITS = [8, 16, 24];

interface StreamInfo {
  readonly sampleRate: number;
  readonly channels: number;
  readonly bits: number;
  readonly expectedFrames: number;
}

export function isFlac(magic: string): boolean {
  return magic.startsWith('fLaC');
}

export function parseStreamInfo(body: Buffer): StreamInfo {
  if (body.length < STREAM_INFO_BYTES) throw new BadHeader('its FLAC header is cut short');
  return {
    sampleRate: body.readUIntBE(10, 3) >> 4,
    channels: ((body[12] >> 1) & 7) + 1,
    bits: ((body.readUInt16BE(12) >> 4) & 31) + 1,
    expectedFrames: body.readUIntBE(13, 5) % 2 ** 36,
  };
}

export function flacDecoder<Own extends string>({ bits }: StreamInfo, own: Own): Own | 'ffmpeg' {
  return EXACT_BITS.includes(bits) ? own : 'ffmpeg';
}

/** The length that the last frames tell. A writer that crashed or wrote to a pipe has put none in the header. */
function lengthOf({ reader, startBytes, findings }: HeaderInput, info: StreamInfo, offsetBytes: number): number {
  const { channels, bits, expectedFrames } = info;
  const blockFrames = reader.bytes(startBytes + 10, 2).readUInt16BE();
  const tailBytes = 3 * (MOST_FRAME_OVERHEAD_BYTES + Math.ceil((blockFrames * channels * bits) / 8));
  const tail = reader.bytes(Math.max(offsetBytes, reader.sizeBytes - tailBytes), tailBytes);
  const last = [...flacFrames([tail], channels, bits)].at(-1);
  if (!last) return expectedFrames;
  // Frames are numbered by their audio if the block size varies, and otherwise one by one.
  const from = last.number * (last.bytes[1] & 1 ? 1 : blockFrames);
  if (expectedFrames > 0 && from + last.frames >= expectedFrames) return expectedFrames;
  const whole = isWholeFrame(last);
  const frames = from + (whole ? last.frames : 0);
  if (expectedFrames > 0) findings.warn(`it is cut short: ${frames} of its ${expectedFrames} frames are there`);
  else if (!whole) findings.warn('it is cut short, and its length was never filled in; kept what is there');
  return frames;
}

export function readFlacHeader(source: HeaderInput): Header {
  const { reader, startBytes, findings } = source;
  const info = parseStreamInfo(reader.bytes(startBytes + 8, STREAM_INFO_BYTES));
  let at = startBytes + 4;
  for (let count = 0, last = false; !last; count++) {
    if (count > MAX_CHUNKS) throw new BadHeader(`it has more than ${MAX_CHUNKS} chunks`);
    const head = reader.bytes(at, 4);
    // A frame's first byte is no block's, and a block that passes the end has a wrong size: the decoder finds the frames.
    if (head.length < 4 || head[0] === 0xff || at + 4 + head.readUIntBE(1, 3) > reader.sizeBytes) break;
    const [what, sizeBytes] = [flacBlockName(head[0]), 4 + head.readUIntBE(1, 3)];
    last = head[0] > 127;
    if (what) findings.read(what, at, sizeBytes, (block) => readFlacBlock(block, info.sampleRate, findings));
    at += sizeBytes;
  }
  if (at >= reader.sizeBytes) throw new BadHeader(NO_AUDIO);
  const decoder = flacDecoder(info, 'flac');
  return decodedHeader(
    { ...info, expectedFrames: lengthOf(source, info, at), container: 'flac', codec: 'flac', decoder, offsetBytes: at },
    findings,
  );
}
