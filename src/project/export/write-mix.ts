import { damagedFramesRead, ENCODINGS, invalidSamplesRead, isFloat } from '../../formats/index.ts';
import type { Container, Output } from '../../formats/outputs/index.ts';
import { openSink } from '../../formats/writing/index.ts';
import { causeOf, codeOf, Failure } from '../../system/index.ts';
import { copyUnmixed, mixProject } from '../mixer.ts';
import { type Project, projectChannels, type Range } from '../project.ts';
import { conversionOf } from './conversion.ts';
import { convertedFrames, extrasOf } from './extras.ts';
import { CHUNK_SAMPLES, Quantizer, type Quantizing } from './quantizer.ts';

/** One file to export. */
export interface Part {
  /** As the user gave it. `-` is standard output. */
  readonly path: string;
  readonly project: Project;
  readonly range: Range;
  readonly output: Output;
}

export interface ExportRequest {
  /** Each with an empty file that is open for writing, or with standard output. */
  readonly parts: readonly (Part & { readonly fd: number })[];
  readonly dither: boolean;
}

export interface PartReport {
  /** A WAV file may have become RF64. */
  readonly container: Container;
  readonly dithered: boolean;
  /** Samples past full scale that an integer format could not hold, and where in the project the first is. */
  readonly clipped: number;
  readonly firstClippedFrame: number;
  /** NaN and infinite samples, and frames of damaged blocks. Both were written as silence. */
  readonly invalid: number;
  readonly damagedFrames: number;
  readonly lostMarkers: number;
  /** Whatever was reading standard output left before the end. */
  readonly cutOff: boolean;
}

/** The encoded audio of a part in chunks, each with how many frames of the project have gone into those so far. */
function* chunksOf(
  { project, range, output }: Part,
  quantizer: Quantizer,
  how: Quantizing,
): Generator<{ bytes: Uint8Array; doneFrames: number }> {
  const { format, fromFormat, bytes: sampleBytes } = ENCODINGS[output.encoding];
  const channels = projectChannels(project);
  const conversion = conversionOf({ ...project, channels }, output);
  const mostSamples = CHUNK_SAMPLES - (CHUNK_SAMPLES % output.channels);
  const growth = Math.max(channels, output.channels) * Math.max(1, output.sampleRate / project.sampleRate);
  const stepFrames = Math.max(1, Math.floor(CHUNK_SAMPLES / growth));
  let doneSamples = 0;

  const finished = (out: Buffer, count: number): Uint8Array => {
    fromFormat(out, count);
    doneSamples += count;
    return out.subarray(0, count * sampleBytes);
  };

  /** The quickest way that is open: stored samples as they are, stored floats straight to the kernel, or the mixer. */
  const unconverted = (step: Range): Uint8Array => {
    const count = (step.to - step.from) * channels;
    const out = quantizer.nextOutput();
    if (copyUnmixed(project, step, format, out.subarray(0, count * ENCODINGS[format].bytes))) {
      if (isFloat(format)) quantizer.silenceInvalid(how, count, out);
    } else if (
      quantizer.takesSingles(format) &&
      copyUnmixed(project, step, 'f32', quantizer.singles.subarray(0, 4 * count))
    ) {
      quantizer.encode(how, 'singles', count, out, doneSamples);
    } else {
      mixProject(project, step.from, quantizer.doubles.subarray(0, count));
      quantizer.encode(how, 'doubles', count, out, doneSamples);
    }
    return finished(out, count);
  };

  function* converted(samples: Float64Array, doneFrames: number): ReturnType<typeof chunksOf> {
    // An empty chunk still reports progress, and gives a cancel its chance.
    for (let at = 0; at === 0 || at < samples.length; at += mostSamples) {
      const [piece, out] = [samples.subarray(at, at + mostSamples), quantizer.nextOutput()];
      quantizer.doubles.set(piece);
      quantizer.encode(how, 'doubles', piece.length, out, doneSamples);
      yield { bytes: finished(out, piece.length), doneFrames };
    }
  }

  const mixed = new Float64Array(conversion ? stepFrames * channels : 0);
  for (let from = range.from; from < range.to; from += stepFrames) {
    const to = Math.min(range.to, from + stepFrames);
    if (conversion) {
      const samples = mixed.subarray(0, (to - from) * channels);
      mixProject(project, from, samples);
      yield* converted(conversion.push(samples), to - range.from);
    } else {
      yield { bytes: unconverted({ from, to }), doneFrames: to - range.from };
    }
  }
  if (conversion) yield* converted(conversion.flush(), range.to - range.from);
}

async function writePart(
  part: ExportRequest['parts'][number],
  quantizer: Quantizer,
  dither: boolean,
  onFrames: (doneFrames: number) => void,
): Promise<PartReport> {
  const { path, project, range, output, fd } = part;
  const { format } = ENCODINGS[output.encoding];
  const tally = { dithered: false, clipped: 0, firstClippedSample: 0, invalid: -invalidSamplesRead() };
  const damagedBefore = damagedFramesRead();
  // G.711's steps are far coarser than those of the 16 bits that it is made from, so dither there would do nothing.
  const how = { format, channels: output.channels, dither: dither && !output.encoding.endsWith('law'), tally };
  const frames = convertedFrames(range.to - range.from, project, output);
  const name = path === '-' ? 'to standard output' : path;
  if (frames === 0) throw new Failure(`Cannot write ${name}: it would be shorter than one sample`);

  let opened: Awaited<ReturnType<typeof openSink>> | undefined;
  let writing: Promise<void> | undefined;
  let cutOff = false;
  try {
    opened = await openSink({
      ...output,
      ...extrasOf(project, range, output),
      frames,
      name,
      fd,
      isStream: path === '-',
    });
    for (const { bytes, doneFrames } of chunksOf(part, quantizer, how)) {
      await writing;
      onFrames(doneFrames);
      writing = opened.sink.write(bytes);
    }
    await writing;
    await opened.sink.finish();
  } catch (error) {
    cutOff = codeOf(error) === 'EPIPE';
    if (!cutOff) throw codeOf(error) ? new Failure(`Cannot write ${name}: ${causeOf(error)}`) : error;
  } finally {
    await writing?.catch(() => {});
    await opened?.sink.close();
  }
  const firstClippedSeconds = Math.floor(tally.firstClippedSample / output.channels) / output.sampleRate;
  return {
    container: opened?.container ?? output.container,
    dithered: tally.dithered,
    clipped: tally.clipped,
    firstClippedFrame: range.from + Math.round(firstClippedSeconds * project.sampleRate),
    invalid: tally.invalid + invalidSamplesRead(),
    damagedFrames: damagedFramesRead() - damagedBefore,
    lostMarkers: opened?.lostMarkers ?? 0,
    cutOff,
  };
}

/** Streams the mix of each part into its file, and flushes it. `onProgress` may throw to stop. */
export async function writeMix(
  { parts, dither }: ExportRequest,
  onProgress: (share: number) => void,
): Promise<PartReport[]> {
  const quantizer = new Quantizer();
  const allFrames = parts.reduce((sum, { range }) => sum + range.to - range.from, 0);
  const reports: PartReport[] = [];
  let earlierFrames = 0;
  for (const part of parts) {
    reports.push(
      await writePart(part, quantizer, dither, (frames) => onProgress((earlierFrames + frames) / allFrames)),
    );
    earlierFrames += part.range.to - part.range.from;
  }
  return reports;
}
