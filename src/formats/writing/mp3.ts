// Writes MP3 at a constant bit rate: an ID3 tag, a silent frame with LAME's header, and the audio.

import { IFF, packed } from '../chunks/dialect.ts';
import { mp3BitRates } from '../compressed/mpeg.ts';
import { withFieldTags } from '../field/chunks.ts';
import { NO_METADATA } from '../metadata.ts';
import { ID3_HEAD_BYTES } from '../tags/id3-frames.ts';
import { id3Tag } from '../tags/id3-write.ts';
import { HeadedFile } from './headed-file.ts';
import { encodeFloats, floatSetting, wasmEncoder } from './lossy-encoder.ts';
import type { NewFile } from './new-file.ts';
import type { Sink } from './sink.ts';

/** What LAME puts before the first sample. */
const ENCODER_DELAY_FRAMES = 576;
const LAME_FIELDS_AT = 120;
const INFO_BYTES = 156;
const CONSTANT_RATE = 1;

/** LAME's CRC-16 takes the lowest bit first. */
const CRC_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let sum = byte;
  for (let bit = 0; bit < 8; bit++) sum = (sum >> 1) ^ (sum & 1 ? 0xa001 : 0);
  return sum;
});

function lameCrc(bytes: Uint8Array, before = 0): number {
  let sum = before;
  for (let at = 0; at < bytes.length; at++) sum = (sum >> 8) ^ CRC_TABLE[(sum ^ bytes[at]) & 255];
  return sum;
}

/** The frame that tells a decoder how much to drop at each end, so that it gives exactly what was encoded. */
function infoFrame(file: NewFile, frameHead: Uint8Array, audioBytes: number, audioCrc: number): Buffer {
  const { sampleRate, channels, frames, bitsPerSecond = 0 } = file;
  const blockFrames = sampleRate >= 32000 ? 1152 : 576;
  const bytesAt = (bitRate: number): number => (blockFrames * bitRate) / 8 / sampleRate;
  const at = 4 + (blockFrames === 1152 ? [17, 32] : [9, 17])[channels - 1];
  const rates = mp3BitRates(sampleRate);
  const index = rates.findIndex((rate) => rate >= bitsPerSecond && Math.floor(bytesAt(rate)) >= at + INFO_BYTES);
  const frame = Buffer.alloc(Math.floor(bytesAt(rates[index])));
  frame.set([frameHead[0], frameHead[1], ((index + 1) << 4) | (frameHead[2] & 0x0c), frameHead[3] & 0xcf]);

  const blocks = Math.round(audioBytes / bytesAt(bitsPerSecond));
  const sizeBytes = frame.length + audioBytes;
  const paddingFrames = Math.max(0, blocks * blockFrames - ENCODER_DELAY_FRAMES - frames);
  const places = Array.from({ length: 100 }, (_, percent) => Math.floor(2.56 * percent));
  frame.write('Info', at);
  Buffer.concat([packed(IFF, [4, 15], [4, blocks], [4, sizeBytes]), Buffer.from(places)]).copy(frame, at + 4);
  const lameAt = at + LAME_FIELDS_AT;
  frame.write('LAME3.100', lameAt);
  frame[lameAt + 9] = CONSTANT_RATE;
  const gaps = ENCODER_DELAY_FRAMES * 2 ** 12 + paddingFrames;
  packed(IFF, [1, Math.round(bitsPerSecond / 1000)], [3, gaps], [4, 0], [4, sizeBytes], [2, audioCrc]).copy(
    frame,
    lameAt + 20,
  );
  frame.writeUInt16BE(lameCrc(frame.subarray(0, lameAt + 34)), lameAt + 34);
  return frame;
}

export function mp3Sink(file: NewFile): Sink {
  const { channels, sampleRate, bitsPerSecond = 0, metadata = NO_METADATA, markers = [] } = file;
  const tag = id3Tag(withFieldTags(metadata), { ...file, markers });
  // The settings are kilobits, a quality that is not used, and the rate that comes out.
  const encoder = wasmEncoder('mp3', channels, sampleRate, [bitsPerSecond / 1000, floatSetting(-1), sampleRate]);
  let frameHead: Uint8Array;
  let [audioBytes, audioCrc] = [0, 0];
  const head = (): Buffer =>
    Buffer.concat([...(tag.length > ID3_HEAD_BYTES ? [tag] : []), infoFrame(file, frameHead, audioBytes, audioCrc)]);
  const out = new HeadedFile(file, (first) => {
    frameHead = Uint8Array.from(first.subarray(0, 4));
    return head();
  });
  const put = (audio: Uint8Array): Promise<void> => {
    audioBytes += audio.length;
    audioCrc = lameCrc(audio, audioCrc);
    return out.write(audio);
  };
  return {
    write: (bytes) => put(encodeFloats(encoder, bytes, [0, 1].slice(0, channels))),
    async finish() {
      await put(encoder.flush());
      await out.finish(head());
    },
    close() {
      encoder.free();
      return out.close();
    },
  };
}
