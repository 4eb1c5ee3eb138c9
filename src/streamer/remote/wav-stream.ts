import { SAMPLE_FORMATS, type SampleFormat, wavFraming } from '../../formats/index.ts';
import { Failure } from '../../system/index.ts';
import { LAYOUT, type Layout } from '../output.ts';

export interface StreamShape extends Layout {
  readonly format: SampleFormat;
}

/** The shape of one that comes from a file or another process. */
export const STREAM_SHAPE = { ...LAYOUT, format: (value: unknown) => SAMPLE_FORMATS.includes(value as SampleFormat) };

export interface StreamHead extends StreamShape {
  readonly headBytes: number;
  /** Infinity if the writer did not know. */
  readonly dataBytes: number;
  /** Whether it comes from `trimbin listen`, and so is better skipped than heard late. */
  readonly live: boolean;
}

const UNKNOWN_SIZE = 0xffffffff;
/** Players pay no heed to a stream's RIFF size, so a live one is marked there. */
const LIVE_SIZE = 0xfffffffe;
/** Writers that cannot know a size put down 0, or something from here up. */
const LEAST_PLACEHOLDER = 0x7ff00000;
const LONGEST_HEAD_BYTES = 2 ** 24;
const FORMATS: Record<string, SampleFormat | undefined> = {
  '1 1': 'u8',
  '1 2': 's16',
  '1 3': 's24',
  '1 4': 's32',
  '3 4': 'f32',
  '3 8': 'f64',
};

/** The header of a live WAV stream, which has no end. */
export function liveHead(shape: StreamShape): Buffer {
  const { head } = wavFraming({ ...shape, frames: 0 });
  head.writeUInt32LE(LIVE_SIZE, 4);
  head.writeUInt32LE(UNKNOWN_SIZE, head.length - 4);
  return head;
}

function shapeOf(fmt: Buffer | undefined): StreamShape {
  if (!fmt || fmt.length < 16) throw new Failure('standard input: the WAV stream has no format chunk before its audio');
  const extensible = fmt.readUInt16LE(0) === 0xfffe && fmt.length >= 26;
  const [channels, sampleRate] = [fmt.readUInt16LE(2), fmt.readUInt32LE(4)];
  const format = FORMATS[`${fmt.readUInt16LE(extensible ? 24 : 0)} ${Math.ceil(fmt.readUInt16LE(14) / 8)}`];
  if (!format) throw new Failure('standard input: a WAV stream must be PCM or float; play the file by its name');
  if (channels < 1 || sampleRate < 1 || sampleRate > 1e7) {
    throw new Failure(`standard input: the WAV stream declares ${channels} channels at ${sampleRate} Hz`);
  }
  return { format, channels, sampleRate, channelMask: extensible ? fmt.readUInt32LE(20) : 0 };
}

/** Reads the start of a stream, in which nothing can be sought. Undefined means that more bytes are needed. */
export function parseStreamHead(bytes: Buffer): StreamHead | undefined {
  if (bytes.length < 12) return undefined;
  if (!/^(RIFF|RF64|BW64).{4}WAVE/s.test(bytes.toString('latin1', 0, 12)) || bytes.length > LONGEST_HEAD_BYTES) {
    throw new Failure('standard input: not a WAV stream');
  }
  let fmt: Buffer | undefined;
  for (let at = 12; at + 8 <= bytes.length; ) {
    const [id, size] = [bytes.toString('latin1', at, at + 4), bytes.readUInt32LE(at + 4)];
    at += 8;
    if (id === 'fmt ') fmt = bytes.subarray(at, at + size);
    if (id === 'data') {
      const dataBytes = size > 0 && size < LEAST_PLACEHOLDER ? size : Number.POSITIVE_INFINITY;
      return { ...shapeOf(fmt), headBytes: at, dataBytes, live: bytes.readUInt32LE(4) === LIVE_SIZE };
    }
    at += size + (size % 2);
  }
  return undefined;
}
