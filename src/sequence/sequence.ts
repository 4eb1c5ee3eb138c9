import { frameBytes, type Pcm, readPcm, readPcmBytes, type SampleFormat } from '../formats/index.ts';
import { eachRun, leaf, subtree, type Tree } from './tree.ts';

/**
 * An immutable row of frames.
 *
 * The size rule: every leaf but the first and the last has at least k frames, and a stored block at most 2k.
 * So reading never degrades into tiny pieces, however many edits there have been.
 */
export interface Sequence {
  readonly channels: number;
  readonly root: Tree;
}

export function framesOf(sequence: Sequence): number {
  return sequence.root?.frames ?? 0;
}

/** All of a file, where it lies. */
export function sequenceOf(source: Pcm): Sequence {
  return { channels: source.channels, root: source.frames > 0 ? leaf(source, 0, source.frames) : undefined };
}

export function silence(channels: number, frames: number): Sequence {
  return { channels, root: frames > 0 ? leaf(undefined, 0, frames) : undefined };
}

/** The frames from `from` up to `to`. Only the end leaves are cut, so nothing needs to be written. */
export function slice(sequence: Sequence, from: number, to: number): Sequence {
  return { channels: sequence.channels, root: subtree(sequence.root, from, to) };
}

/** Fills `out` with interleaved samples from frame `from` on. The range must lie inside the sequence. */
export function getSamples({ root, channels }: Sequence, from: number, out: Float64Array): void {
  eachRun(root, from, from + out.length / channels, ({ source, startFrame, frames }, offset) => {
    const part = out.subarray(offset * channels, (offset + frames) * channels);
    if (source) readPcm(source, startFrame, part);
    else part.fill(0);
  });
}

/** Copies a range without decoding it, if all of it is stored as `format`. Says whether it was. */
export function getBytes({ root, channels }: Sequence, from: number, format: SampleFormat, out: Uint8Array): boolean {
  const stride = frameBytes({ encoding: format, channels });
  const to = from + out.length / stride;
  let alike = true;
  eachRun(root, from, to, ({ source }) => {
    if (source && source.encoding !== format) alike = false;
  });
  if (!alike) return false;
  eachRun(root, from, to, ({ source, startFrame, frames }, offset) => {
    const part = out.subarray(offset * stride, (offset + frames) * stride);
    if (source) readPcmBytes(source, startFrame, part);
    else part.fill(format === 'u8' ? 0x80 : 0);
  });
  return true;
}
