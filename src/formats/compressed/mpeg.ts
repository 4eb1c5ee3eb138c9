import type { Coded } from '../coded/coded.ts';
import { codedOf, noteDamage } from '../coded/coded.ts';
import type { MpegFrame } from '../coded/mpeg-frames.ts';
import { BIT_RATES, findFrame, headBytes } from '../coded/mpeg-frames.ts';
import { emptyIndex, FrameWalk, INDEX_STEP } from '../coded/mpeg-index.ts';
import { ForeignFormat, type Header, NO_AUDIO } from '../header.ts';
import type { HeaderInput } from '../header-input.ts';
import { isWrapped } from '../header-input.ts';
import type { HeaderReader } from '../header-reader.ts';
import { BadHeader } from '../header-reader.ts';
import { readApeBefore } from '../tags/ape.ts';
import { readId3At } from '../tags/id3.ts';
import { ID3V1_BYTES } from '../tags/id3v1.ts';
import { decodedHeader } from './decoded-header.ts';

/** What every layer 3 decoder adds to the delay of the encoder. */
const DECODER_DELAY_FRAMES = 529;
/** How far into a file its first frame may lie: a capture of a broadcast starts in the middle of one. */
const FIRST_FRAME_BYTES = 2048;
/** A larger file that says how many frames it has is believed, and they are counted only as far as it is read. */
const COUNTED_BYTES = 2 ** 22;

/** What an encoder says in a first frame that holds no audio. */
export interface Summary {
  /** What the stream decodes to, with the encoder's delay and padding, and its size; 0 if not given. */
  readonly frames: number;
  readonly sizeBytes: number;
  /** What to drop from the start and the end, for the audio to be exactly as long as what was encoded. */
  readonly leadFrames: number;
  readonly trailFrames: number;
}

/** The bit rates that MP3 has at a sample rate, in the order of their codes from 1 up. */
export function mp3BitRates(sampleRate: number): number[] {
  return BIT_RATES[sampleRate >= 32000 ? 2 : 4].map((kilobits) => 1000 * kilobits);
}

/** An encoder that is asked for another silently takes the nearest. */
export function nearestMp3BitRate(bitsPerSecond: number, sampleRate: number): number {
  const rates = mp3BitRates(sampleRate).filter((rate) => sampleRate >= 16000 || rate <= 64_000);
  const distance = (rate: number): number => Math.abs(rate - bitsPerSecond);
  return rates.reduce((best, rate) => (distance(rate) <= distance(best) ? rate : best));
}

/** Reads the Xing or Info header of a frame with its LAME extension, or Fraunhofer's VBRI, if it has one. */
export function summaryOf(frame: MpegFrame, bytes: Buffer): Summary | undefined {
  if (frame.layer !== 3) return undefined;
  const numberAt = (at: number, size = 4): number => (at + size <= bytes.length ? bytes.readUIntBE(at, size) : 0);
  if (bytes.toString('latin1', 36, 40) === 'VBRI') {
    return { frames: numberAt(50) * frame.frames, sizeBytes: numberAt(46), leadFrames: 0, trailFrames: 0 };
  }
  const at = headBytes(frame);
  if (!/^(Xing|Info)$/.test(bytes.toString('latin1', at, at + 4))) return undefined;
  const [count, size, contents, quality] = [4, 4, 100, 4].map((bytes, bit) =>
    numberAt(at + 4) & (1 << bit) ? bytes : 0,
  );
  const lameAt = at + 8 + count + size + contents + quality;
  const gaps =
    /^(LAME|Lav[cf]|L3\.9|GOGO)$/.test(bytes.toString('latin1', lameAt, lameAt + 4)) && numberAt(lameAt + 21, 3);
  return {
    frames: count && numberAt(at + 8) * frame.frames,
    sizeBytes: size && numberAt(at + 8 + count),
    leadFrames: gaps === false ? 0 : (gaps >> 12) + DECODER_DELAY_FRAMES,
    trailFrames: gaps === false ? 0 : Math.max(0, (gaps & 0xfff) - DECODER_DELAY_FRAMES),
  };
}

/** Whether the file holds just what its first frame says, but for tags at its end. */
function isAsSummarized(reader: HeaderReader, { offsetBytes }: MpegFrame, summary: Summary): boolean {
  const { sizeBytes } = reader;
  const end = offsetBytes + summary.sizeBytes;
  const isTagged = end < sizeBytes && sizeBytes - end < 2 ** 16 && /^(TAG|APE|LYR)/.test(reader.text(end, 3));
  return summary.frames > 0 && (summary.sizeBytes === sizeBytes || end === sizeBytes || isTagged);
}

/** How much audio the frames hold, and their index. It has none if their rate changes. */
function countFrames(
  { reader, earlier }: HeaderInput,
  first: MpegFrame,
  summary?: Summary,
): { frames: number; coded?: Coded } {
  const { sampleRate, frames: frameLength } = first;
  const shape = { codec: 'mpeg', sampleRate, frameLength, leadFrames: summary?.leadFrames ?? 0 } as const;
  const start = first.offsetBytes + (summary ? first.sizeBytes : 0);
  if (summary && reader.sizeBytes > COUNTED_BYTES && isAsSummarized(reader, first, summary)) {
    const index = emptyIndex(summary.frames / frameLength).fill(start, 0, 1);
    return { frames: summary.frames, coded: codedOf({ ...shape, index }, reader.sizeBytes) };
  }
  // Of a file that has grown, only what is new is counted.
  const known =
    earlier?.stream.codec === 'mpeg' ? [...earlier.stream.index].filter((at, entry) => at > 0 || entry === 0) : [];
  const walk = new FrameWalk(reader, sampleRate, known.pop() ?? start, known.length * INDEX_STEP);
  for (let at = walk.nextEntry(); at !== undefined; at = walk.nextEntry()) known.push(at);
  const index = emptyIndex(walk.count);
  index.set(known);
  const coded = codedOf({ ...shape, index }, reader.sizeBytes);
  for (const frame of walk.damaged) noteDamage(coded, frame * frameLength - shape.leadFrames);
  return { frames: walk.count * frameLength, coded: walk.hasOtherRates ? undefined : coded };
}

/** Reads the header of MPEG audio, of any layer. */
export function readMpegHeader(source: HeaderInput): Header {
  const { reader, startBytes, findings, readLeadingTags, growing } = source;
  const first = isWrapped(source) ? undefined : findFrame(reader, startBytes, startBytes + FIRST_FRAME_BYTES, 6);
  if (!first) throw new ForeignFormat('not a WAV, AIFF, FLAC, MP3 or Ogg Vorbis audio file');
  const { offsetBytes, sampleRate, channels } = first;
  const summary = summaryOf(first, reader.bytes(offsetBytes, first.sizeBytes));
  const presentBytes = reader.sizeBytes - offsetBytes;
  const cutShort = summary && summary.sizeBytes > reader.sizeBytes;
  if (cutShort && !growing)
    findings.warn(`it is cut short: ${presentBytes} of its ${summary.sizeBytes} bytes of audio are there`);
  const { frames, coded } = countFrames(source, first, summary);
  // Past the end that the header gives, the file is several joined together, and all of them count.
  const expectedFrames = frames - (summary?.leadFrames ?? 0) - (summary?.frames === frames ? summary.trailFrames : 0);
  if (expectedFrames <= 0) throw new BadHeader(NO_AUDIO);

  readLeadingTags(sampleRate);
  const lastTagAt = reader.sizeBytes - ID3V1_BYTES;
  const hasLastTag = reader.text(lastTagAt, 3) === 'TAG';
  readApeBefore(reader, hasLastTag ? lastTagAt : reader.sizeBytes, findings);
  if (hasLastTag) readId3At(reader, lastTagAt, ID3V1_BYTES, findings);
  const codec = `mp${first.layer}`;
  const bitsPerSecond = Math.round((8 * presentBytes * sampleRate) / (frames + (summary ? first.frames : 0)));
  const facts = { container: codec, codec, sampleRate, channels, offsetBytes, expectedFrames };
  if (!coded) return decodedHeader({ ...facts, expectedFrames: 0, decoder: 'ffmpeg', changesShape: true }, findings);
  return decodedHeader({ ...facts, decoder: 'mpeg', bitsPerSecond, coded }, findings);
}
