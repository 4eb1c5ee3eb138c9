// libopus, as the WebAssembly of @evan/opus. It takes and gives 16-bit samples at 48 kHz.
import { readFileSync } from 'node:fs';
import { builtFile } from '../../system/index.ts';

export const OPUS_RATE = 48000;
/** 10 ms, so that little sound has to wait for a packet to fill. */
export const OPUS_FRAMES = 480;

const RESTRICTED_LOW_DELAY = 2051;
const SET_BITRATE = 4002;
const SET_VBR = 4006;
const SAMPLE_BYTES = 4 * OPUS_FRAMES;
/** A packet's length is sent in one byte. */
const LONGEST_PACKET_BYTES = 255;

type Call = (...values: number[]) => number;
type Exports = { readonly memory: WebAssembly.Memory } & Record<
  'malloc' | `opus_${'en' | 'de'}code${'' | 'r_get_size' | 'r_init' | 'r_ctl_set'}`,
  Call
>;

function checked(code: number): number {
  if (code < 0) throw new Error(`libopus gave error ${code}`);
  return code;
}

/** One encoder or decoder at a time, in a memory of its own. */
export class Opus {
  private readonly calls: Exports;
  private readonly state: number;
  private readonly samples: number;
  private readonly packet: number;
  private channels = 2;

  constructor() {
    const unused = (): void => {};
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(builtFile('opus.wasm'))), {
      wasi_snapshot_preview1: { fd_seek: unused, fd_write: unused, fd_close: unused, proc_exit: unused },
      env: { emscripten_notify_memory_growth: unused },
    });
    this.calls = exports as Exports;
    const { malloc, opus_encoder_get_size, opus_decoder_get_size } = this.calls;
    this.state = malloc(Math.max(opus_encoder_get_size(2), opus_decoder_get_size(2)));
    [this.samples, this.packet] = [malloc(SAMPLE_BYTES), malloc(LONGEST_PACKET_BYTES)];
  }

  /** The rate is constant, so that a loud passage cannot overfill the link. */
  startEncoding(channels: number, bitsPerSecond: number): void {
    this.channels = channels;
    checked(this.calls.opus_encoder_init(this.state, OPUS_RATE, channels, RESTRICTED_LOW_DELAY));
    checked(this.calls.opus_encoder_ctl_set(this.state, SET_VBR, 0));
    checked(this.calls.opus_encoder_ctl_set(this.state, SET_BITRATE, bitsPerSecond));
  }

  startDecoding(channels: number): void {
    this.channels = channels;
    checked(this.calls.opus_decoder_init(this.state, OPUS_RATE, channels));
  }

  /** Takes `OPUS_FRAMES` frames. */
  encode(bytes: Uint8Array): Uint8Array {
    const { state, samples, packet } = this;
    this.memory.set(bytes, samples);
    const length = checked(this.calls.opus_encode(state, samples, OPUS_FRAMES, packet, LONGEST_PACKET_BYTES));
    return this.memory.slice(packet, packet + length);
  }

  /** Undefined if the packet is damaged. */
  decode(bytes: Uint8Array): Uint8Array | undefined {
    const { state, samples, packet } = this;
    this.memory.set(bytes, packet);
    const frames = this.calls.opus_decode(state, packet, bytes.length, samples, OPUS_FRAMES, 0);
    return frames < 0 ? undefined : this.memory.slice(samples, samples + 2 * this.channels * frames);
  }

  private get memory(): Uint8Array {
    return new Uint8Array(this.calls.memory.buffer);
  }
}
