// Decodes MPEG audio with libmpg123. It is fed frames alone, so no tag is ever heard.

import { HeaderReader } from '../header-reader.ts';
import type { CodedSource, Decoded, Decoder, MpegStream } from './coded.ts';
import { noteDamage } from './coded.ts';
import { Interleaver, Library } from './library.ts';
import type { MpegFrame } from './mpeg-frames.ts';
import { mpegFrames } from './mpeg-frames.ts';
import { entryOf, INDEX_STEP } from './mpeg-index.ts';

/** A frame may keep this much of its data in those before it. */
const RESERVOIR_BYTES = 511;
/** The head, the check and the side information of a frame, which are not that data. */
const MOST_HEAD_BYTES = 38;
/** The filter bank remembers so many frames. */
const OVERLAP_FRAMES = 2;
/** The order of the filter bank's sums goes round in this many frames, so a start on a multiple rounds as one from 0. */
const CYCLE_FRAMES = 8;
const BATCH_FRAMES = 4;
const INPUT_BYTES = 2 ** 15;
const OUT_SAMPLES = 2 * 2 * 1152 * (BATCH_FRAMES + 1);
const NEW_FORMAT = -11;
const NEED_MORE = -10;

export class MpegDecoder implements Decoder {
  readonly nearFrames = 2 ** 14;
  private readonly library = Library.take('mpeg');
  private readonly input = this.library.allocate(INPUT_BYTES);
  private readonly out = this.library.allocate(4 * OUT_SAMPLES);
  /** The handle, and what a read gives: its length, its rate and an error. */
  private readonly results = this.library.allocate(16);
  private readonly reader: HeaderReader;
  private readonly interleaver: Interleaver;
  private frames: Iterator<MpegFrame> = [].values();
  /** The number of the next frame, and of the first whose sound is right. */
  private next = 0;
  private firstRight = 0;

  constructor(
    private readonly source: CodedSource,
    private readonly stream: MpegStream,
  ) {
    this.reader = new HeaderReader(source.fd, source.coded.sizeBytes);
    this.interleaver = new Interleaver(source.channels);
  }

  seek(frame: number): void {
    const { source, stream, reader } = this;
    const wanted = Math.floor((frame + stream.leadFrames) / stream.frameLength);
    const entry = Math.max(0, Math.floor((wanted - OVERLAP_FRAMES) / INDEX_STEP) - 2);
    const at = entryOf(source.coded, stream, reader, entry);
    const before: MpegFrame[] = [];
    for (const one of at === undefined ? [] : this.framesFrom(at)) {
      if (before.push(one) > wanted - entry * INDEX_STEP) break;
    }
    let first = Math.max(0, before.length - 1 - OVERLAP_FRAMES);
    for (let held = 0; first > 0 && (held < RESERVOIR_BYTES || first % CYCLE_FRAMES !== 0); ) {
      held += Math.max(0, before[--first].sizeBytes - MOST_HEAD_BYTES);
    }
    this.frames = this.framesFrom(before[first]?.offsetBytes ?? reader.sizeBytes);
    [this.next, this.firstRight] = [entry * INDEX_STEP + first, wanted];
    this.destroy();
    this.library.calls.mpeg_frame_decoder_create(this.results, 0);
  }

  step(): Decoded | undefined {
    const { stream, source, interleaver } = this;
    const { frameLength, leadFrames } = stream;
    for (;;) {
      const first = this.next;
      if (!this.feed()) return undefined;
      const failed = this.drain();
      // A new decoder may give less for its first frames, so what it gave is placed by its end.
      const from = this.next * frameLength - interleaver.frames;
      if (failed && first >= this.firstRight) noteDamage(source.coded, first * frameLength - leadFrames);
      const unsettled = Math.max(0, this.firstRight * frameLength - from);
      if (unsettled >= interleaver.frames) continue;
      return {
        from: from + unsettled - leadFrames,
        bytes: interleaver.bytes.subarray(4 * source.channels * unsettled),
      };
    }
  }

  close(): void {
    this.library.release();
  }

  private get handle(): number {
    return this.library.words[this.results / 4];
  }

  private destroy(): void {
    if (this.handle !== 0) this.library.calls.mpeg_frame_decoder_destroy(this.handle);
    this.library.words[this.results / 4] = 0;
  }

  private *framesFrom(offsetBytes: number): Generator<MpegFrame> {
    for (const frame of mpegFrames(this.reader, offsetBytes, this.reader.sizeBytes)) {
      if (frame.sampleRate === this.stream.sampleRate) yield frame;
    }
  }

  /** Gives the library the next frames, and says whether there were any. */
  private feed(): boolean {
    const { library, input } = this;
    let count = 0;
    do {
      const { value: frame, done } = this.frames.next();
      if (done) break;
      library.bytes.set(this.reader.bytes(frame.offsetBytes, frame.sizeBytes), input + count);
      count += frame.sizeBytes;
    } while (++this.next % BATCH_FRAMES !== 0);
    if (count > 0) library.calls.mpeg_decoder_feed(this.handle, input, count);
    return count > 0;
  }

  /** Takes all that the library has, and says whether it met damage. It always gives two channels. */
  private drain(): boolean {
    const { library, out, results, interleaver, source } = this;
    const { floats, words } = library;
    interleaver.frames = 0;
    let failures = 0;
    for (let status = 0; status !== NEED_MORE && failures <= BATCH_FRAMES; ) {
      words[results / 4 + 1] = 0;
      status = library.calls.mpeg_decoder_read(this.handle, out, OUT_SAMPLES, results + 4, results + 8, results + 12);
      const [frames, left] = [words[results / 4 + 1], out / 4];
      if (source.channels === 1)
        for (let at = left; at < left + frames; at++) floats[at] = (floats[at] + floats[at + frames]) / 2;
      interleaver.add(floats, frames, (channel) => left + channel * frames);
      if (status !== 0 && status !== NEW_FORMAT && status !== NEED_MORE) failures++;
    }
    return failures > 0;
  }
}
