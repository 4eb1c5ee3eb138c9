// Reads MPEG audio from any frame on. Its decoders are given frames alone, so no tag is ever heard.

import { HeaderReader } from '../header-reader.ts';
import type { CodedSource, Decoded, Decoder, MpegStream } from './coded.ts';
import { noteDamage } from './coded.ts';
import { Mp3Kernel } from './mp3-kernel.ts';
import type { FrameDecoder, MpegFrame } from './mpeg-frames.ts';
import { headBytes, mpegFrames } from './mpeg-frames.ts';
import { entryOf, INDEX_STEP } from './mpeg-index.ts';
import { MpegLibrary } from './mpeg-library.ts';

/** A frame of Layer III may keep this much of its data in those before it. */
const RESERVOIR_BYTES = 511;
const CHECK_BYTES = 2;
/** The filter bank remembers so many frames. */
const OVERLAP_FRAMES = 2;
/** The order of the library's sums goes round in this many frames, so a start on a multiple rounds as one from 0. */
const CYCLE_FRAMES = 8;

export class MpegDecoder implements Decoder {
  readonly nearFrames = 2 ** 14;
  private readonly reader: HeaderReader;
  /** Each is made when a frame needs it. */
  private kernel: FrameDecoder | undefined;
  private library: FrameDecoder | undefined;
  /** The one that took the last frame, and the layer of that. */
  private running: { readonly decoder: FrameDecoder; readonly layer: number } | undefined;
  private frames: Iterator<MpegFrame> = [].values();
  /** The number of the next frame, and of the first whose sound is right. */
  private next = 0;
  private firstRight = 0;

  constructor(
    private readonly source: CodedSource,
    private readonly stream: MpegStream,
  ) {
    this.reader = new HeaderReader(source.fd, source.coded.sizeBytes);
  }

  seek(frame: number): void {
    const { stream, reader } = this;
    const wanted = Math.floor((frame + stream.leadFrames) / stream.frameLength);
    let first = Math.max(0, wanted - OVERLAP_FRAMES);
    let entry = this.framesOfEntry(first);
    for (let held = 0; first > 0 && (held < RESERVOIR_BYTES || first % CYCLE_FRAMES !== 0); ) {
      if (first-- % INDEX_STEP === 0) entry = this.framesOfEntry(first);
      const one = entry[first % INDEX_STEP];
      held += one?.layer === 3 ? one.sizeBytes - headBytes(one) - CHECK_BYTES : RESERVOIR_BYTES;
    }
    this.frames = this.framesFrom(entry[first % INDEX_STEP]?.offsetBytes ?? reader.sizeBytes);
    [this.next, this.firstRight, this.running] = [first, wanted, undefined];
  }

  step(): Decoded | undefined {
    const { stream, source } = this;
    const { frameLength, leadFrames } = stream;
    const stride = 4 * source.channels;
    for (;;) {
      const { value: frame, done } = this.frames.next();
      if (done) return undefined;
      const number = this.next++;
      const coded = this.reader.bytes(frame.offsetBytes, frame.sizeBytes);
      if (frame.layer !== this.running?.layer) this.start(frame, coded, number);
      const decoder = this.running?.decoder;
      const bytes = decoder?.decode(coded, frame);
      if ((!decoder || decoder.isDamaged) && number >= this.firstRight)
        noteDamage(source.coded, number * frameLength - leadFrames);
      if (!bytes) continue;
      const from = this.next * frameLength - bytes.length / stride;
      const unsettled = Math.max(0, this.firstRight * frameLength - from);
      if (stride * unsettled >= bytes.length) continue;
      return { from: from + unsettled - leadFrames, bytes: unsettled ? bytes.subarray(stride * unsettled) : bytes };
    }
  }

  close(): void {
    this.kernel?.close();
    this.library?.close();
  }

  /** Starts the decoder for a frame's layer, after a seek or where files were joined. One of another length has none. */
  private start(frame: MpegFrame, coded: Uint8Array, number: number): void {
    const { layer } = frame;
    const decoder = frame.frames === this.stream.frameLength ? this.decoderOf(layer) : undefined;
    this.running = decoder && { decoder, layer };
    this.firstRight = Math.max(this.firstRight, number);
    decoder?.reset();
    for (let turn = 0; layer < 3 && turn < number % CYCLE_FRAMES; turn++) decoder?.decode(coded, frame);
  }

  private decoderOf(layer: number): FrameDecoder {
    const { channels } = this.source;
    if (layer === 3) this.kernel ??= Mp3Kernel.take(channels);
    if (layer === 3 && this.kernel) return this.kernel;
    this.library ??= new MpegLibrary(channels);
    return this.library;
  }

  /** The frames from the entry of the index that lies before a frame, up to that frame or the end of the file. */
  private framesOfEntry(number: number): MpegFrame[] {
    const at = entryOf(this.source.coded, this.stream, this.reader, Math.floor(number / INDEX_STEP));
    const frames: MpegFrame[] = [];
    for (const frame of at === undefined ? [] : this.framesFrom(at)) {
      if (frames.push(frame) > number % INDEX_STEP) break;
    }
    return frames;
  }

  private *framesFrom(offsetBytes: number): Generator<MpegFrame> {
    for (const frame of mpegFrames(this.reader, offsetBytes, this.reader.sizeBytes)) {
      if (frame.sampleRate === this.stream.sampleRate) yield frame;
    }
  }
}
