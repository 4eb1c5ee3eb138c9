import { BadHeader, ForeignFormat, type Header, type HeaderReader, NO_AUDIO } from '../header.ts';
import type { HeaderInput } from '../header-input.ts';
import { readApeBefore } from '../tags/ape.ts';
import { id3Bytes, readId3At } from '../tags/id3.ts';
import { ID3V1_BYTES } from '../tags/id3v1.ts';
import { decodedHeader } from './decoded-header.ts';

/** Kilobits a second for each code from 1 up: MPEG-1 layers 1 to 3, then MPEG-2 layer 1, and layers 2 and 3. */
const BIT_RATES = [
  [32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448],
  [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  [32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256],
  [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
];
/** What every layer 3 decoder adds to the delay of the encoder. */
const DECODER_DELAY_FRAMES = 529;
/** How far into a file its first frame may lie: a capture of a broadcast starts in the middle of one. */
const FIRST_FRAME_BYTES = 2048;
/** Without a count in the header, frames are counted in this much of the file, and the rest is taken to be alike. */
const COUNTED_BYTES = 16 * 2 ** 20;
const SEARCH_STEP_BYTES = 8192;
/** The magic of containers that may hold runs of MPEG frames near their start: MP4, Matroska, AVI, CAF and others. */
const WRAPPERS = ['ftyp', 'moov', 'mdat', '\x1aE\xdf\xa3', 'RIFF', 'caff', 'FLV\x01', '\0\0\x01\xba', '.RMF'];

interface MpegFrame {
  readonly offsetBytes: number;
  readonly sizeBytes: number;
  readonly layer: number;
  readonly sampleRate: number;
  readonly channels: number;
  readonly frames: number;
}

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

function frameAt(reader: HeaderReader, offsetBytes: number): MpegFrame | undefined {
  const head = reader.bytes(offsetBytes, 4);
  if (head.length < 4 || head[0] !== 0xff || head[1] < 0xe0) return undefined;
  const [version, layer] = [(head[1] >> 3) & 3, 4 - ((head[1] >> 1) & 3)];
  const sampleRate = [44100, 48000, 32000, 0][(head[2] >> 2) & 3] * [0.25, 0, 0.5, 1][version];
  const kilobits = layer < 4 && BIT_RATES[version === 3 ? layer - 1 : layer === 1 ? 3 : 4][(head[2] >> 4) - 1];
  if (!kilobits || !sampleRate) return undefined;
  const frames = layer === 1 ? 384 : layer === 3 && version !== 3 ? 576 : 1152;
  const slotBytes = layer === 1 ? 4 : 1;
  const sizeBytes = (Math.floor((frames * kilobits * 125) / sampleRate / slotBytes) + ((head[2] >> 1) & 1)) * slotBytes;
  return { offsetBytes, sizeBytes, layer, sampleRate, channels: head[3] >> 6 === 3 ? 1 : 2, frames };
}

/** The first frame in a range that starts a run of `length` frames of one kind, or a shorter one that ends the file. */
function findFrame(reader: HeaderReader, fromBytes: number, toBytes: number, length: number): MpegFrame | undefined {
  for (let base = fromBytes; base < Math.min(toBytes, reader.sizeBytes); base += SEARCH_STEP_BYTES) {
    const bytes = reader.bytes(base, Math.min(SEARCH_STEP_BYTES, toBytes - base));
    for (let at = bytes.indexOf(0xff); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
      const first = frameAt(reader, base + at);
      for (let frame = first, count = 1; first && frame?.layer === first.layer; count++) {
        if (frame.sampleRate !== first.sampleRate) break;
        const end: number = frame.offsetBytes + frame.sizeBytes;
        if (count === length || (end === reader.sizeBytes && count > 1)) return first;
        frame = frameAt(reader, end);
      }
    }
  }
  return undefined;
}

/** Every whole frame from `fromBytes` on. Tags and damage between them are passed over. */
export function* mpegFrames(reader: HeaderReader, fromBytes: number, toBytes: number): Generator<MpegFrame> {
  for (let at = fromBytes; at < toBytes; ) {
    const frame = frameAt(reader, at) ?? findFrame(reader, at + id3Bytes(reader.bytes(at, 10)), toBytes, 3);
    if (!frame || frame.offsetBytes + frame.sizeBytes > reader.sizeBytes) return;
    yield frame;
    at = frame.offsetBytes + frame.sizeBytes;
  }
}

/** Reads the Xing or Info header of a frame with its LAME extension, or Fraunhofer's VBRI, if it has one. */
export function summaryOf(frame: MpegFrame, bytes: Buffer): Summary | undefined {
  if (frame.layer !== 3) return undefined;
  const numberAt = (at: number, size = 4): number => (at + size <= bytes.length ? bytes.readUIntBE(at, size) : 0);
  if (bytes.toString('latin1', 36, 40) === 'VBRI') {
    return { frames: numberAt(50) * frame.frames, sizeBytes: numberAt(46), leadFrames: 0, trailFrames: 0 };
  }
  const at = 4 + (frame.frames === 1152 ? [17, 32] : [9, 17])[frame.channels - 1];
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

/** How much audio the frames from `fromBytes` on hold. */
function countFrames(reader: HeaderReader, fromBytes: number): number {
  const toBytes = Math.min(reader.sizeBytes, fromBytes + COUNTED_BYTES);
  let frames = 0;
  for (const frame of mpegFrames(reader, fromBytes, toBytes)) frames += frame.frames;
  return frames && Math.round((frames * (reader.sizeBytes - fromBytes)) / (toBytes - fromBytes));
}

/** Reads the header of MPEG audio, of any layer. */
export function readMpegHeader({ reader, startBytes, findings, readLeadingTags }: HeaderInput): Header {
  const wrapped = WRAPPERS.some((magic) => reader.text(startBytes, 8).includes(magic));
  const first = wrapped ? undefined : findFrame(reader, startBytes, startBytes + FIRST_FRAME_BYTES, 6);
  if (!first) throw new ForeignFormat('not a WAV, AIFF, FLAC, MP3 or Ogg Vorbis audio file');
  const { offsetBytes, sampleRate, channels } = first;
  const summary = summaryOf(first, reader.bytes(offsetBytes, first.sizeBytes));
  const presentBytes = reader.sizeBytes - offsetBytes;
  const cutShort = summary && summary.sizeBytes > reader.sizeBytes;
  if (cutShort) findings.warn(`it is cut short: ${presentBytes} of its ${summary.sizeBytes} bytes of audio are there`);
  const trusted = summary?.frames && !cutShort && (summary.sizeBytes || presentBytes) > 0.9 * presentBytes;
  const frames = trusted ? summary.frames : countFrames(reader, offsetBytes + (summary ? first.sizeBytes : 0));
  const expectedFrames = frames - (summary ? summary.leadFrames + (cutShort ? 0 : summary.trailFrames) : 0);
  if (expectedFrames <= 0) throw new BadHeader(NO_AUDIO);

  readLeadingTags(sampleRate);
  const lastTagAt = reader.sizeBytes - ID3V1_BYTES;
  const hasLastTag = reader.text(lastTagAt, 3) === 'TAG';
  readApeBefore(reader, hasLastTag ? lastTagAt : reader.sizeBytes, findings);
  if (hasLastTag) readId3At(reader, lastTagAt, ID3V1_BYTES, findings);
  const codec = `mp${first.layer}`;
  const bitsPerSecond = Math.round((8 * presentBytes * sampleRate) / (frames + (summary ? first.frames : 0)));
  return decodedHeader(
    { container: codec, codec, decoder: 'mpeg', sampleRate, channels, offsetBytes, expectedFrames, bitsPerSecond },
    findings,
  );
}
