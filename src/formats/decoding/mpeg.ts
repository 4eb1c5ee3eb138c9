import { mpegFrames, summaryOf } from '../compressed/mpeg.ts';
import { id3Bytes } from '../tags/id3.ts';
import { bytesOf, type DecoderPorts, interleaved } from './decoder.ts';

const BATCH_FRAMES = 32;

/**
 * Decodes MPEG audio without the encoder's delay and padding. The decoder is fed frames alone, so no tag is ever
 * heard, and the length is the one that the header was read to have.
 */
export async function decodeMpeg({ reader, header, write, damaged, warn }: DecoderPorts): Promise<void> {
  const { MPEGDecoder } = await import('mpg123-decoder');
  const decoder = new MPEGDecoder({ enableGapless: false });
  await decoder.ready;
  let batch: Buffer[] = [];
  let [fedFrames, decodedFrames] = [0, 0];
  let kept = { from: 0, to: Number.POSITIVE_INFINITY };
  let paddedEnd = 0;

  const flush = (): void => {
    const { channelData, samplesDecoded, errors } = decoder.decode(Buffer.concat(batch));
    // Past the end that the header gives, the file is several joined together, and all of them count.
    const to = fedFrames > paddedEnd ? samplesDecoded : Math.min(samplesDecoded, kept.to - decodedFrames);
    const from = Math.max(0, kept.from - decodedFrames);
    if (errors.length > 0) damaged();
    write(bytesOf(interleaved(channelData.slice(0, header.channels), from, to)));
    decodedFrames += samplesDecoded;
    batch = [];
  };

  let at = header.compression.offsetBytes;
  for (const frame of mpegFrames(reader, at, reader.sizeBytes)) {
    const isTag = (): boolean => id3Bytes(reader.bytes(at, 10)) > 0 || /^(TAG|APE)/.test(reader.text(at, 3));
    if (frame.offsetBytes > at && !isTag()) {
      flush();
      damaged();
    }
    at = frame.offsetBytes + frame.sizeBytes;
    if (frame.sampleRate !== header.sampleRate) {
      warn(`parts of it are not at ${header.sampleRate} Hz; left them out`);
      continue;
    }
    const bytes = reader.bytes(frame.offsetBytes, frame.sizeBytes);
    const summary = frame.offsetBytes === header.compression.offsetBytes && summaryOf(frame, bytes);
    if (summary) {
      kept = { from: summary.leadFrames, to: summary.frames - summary.trailFrames };
      paddedEnd = summary.frames;
      continue;
    }
    fedFrames += frame.frames;
    if (batch.push(bytes) === BATCH_FRAMES) flush();
  }
  flush();
}
