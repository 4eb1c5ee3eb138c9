import { Failure } from '../../../system/index.ts';
import { vorbisOrder } from '../../speakers.ts';
import type { LossyEncoder } from '../lossy-encoder.ts';
import { encodeFloats, floatSetting, wasmEncoder } from '../lossy-encoder.ts';
import type { NewFile } from '../new-file.ts';
import type { Sink } from '../sink.ts';
import { ByteSink } from '../sink.ts';
import { oggComments, Retagger, withComments } from './retagger.ts';
import { surroundEncoder } from './surround-vorbis.ts';

const [LEAST_QUALITY, MOST_QUALITY] = [-1, 10];
/** Places in the first packet, which starts after the head of its page. */
const [RATE_AT, NOMINAL_AT, PACKET_AT] = [12, 20, 28];
/** From 40 kHz up, libvorbis takes six channels for 5.1 and keeps only the bass of one. Just below, it keeps all whole. */
const SIX_WHOLE_CHANNELS_RATE = 39_999;

function encoderAt(channels: number, sampleRate: number, quality: number): LossyEncoder {
  return channels > 2
    ? surroundEncoder(channels, sampleRate, quality)
    : wasmEncoder('ogg', channels, sampleRate, [floatSetting(quality), 0]);
}

/** The bit rate that libvorbis expects of a quality. Beyond stereo it is that of so many single channels. */
function nominalBitRate(channels: number, sampleRate: number, quality: number): number {
  if (channels > 2) return channels * nominalBitRate(1, sampleRate, quality);
  const encoder = encoderAt(channels, sampleRate, quality);
  const bitRate = Buffer.from(encoder.flush()).readInt32LE(PACKET_AT + NOMINAL_AT);
  encoder.free();
  return bitRate;
}

/** libvorbis is told a quality. Between whole ones, its bit rate rises in a straight line at the usual rates. */
function qualityFor({ name, bitsPerSecond = 0, channels, sampleRate }: NewFile, toldRate: number): number {
  const bitRateAt = (quality: number): number => (nominalBitRate(channels, toldRate, quality) * sampleRate) / toldRate;
  let [low, high] = [LEAST_QUALITY, MOST_QUALITY];
  let [least, most] = [bitRateAt(low), bitRateAt(high)];
  // A file's real bit rate, which an overwrite asks for, strays this far from the nominal one.
  if (bitsPerSecond < 0.75 * least || bitsPerSecond > 1.3 * most) {
    const range = [least, most].map((bitRate) => Math.round(bitRate / 1000)).join(' to ');
    throw new Failure(`Cannot write ${name}: ogg takes a bit rate of ${range} kbit/s for this audio`);
  }
  while (high - low > 1) {
    const middle = Math.round((low + high) / 2);
    const bitRate = bitRateAt(middle);
    if (bitRate <= bitsPerSecond) [low, least] = [middle, bitRate];
    else [high, most] = [middle, bitRate];
  }
  return low + Math.max(0, Math.min(1, (bitsPerSecond - least) / (most - least)));
}

export function vorbisSink(file: NewFile): Sink {
  const { channels, sampleRate, bitsPerSecond = 0 } = file;
  const toldRate = channels === 6 ? Math.min(sampleRate, SIX_WHOLE_CHANNELS_RATE) : sampleRate;
  const encoder = encoderAt(channels, toldRate, qualityFor(file, toldRate));
  const retagger = new Retagger(3, ([first, comments, setup]) => {
    first.writeUInt32LE(sampleRate, RATE_AT);
    first.writeInt32LE(bitsPerSecond, NOMINAL_AT);
    const framingBit = Buffer.of(1);
    return [
      first,
      Buffer.concat([withComments(comments, '\x03vorbis'.length, oggComments(file, sampleRate)), framingBit]),
      setup,
    ];
  });
  const out = new ByteSink(file.fd, !file.isStream);
  return {
    write: (bytes) => out.write(retagger.push(encodeFloats(encoder, bytes, vorbisOrder(channels)))),
    async finish() {
      await out.write(retagger.push(encoder.flush()));
      await out.finish();
    },
    close() {
      encoder.free();
      return out.close();
    },
  };
}
