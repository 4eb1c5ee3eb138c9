import type { Processor } from '../../dsp/index.ts';
import { recipeOf } from '../../dsp/index.ts';
import { ENCODINGS, isFloat } from '../../formats/index.ts';
import { roomBytes } from '../../formats/writing/index.ts';
import { projectChannels, type Range } from '../../project/index.ts';
import type { Signal } from '../../sequence/index.ts';
import { signalOf, throughRecipe } from '../../sequence/index.ts';
import { copyUnmixed, mixProject } from '../mixer.ts';
import { conversionOf, remixed } from './conversion.ts';
import type { ExportFile } from './export-file.ts';
import { convertedFrames } from './extras.ts';
import { BATCH_BYTES, CHUNK_SAMPLES, type Quantizer, type Quantizing } from './quantizer.ts';

/** A file is made in sections of this many frames, each by itself, so that it is the same on any number of cores. */
export const SECTION_FRAMES = 2 ** 20;

export interface Batch {
  /** Lent until the batch after the next is asked for. */
  readonly bytes: Uint8Array;
  /** How many frames of the project have gone into the batches so far. */
  readonly doneFrames: number;
}

function* stepsOf({ from, to }: Range, stepFrames: number): Generator<Range> {
  for (let at = from; at < to; at += stepFrames) yield { from: at, to: Math.min(to, at + stepFrames) };
}

/** A batch is whole chunks, so that computed audio is read in whole pages, which need not be kept. */
function batchFramesOf({ channels, encoding }: ExportFile['output']): number {
  return Math.floor(BATCH_BYTES / roomBytes(encoding) / CHUNK_SAMPLES) * Math.floor(CHUNK_SAMPLES / channels);
}

/** Each stretch takes the quickest way that is open: stored samples as they are, stored floats, or the mixer. */
function* directBatches(
  { project, range, output }: ExportFile,
  section: Range,
  quantizer: Quantizer,
  how: Quantizing,
): Generator<Batch> {
  const { channels, encoding } = output;
  const { format, fromFormat, bytes: storedBytes } = ENCODINGS[encoding];
  const sampleBytes = ENCODINGS[format].bytes;
  const samplesIn = (from: number, to: number): number => (to - from) * channels;

  const copied = (step: Range, out: Buffer): boolean => {
    const count = samplesIn(step.from, step.to);
    if (!copyUnmixed(project, step, format, out.subarray(0, count * sampleBytes))) return false;
    if (isFloat(format)) quantizer.silenceInvalid(how, count, out);
    return true;
  };
  const encode = (step: Range, out: Buffer): void => {
    const count = samplesIn(step.from, step.to);
    const singles =
      quantizer.takesSingles(format) && copyUnmixed(project, step, 'f32', quantizer.singles.subarray(0, 4 * count));
    if (!singles) mixProject(project, step.from, quantizer.doubles.subarray(0, count));
    quantizer.encode(how, singles ? 'singles' : 'doubles', count, out, samplesIn(range.from, step.from));
  };

  const own = { from: range.from + section.from, to: range.from + section.to };
  for (const batch of stepsOf(own, batchFramesOf(output))) {
    const out = quantizer.nextOutput();
    for (const step of copied(batch, out) ? [] : stepsOf(batch, Math.floor(CHUNK_SAMPLES / channels))) {
      const place = out.subarray(samplesIn(batch.from, step.from) * sampleBytes);
      if (!copied(step, place)) encode(step, place);
    }
    const count = samplesIn(batch.from, batch.to);
    fromFormat(out, count);
    yield { bytes: out.subarray(0, count * storedBytes), doneFrames: batch.to - range.from };
  }
}

/** The range of the mix in the file's channels and at its rate, with silence around it. */
function convertedSignal({ project, range, output }: ExportFile): Signal {
  const shape = { ...project, channels: projectChannels(project) };
  let mixed = new Float64Array(0);
  const input = signalOf(output.channels, (from, out) => {
    const frames = Math.max(0, Math.min(out.length / output.channels, range.to - range.from - from));
    if (shape.channels !== output.channels && mixed.length < frames * shape.channels)
      mixed = new Float64Array(frames * shape.channels);
    const samples = (shape.channels === output.channels ? out : mixed).subarray(0, frames * shape.channels);
    if (frames > 0) mixProject(project, range.from + from, samples);
    if (shape.channels !== output.channels) out.set(remixed(samples, shape, output.channels));
    out.fill(0, frames * output.channels);
  });
  const recipe = recipeOf('resample', { toRate: output.sampleRate });
  return project.sampleRate === output.sampleRate
    ? input
    : throughRecipe({ recipe, sampleRate: project.sampleRate, origin: 0 }, [input]);
}

function* convertedBatches(part: ExportFile, section: Range, quantizer: Quantizer, how: Quantizing): Generator<Batch> {
  const { channels, encoding, sampleRate } = part.output;
  const { format, fromFormat, bytes: storedBytes } = ENCODINGS[encoding];
  const cursor = convertedSignal(part).open(section.from);
  for (const batch of stepsOf(section, batchFramesOf(part.output))) {
    const out = quantizer.nextOutput();
    for (const { from, to } of stepsOf(batch, Math.floor(CHUNK_SAMPLES / channels))) {
      const count = (to - from) * channels;
      cursor.read(quantizer.doubles.subarray(0, count));
      quantizer.encode(
        how,
        'doubles',
        count,
        out.subarray((from - batch.from) * channels * ENCODINGS[format].bytes),
        from * channels,
      );
    }
    const count = (batch.to - batch.from) * channels;
    fromFormat(out, count);
    yield {
      bytes: out.subarray(0, count * storedBytes),
      doneFrames: (batch.to * part.project.sampleRate) / sampleRate,
    };
  }
  cursor.close?.();
}

/** A limiter after the conversion runs in one pass. */
function* levelledBatches(
  part: ExportFile,
  quantizer: Quantizer,
  how: Quantizing,
  conversion: Processor,
): Generator<Batch> {
  const { project, range, output } = part;
  const { fromFormat, bytes: storedBytes } = ENCODINGS[output.encoding];
  const channels = projectChannels(project);
  const mostSamples = CHUNK_SAMPLES - (CHUNK_SAMPLES % output.channels);
  let doneSamples = 0;

  function* encoded(samples: Float64Array, doneFrames: number): Generator<Batch> {
    // An empty batch still reports progress, and gives a cancel its chance.
    for (let at = 0; at === 0 || at < samples.length; at += mostSamples) {
      const [piece, out] = [samples.subarray(at, at + mostSamples), quantizer.nextOutput()];
      quantizer.doubles.set(piece);
      quantizer.encode(how, 'doubles', piece.length, out, doneSamples);
      fromFormat(out, piece.length);
      doneSamples += piece.length;
      yield { bytes: out.subarray(0, piece.length * storedBytes), doneFrames };
    }
  }

  const growth = Math.max(channels, output.channels) * Math.max(1, output.sampleRate / project.sampleRate);
  const stepFrames = Math.max(1, Math.floor(CHUNK_SAMPLES / growth));
  const mixed = new Float64Array(stepFrames * channels);
  for (const { from, to } of stepsOf(range, stepFrames)) {
    const samples = mixed.subarray(0, (to - from) * channels);
    mixProject(project, from, samples);
    yield* encoded(conversion.push(samples), to - range.from);
  }
  yield* encoded(conversion.flush(), range.to - range.from);
}

export function framesOfFile({ project, range, output }: ExportFile): number {
  return convertedFrames(range.to - range.from, project, output);
}

/** How many sections a file has, or 1 if it cannot be made in sections. */
export function sectionCount(part: ExportFile): number {
  return isLevelled(part) ? 1 : Math.ceil(framesOfFile(part) / SECTION_FRAMES);
}

function isLevelled({ levelling }: ExportFile): boolean {
  return levelling !== undefined && (levelling.gainDb !== 0 || levelling.ceilingDb !== undefined);
}

/** One section of a file's audio, as it is to lie there or reach its encoder. `number` tells the files of an export apart. */
export function batchesOf(
  part: ExportFile,
  number: number,
  index: number,
  quantizer: Quantizer,
  how: Quantizing,
): Generator<Batch> {
  const { project, output, levelling } = part;
  const channels = projectChannels(project);
  // A new quantizer starts with the noise of the first section of the first file.
  if (number > 0 || index > 0) quantizer.seed(2 ** 20 * number + index);
  if (isLevelled(part))
    return levelledBatches(
      part,
      quantizer,
      how,
      conversionOf({ ...project, channels }, output, levelling) as Processor,
    );
  const section = { from: index * SECTION_FRAMES, to: Math.min(framesOfFile(part), (index + 1) * SECTION_FRAMES) };
  const isDirect = channels === output.channels && project.sampleRate === output.sampleRate;
  return (isDirect ? directBatches : convertedBatches)(part, section, quantizer, how);
}
