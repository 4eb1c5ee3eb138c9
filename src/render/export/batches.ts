import type { Processor } from '../../dsp/index.ts';
import { ENCODINGS, isFloat } from '../../formats/index.ts';
import { roomBytes } from '../../formats/writing/index.ts';
import { projectChannels, type Range } from '../../project/index.ts';
import { copyUnmixed, mixProject } from '../mixer.ts';
import { conversionOf } from './conversion.ts';
import type { ExportFile } from './export-file.ts';
import { BATCH_BYTES, CHUNK_SAMPLES, type Quantizer, type Quantizing } from './quantizer.ts';

interface Batch {
  /** Lent until the batch after the next is asked for. */
  readonly bytes: Uint8Array;
  /** How many frames of the project have gone into the batches so far. */
  readonly doneFrames: number;
}

function* stepsOf({ from, to }: Range, stepFrames: number): Generator<Range> {
  for (let at = from; at < to; at += stepFrames) yield { from: at, to: Math.min(to, at + stepFrames) };
}

/** Each stretch takes the quickest way that is open: stored samples as they are, stored floats, or the mixer. */
function* directBatches(
  { project, range, output }: ExportFile,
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

  for (const batch of stepsOf(range, Math.floor(BATCH_BYTES / roomBytes(encoding) / channels))) {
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

function* convertedBatches(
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

/** The audio of a part, as it is to lie in the file or reach its encoder. */
export function batchesOf(part: ExportFile, quantizer: Quantizer, how: Quantizing): Generator<Batch> {
  const conversion = conversionOf(
    { ...part.project, channels: projectChannels(part.project) },
    part.output,
    part.levelling,
  );
  return conversion ? convertedBatches(part, quantizer, how, conversion) : directBatches(part, quantizer, how);
}
