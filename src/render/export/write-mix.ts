import type { Container } from '../../formats/outputs/index.ts';
import { openSink } from '../../formats/writing/index.ts';
import { causeOf, codeOf, Failure } from '../../system/index.ts';
import { framesOfFile } from './batches.ts';
import type { Delivered } from './delivery.ts';
import { comparedLoudness, deliver } from './delivery.ts';
import type { ExportFile } from './export-file.ts';
import { extrasOf } from './extras.ts';
import { Quantizer } from './quantizer.ts';
import type { Findings, SectionJob } from './sections.ts';
import { writeSections } from './sections.ts';

export interface ExportRequest {
  /** Each with an empty file that is open for writing, or with standard output. */
  readonly parts: readonly (ExportFile & { readonly fd: number })[];
  readonly dither: boolean;
}

export interface ExportReport {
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
  /** The metadata that was left out, each in a few words. */
  readonly lostMetadata: readonly string[];
  /** Whatever was reading standard output left before the end. */
  readonly cutOff: boolean;
  readonly delivered?: Delivered;
  readonly compared?: ReturnType<typeof comparedLoudness>;
}

async function writeFile(
  job: SectionJob,
  quantizer: Quantizer,
  progress: (share: number) => void,
): Promise<ExportReport> {
  const { part } = job;
  const { path, project, range, output, fd } = part;
  const frames = framesOfFile(part);
  const name = path === '-' ? 'to standard output' : path;
  if (frames === 0) throw new Failure(`Cannot write ${name}: it would be shorter than one sample`);

  let opened: Awaited<ReturnType<typeof openSink>> | undefined;
  let tally: Findings = { dithered: false, clipped: 0, firstClippedSample: 0, invalid: 0, damagedFrames: 0 };
  let cutOff = false;
  try {
    opened = await openSink({
      ...output,
      ...extrasOf(part),
      frames,
      name,
      fd,
      isStream: path === '-',
    });
    tally = await writeSections(job, opened.sink, quantizer, progress);
    await opened.sink.finish();
  } catch (error) {
    cutOff = codeOf(error) === 'EPIPE';
    if (!cutOff) throw codeOf(error) ? new Failure(`Cannot write ${name}: ${causeOf(error)}`) : error;
  } finally {
    await opened?.sink.close();
  }
  const firstClippedSeconds = Math.floor(tally.firstClippedSample / output.channels) / output.sampleRate;
  return {
    container: opened?.container ?? output.container,
    dithered: tally.dithered,
    clipped: tally.clipped,
    firstClippedFrame: range.from + Math.round(firstClippedSeconds * project.sampleRate),
    invalid: tally.invalid,
    damagedFrames: tally.damagedFrames,
    lostMarkers: opened?.lostMarkers ?? 0,
    lostMetadata: opened?.lostMetadata ?? [],
    cutOff,
  };
}

/** Streams the mix of each part into its file, and flushes it. `onProgress` may throw to stop. */
export async function writeMix(
  { parts, dither }: ExportRequest,
  onProgress: (share: number) => void,
): Promise<ExportReport[]> {
  const quantizer = new Quantizer();
  const allFrames = parts.reduce((sum, { range }) => sum + range.to - range.from, 0);
  const reports: ExportReport[] = [];
  let earlierFrames = 0;
  for (const [number, part] of parts.entries()) {
    const frames = part.range.to - part.range.from;
    const progress = (share: number): void => onProgress((earlierFrames + share * frames) / allFrames);
    const write = (file: typeof part, onShare: typeof progress): Promise<ExportReport> =>
      writeFile({ part: file, number, dither }, quantizer, onShare);
    const compared = part.comparesLoudness ? comparedLoudness(part, (share) => progress(share / 2)) : undefined;
    const rest = compared ? (share: number) => progress((1 + share) / 2) : progress;
    reports.push({
      ...(await (part.delivery ? deliver(part, part.delivery, write, rest) : write(part, rest))),
      compared,
    });
    earlierFrames += frames;
  }
  return reports;
}
