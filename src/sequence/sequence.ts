import { frameBytes, type Pcm, readPcmBytes, type SampleFormat } from '../formats/index.ts';
import type { Sequence, Source } from './tree.ts';
import { adjoin, eachRun, isDerived, leaf, subtree, type Tree } from './tree.ts';

export function framesOf(sequence: Sequence): number {
  return sequence.root?.frames ?? 0;
}

/** All of a source. */
export function sequenceOf(source: Source): Sequence {
  return { channels: source.channels, root: source.frames > 0 ? leaf(source, 0, source.frames) : undefined };
}

export function silence(channels: number, frames: number): Sequence {
  return { channels, root: frames > 0 ? leaf(undefined, 0, frames) : undefined };
}

/** The frames from `from` up to `to`. Only the end leaves are cut, so nothing needs to be written. */
export function slice(sequence: Sequence, from: number, to: number): Sequence {
  return { channels: sequence.channels, root: subtree(sequence.root, from, to) };
}

/** Copies a range without decoding it, if all of it is stored as `format`. Says whether it was. */
export function getBytes({ root, channels }: Sequence, from: number, format: SampleFormat, out: Uint8Array): boolean {
  const stride = frameBytes({ encoding: format, channels });
  const to = from + out.length / stride;
  let alike = true;
  eachRun(root, from, to, ({ source }) => {
    if (source && (isDerived(source) || source.encoding !== format)) alike = false;
  });
  if (!alike) return false;
  eachRun(root, from, to, ({ source, startFrame, frames }, offset) => {
    const part = out.subarray(offset * stride, (offset + frames) * stride);
    if (source) readPcmBytes(source as Pcm, startFrame, part);
    else part.fill(format === 'u8' ? 0x80 : 0);
  });
  return true;
}

/** A range that may reach beyond either end, where it is silent. */
export function padded({ channels, root }: Sequence, from: number, to: number): Sequence {
  const inside = subtree(root, from, to);
  const before = Math.max(0, Math.min(0, to) - from);
  const after = to - from - before - (inside?.frames ?? 0);
  return inRow(silence(channels, before), { channels, root: inside }, silence(channels, after));
}

/** Some sequences one after the other. It writes nothing, and so is for audio that the size rule does not cover. */
export function inRow(...parts: readonly Sequence[]): Sequence {
  return { channels: parts[0].channels, root: parts.reduce<Tree>((tree, { root }) => adjoin(tree, root), undefined) };
}
