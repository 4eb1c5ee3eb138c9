// The codecs that an Ogg stream may hold, each as a decoder of packets.

import { BadHeader } from '../header-reader.ts';
import { fitsShape, headAt, parseStreamInfo } from './flac-head.ts';
import { FlacKernel } from './flac-kernel.ts';
import { Interleaver, Library } from './library.ts';
/** What Opus decodes to, whatever rate it was made from. */
export const OPUS_RATE = 48000;

/** What the first packet of a stream says. */
export interface OggShape {
  readonly codec: 'vorbis' | 'opus' | 'flac';
  readonly sampleRate: number;
  readonly channels: number;
  /** That of FLAC. The others decode to floats. */
  readonly bits?: number;
  /** How much is dropped from the start. */
  readonly skipFrames: number;
}

export function oggShapeOf(packet: Buffer): OggShape | undefined {
  const magic = packet.toString('latin1', 0, 8);
  if (packet.length >= 30 && magic.startsWith('\x01vorbis')) {
    return { codec: 'vorbis', channels: packet[11], sampleRate: packet.readUInt32LE(12), skipFrames: 0 };
  }
  if (packet.length >= 19 && magic === 'OpusHead') {
    return { codec: 'opus', channels: packet[9], sampleRate: OPUS_RATE, skipFrames: packet.readUInt16LE(10) };
  }
  if (!magic.startsWith('\x7fFLAC')) return undefined;
  const { sampleRate, channels, bits } = parseStreamInfo(packet.subarray(17));
  return { codec: 'flac', sampleRate, channels, bits, skipFrames: 0 };
}

export interface PacketDecoder {
  /** How long before a frame it must start for that frame to be right. */
  readonly leadFrames: number;
  /** Set if it only ever comes close to what it would give from the start. It then starts anew on each multiple. */
  readonly tileFrames?: number;
  /** Says that the next packet does not follow the last. */
  restart(): void;
  /** The frames of some packets, lent until the next call. Packets of the header give none. */
  decode(packets: readonly Buffer[]): { bytes: Uint8Array; isDamaged: boolean };
  close(): void;
}

/** For each channel in WAV's order, its place in that of Vorbis and Opus, by the number of channels. */
const ORDERS: Record<number, number[] | undefined> = {
  3: [0, 2, 1],
  5: [0, 2, 1, 3, 4],
  6: [0, 2, 1, 5, 3, 4],
  7: [0, 2, 1, 6, 5, 3, 4],
  8: [0, 2, 1, 7, 5, 6, 3, 4],
};
const PACKET_BYTES = 2 ** 17;
const UNREADABLE = 'it is damaged: its decoder cannot be set up';

function vorbisDecoder({ channels }: OggShape, [head, , setup]: readonly Buffer[]): PacketDecoder {
  if (!setup || setup.length > PACKET_BYTES || head.length > PACKET_BYTES) throw new BadHeader(UNREADABLE);
  const library = Library.take('vorbis');
  const { calls, words, floats } = library;
  const MOST_ERRORS = 256;
  const [input, errors] = [library.allocate(PACKET_BYTES), library.allocate(4 * MOST_ERRORS)];
  const [length, planes, width, rate, count, errorCount] = Array.from({ length: 6 }, () => library.allocate(4));
  const handle = calls.create_decoder(input, length, planes, width, rate, count, errors, errorCount, MOST_ERRORS);
  /** Says whether the library found no fault. */
  const give = (packet: Buffer, call: () => void): boolean => {
    library.bytes.set(packet, input);
    [words[length / 4], words[count / 4], words[errorCount / 4]] = [packet.length, 0, 0];
    call();
    return words[errorCount / 4] === 0;
  };
  if (!give(head, () => calls.send_setup(handle, 1)) || !give(setup, () => calls.send_setup(handle, 0)))
    throw new BadHeader(UNREADABLE);
  calls.init_dsp(handle);
  const interleaver = new Interleaver(channels);
  const startOf = (channel: number): number =>
    words[words[planes / 4] / 4 + (ORDERS[channels]?.[channel] ?? channel)] / 4;
  return {
    leadFrames: 2 * 8192,
    restart() {},
    decode(packets) {
      interleaver.frames = 0;
      let isDamaged = false;
      for (const packet of packets) {
        if (packet.length === 0 || packet[0] & 1) continue;
        if (packet.length > PACKET_BYTES || !give(packet, () => calls.decode_packets(handle))) isDamaged = true;
        else interleaver.add(floats, words[count / 4], startOf);
      }
      return { bytes: interleaver.bytes, isDamaged };
    },
    close: () => library.release(),
  };
}

function opusDecoder({ channels }: OggShape, [head]: readonly Buffer[]): PacketDecoder {
  const LONGEST_PACKET_FRAMES = 5760;
  const family = head[18];
  const [streams, coupled] = family === 0 ? [1, channels - 1] : [head[19], head[20]];
  const table = family === 0 ? [0, 1].slice(0, channels) : [...head.subarray(21, 21 + channels)];
  const fits = table.length === channels && table.every((stream) => stream === 255 || stream < streams + coupled);
  if (!fits || !(streams > 0 && coupled <= streams && streams + coupled <= 255) || family === 3)
    throw new BadHeader(UNREADABLE);
  const library = Library.take('opus');
  const { calls, floats } = library;
  const gain = 10 ** (head.readInt16LE(16) / 256 / 20);
  const create = (): number[] => {
    library.reset();
    const mapping = library.allocate(channels);
    library.bytes.set((family === 1 && ORDERS[channels]?.map((at) => table[at])) || table, mapping);
    const made = calls.opus_frame_decoder_create(OPUS_RATE, channels, streams, coupled, mapping, 0, 0);
    return [made, library.allocate(PACKET_BYTES), library.allocate(4 * channels * LONGEST_PACKET_FRAMES)];
  };
  const interleaver = new Interleaver(channels);
  let [handle, input, out] = create();
  return {
    leadFrames: OPUS_RATE / 2,
    tileFrames: 2 ** 17,
    restart() {
      [handle, input, out] = create();
    },
    decode(packets) {
      interleaver.frames = 0;
      let isDamaged = false;
      for (const packet of packets) {
        if (/^Opus(Head|Tags)$/.test(packet.toString('latin1', 0, 8))) continue;
        library.bytes.set(packet.subarray(0, PACKET_BYTES), input);
        const frames =
          packet.length > 0
            ? calls.opus_frame_decode_float_deinterleaved(handle, input, Math.min(packet.length, PACKET_BYTES), out)
            : -1;
        isDamaged ||= frames < 0;
        if (gain !== 1) for (let at = out / 4; at < out / 4 + frames * channels; at++) floats[at] *= gain;
        if (frames > 0) interleaver.add(floats, frames, (channel) => out / 4 + channel * frames);
      }
      return { bytes: interleaver.bytes, isDamaged };
    },
    close: () => library.release(),
  };
}

function flacDecoder({ sampleRate, channels, bits = 0 }: OggShape): PacketDecoder {
  const kernel = FlacKernel.take();
  return {
    leadFrames: 2 ** 16,
    restart() {},
    decode(packets) {
      let isDamaged = false;
      const parts = packets.flatMap((packet) => {
        const head = headAt(packet, 0);
        if (!head || !fitsShape(head, { sampleRate, channels, bits })) return [];
        const frame = kernel.packet(packet, bits);
        isDamaged ||= !frame;
        return frame
          ? Buffer.from(frame.bytes)
          : Buffer.alloc(head.frames * channels * Math.ceil(bits / 8), bits > 8 ? 0 : 128);
      });
      return { bytes: Buffer.concat(parts), isDamaged };
    },
    close: () => kernel.release(),
  };
}

/** `headers` are the first three packets of the stream. */
export function packetDecoderOf(shape: OggShape, headers: readonly Buffer[]): PacketDecoder {
  return { vorbis: vorbisDecoder, opus: opusDecoder, flac: flacDecoder }[shape.codec](shape, headers);
}

export function strideOf({ channels, bits = 32 }: OggShape): number {
  return channels * Math.ceil(bits / 8);
}
