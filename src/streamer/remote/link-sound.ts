// Sound as `trimbin ssh` carries it, in pieces that each say what they are:
//
//     | rate, 4 bytes | channels | index of the sample format, or 255 for Opus | 1 if it starts a stretch | audio |
//
// Opus audio is a row of packets, each after a byte with its length. An empty piece says that the sound pauses,
// and one of a single byte that what has not been heard yet is to be dropped.
import { decodeSamples, frameBytes, SAMPLE_FORMATS } from '../../formats/index.ts';
import { Failure } from '../../system/index.ts';
import type { Layout } from '../output.ts';
import { OPUS_FRAMES, OPUS_RATE, Opus } from './opus.ts';
import { checkSound, DAMAGED, isRecall, type Packet } from './packet.ts';
import { encoderOf } from './relay.ts';
import type { StreamShape } from './wav-stream.ts';

const HEAD_BYTES = 7;
const OPUS = 255;

/** How sound is sent: as samples of this shape, or with `opusBitrate` as Opus. */
export interface Coding extends StreamShape {
  readonly opusBitrate?: number;
}

export function opusCoding(channels: number, opusBitrate: number): Coding {
  return { sampleRate: OPUS_RATE, channels: Math.min(2, channels), channelMask: 0, format: 's16', opusBitrate };
}

/** Turns an editor's packets into pieces. */
export class SoundEncoder {
  private opus: Opus | undefined;
  private stretch: { key: string; convert(packet: Packet): Uint8Array } | undefined;
  private unpacked: Buffer = Buffer.alloc(0);

  /** Runs the code once, so that the first sound does not wait for it to be compiled. */
  prepare(layout: Layout, coding: Coding): void {
    if (this.stretch) return;
    const samples = Float64Array.from({ length: 4800 * layout.channels }, (_, i) => Math.sin(i) / 2);
    this.encode({ ...layout, sentAtMs: 0, samples }, coding);
    this.stretch = undefined;
  }

  encode(packet: Packet, coding: Coding): Uint8Array[] {
    if (isRecall(packet)) {
      this.stretch = undefined;
      return [new Uint8Array(1)];
    }
    const pauses = packet.samples.length === 0;
    const key = JSON.stringify([coding, packet.sampleRate]);
    const starts = key !== this.stretch?.key;
    if (pauses && starts) {
      this.stretch = undefined;
      return [new Uint8Array(0)];
    }
    const { convert } = starts || !this.stretch ? this.start(key, coding) : this.stretch;
    const head = Buffer.alloc(HEAD_BYTES);
    head.writeUInt32LE(coding.sampleRate);
    head.set([coding.channels, coding.opusBitrate ? OPUS : SAMPLE_FORMATS.indexOf(coding.format), Number(starts)], 4);
    const audio = convert(packet);
    const piece = Buffer.concat([head, ...(coding.opusBitrate ? this.pack(audio, coding.channels, pauses) : [audio])]);
    if (!pauses) return [piece];
    this.stretch = undefined;
    return [piece, new Uint8Array(0)];
  }

  private start(key: string, coding: Coding): NonNullable<SoundEncoder['stretch']> {
    if (coding.opusBitrate) {
      this.opus ??= new Opus();
      this.opus.startEncoding(coding.channels, coding.opusBitrate);
    }
    this.unpacked = Buffer.alloc(0);
    this.stretch = { key, convert: encoderOf(coding) };
    return this.stretch;
  }

  /** The last of a stretch is followed by silence, which pushes out what the codec holds back. */
  private pack(audio: Uint8Array, channels: number, isLast: boolean): Uint8Array[] {
    const step = 2 * channels * OPUS_FRAMES;
    const packets: Uint8Array[] = [];
    this.unpacked = Buffer.concat([this.unpacked, audio, Buffer.alloc(isLast ? 1.5 * step : 0)]);
    for (; this.unpacked.length >= step; this.unpacked = this.unpacked.subarray(step)) {
      const packet = (this.opus as Opus).encode(this.unpacked.subarray(0, step));
      packets.push(Uint8Array.of(packet.length), packet);
    }
    return packets;
  }
}

/** Turns pieces back into samples. */
export class SoundDecoder {
  private opus: Opus | undefined;
  /** Of the stretch that the codec is in. */
  private opusChannels = 0;

  decode(piece: Buffer): (Layout & { samples: Float64Array }) | 'pause' | 'recall' {
    if (piece.length < HEAD_BYTES) return piece.length === 0 ? 'pause' : 'recall';
    const [channels, kind, starts] = piece.subarray(4);
    const format = kind === OPUS ? 's16' : SAMPLE_FORMATS[kind];
    if (!format || (kind === OPUS && channels !== 1 && channels !== 2)) throw new Failure(DAMAGED);
    const audio = piece.subarray(HEAD_BYTES);
    const bytes = kind === OPUS ? this.unpack(audio, channels, starts === 1) : audio;
    const layout = { sampleRate: piece.readUInt32LE(), channels, channelMask: 0 };
    const count = bytes.length / frameBytes({ encoding: format, channels: 1 });
    checkSound(layout, count);
    const samples = new Float64Array(count);
    decodeSamples(format, bytes, samples);
    return { ...layout, samples };
  }

  /** Loads the codec, so that the first sound does not wait for it. */
  prepare(): void {
    this.opus ??= new Opus();
  }

  private unpack(audio: Buffer, channels: number, starts: boolean): Buffer {
    this.opus ??= new Opus();
    if (starts || channels !== this.opusChannels) this.opus.startDecoding(channels);
    this.opusChannels = channels;
    const parts: Uint8Array[] = [];
    for (let at = 0; at < audio.length; at += 1 + audio[at]) {
      const part = this.opus.decode(audio.subarray(at + 1, at + 1 + audio[at]));
      if (!part) throw new Failure(DAMAGED);
      parts.push(part);
    }
    return Buffer.concat(parts);
  }
}
