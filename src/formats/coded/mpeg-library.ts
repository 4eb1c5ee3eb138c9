// Decodes MPEG audio with libmpg123: Layers I and II, and Layer III on a machine without SIMD.

import { Interleaver, Library } from './library.ts';
import type { FrameDecoder } from './mpeg-frames.ts';

const INPUT_BYTES = 2 ** 12;
const OUT_SAMPLES = 2 * 2 * 1152 * 3;
const NEW_FORMAT = -11;
const NEED_MORE = -10;
const MOST_FAILURES = 4;

export class MpegLibrary implements FrameDecoder {
  isDamaged = false;
  private readonly library = Library.take('mpeg');
  private readonly input = this.library.allocate(INPUT_BYTES);
  private readonly out = this.library.allocate(4 * OUT_SAMPLES);
  /** The handle, and what a read gives: its length, its rate and an error. */
  private readonly results = this.library.allocate(16);
  private readonly interleaver: Interleaver;

  constructor(private readonly channels: number) {
    this.interleaver = new Interleaver(channels);
  }

  reset(): void {
    const { library, results, handle } = this;
    if (handle !== 0) library.calls.mpeg_frame_decoder_destroy(handle);
    library.words[results / 4] = 0;
    library.calls.mpeg_frame_decoder_create(results, 0);
  }

  decode(bytes: Uint8Array): Uint8Array {
    const { library, input, out, results, interleaver, handle } = this;
    const { floats, words } = library;
    library.bytes.set(bytes, input);
    library.calls.mpeg_decoder_feed(handle, input, bytes.length);
    interleaver.frames = 0;
    let failures = 0;
    for (let status = 0; status !== NEED_MORE && failures <= MOST_FAILURES; ) {
      words[results / 4 + 1] = 0;
      status = library.calls.mpeg_decoder_read(handle, out, OUT_SAMPLES, results + 4, results + 8, results + 12);
      const [frames, left] = [words[results / 4 + 1], out / 4];
      // It always gives two channels.
      if (this.channels === 1)
        for (let at = left; at < left + frames; at++) floats[at] = (floats[at] + floats[at + frames]) / 2;
      interleaver.add(floats, frames, (channel) => left + channel * frames);
      if (status !== 0 && status !== NEW_FORMAT && status !== NEED_MORE) failures++;
    }
    this.isDamaged = failures > 0;
    return interleaver.bytes;
  }

  close(): void {
    this.library.release();
  }

  private get handle(): number {
    return this.library.words[this.results / 4];
  }
}
