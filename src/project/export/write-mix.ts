import { fsyncSync } from 'node:fs';
import { Dither } from '../../dsp/index.ts';
import {
  encodeSamples,
  FORMAT_BITS,
  frameBytes,
  invalidSamplesRead,
  isFloat,
  type SampleFormat,
  wavFraming,
} from '../../formats/index.ts';
import { attempt, writeAll } from '../../system/index.ts';
import { copyUnmixed, mixProject } from '../mixer.ts';
import { type Project, projectChannels, type Range } from '../project.ts';

const CHUNK_SAMPLES = 2 ** 17;

export interface ExportRequest {
  readonly project: Project;
  readonly range: Range;
  readonly format: SampleFormat;
  readonly dither: boolean;
  readonly alwaysRf64: boolean;
  /** An empty file, open for writing, and its name for messages. */
  readonly fd: number;
  readonly name: string;
}

export interface ExportReport {
  readonly rf64: boolean;
  readonly dithered: boolean;
  /** Samples past full scale that an integer format could not hold, and the frame of the first. */
  readonly clipped: number;
  readonly firstClippedFrame: number;
  /** NaN and infinite samples, written as silence. */
  readonly invalid: number;
}

/** Streams the mix into a file and flushes it. `onProgress` gets the share that is done, and may throw to stop. */
export function writeMix(request: ExportRequest, onProgress: (share: number) => void): ExportReport {
  const { project, range, format, fd } = request;
  const { sampleRate, channelMask } = project;
  const channels = projectChannels(project);
  const frames = range.to - range.from;
  const { head, tail, rf64 } = wavFraming({ sampleRate, channels, channelMask, format, frames }, request.alwaysRf64);
  const chunkFrames = Math.floor(CHUNK_SAMPLES / channels);
  const stride = frameBytes({ encoding: format, channels });
  const [allSamples, allBytes] = [new Float64Array(chunkFrames * channels), new Uint8Array(chunkFrames * stride)];
  const dither = request.dither && !isFloat(format) ? new Dither(FORMAT_BITS[format], channels) : undefined;
  const invalidBefore = invalidSamplesRead();
  let clipped = 0;
  let firstClippedFrame = 0;

  const render = (from: number, to: number, bytes: Uint8Array): void => {
    const samples = allSamples.subarray(0, (to - from) * channels);
    mixProject(project, from, samples);
    if (!isFloat(format)) {
      for (let i = 0; i < samples.length; i++) {
        if (Math.abs(samples[i]) > 1 && clipped++ === 0) firstClippedFrame = from + Math.floor(i / channels);
      }
    }
    dither?.apply(samples);
    encodeSamples(format, samples, bytes);
  };

  attempt(`Cannot write ${request.name}`, () => {
    writeAll(fd, head);
    for (let from = range.from; from < range.to; from += chunkFrames) {
      const to = Math.min(range.to, from + chunkFrames);
      const bytes = allBytes.subarray(0, (to - from) * stride);
      // Floats are always decoded, because they may hold NaN.
      if (isFloat(format) || !copyUnmixed(project, { from, to }, format, bytes)) render(from, to, bytes);
      writeAll(fd, bytes);
      onProgress((to - range.from) / frames);
    }
    writeAll(fd, tail);
    fsyncSync(fd);
  });
  const invalid = invalidSamplesRead() - invalidBefore;
  return { rf64, dithered: dither?.used ?? false, clipped, firstClippedFrame, invalid };
}
