import { flacFrames } from '../compressed/flac-frames.ts';
import { pagesOf } from '../compressed/ogg-pages.ts';
import { ENCODINGS } from '../encodings.ts';
import type { DecoderPorts } from './decoder.ts';

const PIECE_BYTES = 2 ** 18;
/** A longer gap is more likely a wrong number than lost audio, and is closed. */
const LONGEST_GAP_FRAMES = 2 ** 22;
const SILENCE_STEP_FRAMES = 2 ** 14;

function* piecesOf({ reader, header: { compression } }: DecoderPorts): Generator<Buffer> {
  if (compression.decoder === 'flac') {
    for (let at = compression.offsetBytes; at < reader.sizeBytes; at += PIECE_BYTES)
      yield reader.bytes(at, PIECE_BYTES);
    return;
  }
  const [first] = pagesOf(reader, compression.offsetBytes);
  for (const { serial, bodyOffsetBytes, endBytes } of pagesOf(reader, first.endBytes)) {
    if (serial === first.serial) yield reader.bytes(bodyOffsetBytes, endBytes - bodyOffsetBytes);
  }
}

/** The library divides by the largest integer, and not by a power of two. Rounding gives back the very integers. */
function integersOf(channels: readonly Float32Array[], frames: number, sampleBytes: number): Uint8Array {
  const stride = channels.length * sampleBytes;
  const bytes = new Uint8Array(frames * stride);
  const view = new DataView(bytes.buffer);
  const largest = 2 ** (8 * sampleBytes - 1) - 1;
  channels.forEach((channel, index) => {
    for (let frame = 0, at = index * sampleBytes; frame < frames; frame++, at += stride) {
      const value = Math.floor(channel[frame] * largest + 0.5) | 0;
      if (sampleBytes === 1) bytes[at] = value + 128;
      else view.setInt16(at, value, true);
      if (sampleBytes === 3) bytes[at + 2] = value >> 16;
    }
  });
  return bytes;
}

/** Decodes FLAC exactly. A damaged frame becomes silence of its length, so that what follows keeps its time. */
export async function decodeFlac(ports: DecoderPorts): Promise<void> {
  const { channels, validBits, encoding, compression } = ports.header;
  const sampleBytes = ENCODINGS[encoding].bytes;
  const { FLACDecoder } = await import('@wasm-audio-decoders/flac');
  const decoder = new FLACDecoder();
  await decoder.ready;
  let writtenFrames = 0;
  // Silence is owed until audio follows it: a last frame that is cut short adds none.
  let owedFrames = 0;
  for (const { bytes, frames, lostFrames } of flacFrames(piecesOf(ports), channels, validBits)) {
    const { channelData, samplesDecoded } = await decoder.decodeFrames([bytes]);
    const whole = samplesDecoded >= frames && channelData.length === channels;
    if (whole) {
      if (owedFrames > 0) ports.damaged();
      for (let left = owedFrames; left > 0; left -= SILENCE_STEP_FRAMES) {
        const sizeBytes = Math.min(left, SILENCE_STEP_FRAMES) * channels * sampleBytes;
        ports.write(new Uint8Array(sizeBytes).fill(encoding === 'u8' ? 128 : 0));
      }
      ports.write(integersOf(channelData, frames, sampleBytes));
      writtenFrames += owedFrames + frames;
      owedFrames = 0;
    }
    owedFrames += (whole ? 0 : frames) + (lostFrames <= LONGEST_GAP_FRAMES ? lostFrames : 0);
  }
  if (writtenFrames < compression.expectedFrames) {
    ports.warn(`it is cut short: ${writtenFrames} of its ${compression.expectedFrames} frames are there`);
  }
}
