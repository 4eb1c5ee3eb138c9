import { codedOf } from '../coded/coded.ts';
import { bareFlacShape, surveyFlac } from '../coded/flac.ts';
import { parseStreamInfo, STREAM_INFO_BYTES } from '../coded/flac-head.ts';
import { checkShape, type Header, MAX_CHUNKS, NO_AUDIO } from '../header.ts';
import type { HeaderInput } from '../header-input.ts';
import { isWrapped } from '../header-input.ts';
import type { HeaderReader } from '../header-reader.ts';
import { BadHeader } from '../header-reader.ts';
import { flacBlockName, readFlacBlock } from '../tags/flac-blocks.ts';
import { decodedHeader } from './decoded-header.ts';

/** How far into a file with no header its first frame may lie. */
const FIRST_FRAME_BYTES = 2 ** 17;

export function isFlac(magic: string): boolean {
  return magic.startsWith('fLaC');
}

type StreamInfo = ReturnType<typeof parseStreamInfo>;

/** The length is the one that the frames tell. A writer that crashed or wrote to a pipe has put none in the header. */
function headerOf(
  { reader, findings, growing }: HeaderInput,
  info: StreamInfo,
  offsetBytes: number,
  blockFrames: number,
): Header {
  checkShape(info);
  const { expectedFrames } = info;
  const found = surveyFlac(reader, offsetBytes, info, blockFrames);
  if (!found) throw new BadHeader('it has a header but no audio that can be decoded');
  const { stream, frames, isTorn } = found;
  const facts = { ...info, container: 'flac', codec: 'flac', offsetBytes };
  // A second stream numbers its frames from 0 again, so the file seems to end early, or late.
  const endsEarly = frames < expectedFrames && stream?.firstFrame === 0;
  if (
    !stream ||
    (frames !== expectedFrames && expectedFrames > 0 && !growing && hasSecondHeader(reader, offsetBytes))
  ) {
    return decodedHeader({ ...facts, expectedFrames: 0, decoder: 'ffmpeg', changesShape: true }, findings);
  }
  if (endsEarly && !growing) findings.warn(`it is cut short: ${frames} of its ${expectedFrames} frames are there`);
  else if (isTorn && expectedFrames === 0 && !growing)
    findings.warn('it is cut short, and its length was never filled in; kept what is there');
  return decodedHeader(
    { ...facts, expectedFrames: frames, decoder: 'flac', coded: codedOf(stream, reader.sizeBytes) },
    findings,
  );
}

/** A stream too short for the frames that were looked at to show it lies near one end of the file. */
function hasSecondHeader(reader: HeaderReader, offsetBytes: number): boolean {
  const nearBytes = Math.min(2 ** 25, Math.ceil(reader.sizeBytes / 4));
  return [offsetBytes, Math.max(offsetBytes, reader.sizeBytes - nearBytes)].some((at) => {
    const bytes = reader.bytes(at, nearBytes);
    return bytes.includes('fLaC\0\0\0\x22', 0, 'latin1') || bytes.includes('fLaC\x80\0\0\x22', 0, 'latin1');
  });
}

/** Reads FLAC frames that have no header, as a stream that was joined in the middle. Undefined if there are none. */
export function readBareFlac(source: HeaderInput): Header | undefined {
  const { reader, startBytes } = source;
  const found = isWrapped(source) ? undefined : bareFlacShape(reader, startBytes, startBytes + FIRST_FRAME_BYTES);
  if (!found) return undefined;
  const { offsetBytes, ...shape } = found;
  source.findings.warn('it has no header, and starts in the middle of a stream; went by its frames');
  return headerOf(source, { ...shape, expectedFrames: 0 }, offsetBytes, 0);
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
  const sizes = reader.bytes(startBytes + 8, 4);
  const [fewest, most] = [sizes.readUInt16BE(0), sizes.readUInt16BE(2)];
  return headerOf(source, info, at, fewest === most ? most : 0);
}
