// Where the peaks of each kind of source come from.

import type { AudioFile, Pcm } from '../formats/index.ts';
import { checksumOf } from '../formats/index.ts';
import type { Computed, PeakLibrary, Scannable, SourcePeaks } from '../peaks/index.ts';
import { isBlock } from './block-file.ts';
import type { Rescaling } from './derived.ts';
import { costOf, rescalingOf } from './derived.ts';
import { prepareFrame, readRoughly, readSource } from './reading.ts';
import { sequenceOf } from './sequence.ts';
import { tileFramesFor } from './tiles.ts';
import type { Derived, Node, Source, Tree } from './tree.ts';
import { isDerived, isLeaf, leafAt } from './tree.ts';

/** A block up to this long is read whole for its peaks. Edits write no longer ones. */
const SMALL_BLOCK_FRAMES = 2 ** 15;
const FEWEST_SCAN_FRAMES = 2 ** 18;

const identities = new WeakMap<Node | Derived, string>();

/** A checksum of all that decides the samples. */
export function identityOf(audio: Tree | Source): string {
  if (!audio) return '';
  if ('path' in audio)
    return audio.checksum ?? `${(audio as AudioFile).identity} ${audio.dataOffsetBytes} ${audio.encoding}`;
  if ('source' in audio) return `${identityOf(audio.source)} ${audio.startFrame} ${audio.frames}`;
  let identity = identities.get(audio);
  identity ??= checksumOf(
    JSON.stringify(
      'recipe' in audio
        ? { ...audio, inputs: audio.inputs.map(({ root, channels }) => [identityOf(root), channels]) }
        : [identityOf(audio.left), identityOf(audio.right)],
    ),
  );
  identities.set(audio, identity);
  return identity;
}

let doubles = new Float64Array(0);

function computed(source: Derived, read: (source: Derived, from: number, out: Float64Array) => void): Computed {
  const { frames, channels } = source;
  return {
    ...{ frames, channels, encoding: 'f32', validBits: 32, plain: source },
    tileFrames: Math.max(FEWEST_SCAN_FRAMES, tileFramesFor(costOf(source).leadFrames)),
    identity: () => identityOf(source),
    prepare: (frame, deadlineMs) => prepareFrame(sequenceOf(source), frame, deadlineMs),
    readBytes(from, { buffer, byteOffset, length }) {
      if (doubles.length < length / 4) doubles = new Float64Array(length / 4);
      const samples = doubles.subarray(0, length / 4);
      read(source, from, samples);
      new Float32Array(buffer, byteOffset, samples.length).set(samples);
    },
  };
}

export function scannableOf(source: Source): Scannable {
  return isDerived(source) ? { ...computed(source, readSource), rough: computed(source, readRoughly) } : source;
}

/** Whether an effect made it, and it is too long to read whenever it is drawn. */
function isMade(source: Source): boolean {
  return isDerived(source) || (isBlock(source) && source.frames > SMALL_BLOCK_FRAMES);
}

/** A small block has none. */
export function peaksOf(library: PeakLibrary, source: Source): SourcePeaks | undefined {
  return isMade(source) ? library.ofMade(source, () => scannableOf(source)) : library.of(source as Pcm);
}

const madeUnder = new WeakMap<Node, boolean>();

/** Whether any of a tree's sources was made by an effect. An edited tree costs only as much as its new nodes. */
export function hasMadeSources(node: Tree): boolean {
  if (!node) return false;
  if (isLeaf(node)) return node.source !== undefined && isMade(node.source);
  const has = madeUnder.get(node) ?? (hasMadeSources(node.left) || hasMadeSources(node.right));
  madeUnder.set(node, has);
  return has;
}

/** Adds the ranges of sources that effects made, and that must be scanned for a range of a tree, to `used`. */
export function addMadeRanges(
  tree: Tree,
  from: number,
  to: number,
  used: Map<Source, { from: number; to: number }[]>,
): void {
  if (!tree || to <= 0 || from >= tree.frames || !hasMadeSources(tree)) return;
  if (!isLeaf(tree)) {
    addMadeRanges(tree.left, from, to, used);
    addMadeRanges(tree.right, from - tree.left.frames, to - tree.left.frames, used);
    return;
  }
  const source = tree.source as Source;
  const [start, end] = [tree.startFrame + Math.max(0, from), tree.startFrame + Math.min(tree.frames, to)];
  const rescaling = isDerived(source) && rescalingOf(source);
  if (!rescaling) (used.get(source) ?? used.set(source, []).get(source))?.push({ from: start, to: end });
  else if (rescaling.backwards) addMadeRanges(source.inputs[0].root, source.frames - end, source.frames - start, used);
  else addMadeRanges(source.inputs[0].root, start, end, used);
}

/** The run of a source that has peaks of its own, which a stretch of a tree is made of. */
export interface Underlying {
  /** The stretch, in the tree. */
  readonly from: number;
  readonly to: number;
  readonly source: Source | undefined;
  /** The frame of the source at which the run starts. Backwards, that is heard last. */
  readonly startFrame: number;
  /** Present if the run lies under gains or reverses. */
  readonly rescaling?: Rescaling;
}

/** What lies at a frame of a tree, seen through any gains and reverses. */
export function underlyingAt(root: Node, frame: number): Underlying {
  const [{ source, startFrame, frames }, within] = leafAt(root, frame);
  const [from, to] = [frame - within, frame - within + frames];
  const outer = isDerived(source) && rescalingOf(source);
  if (!outer) return { from, to, source, startFrame };
  const [start, at] = outer.backwards
    ? [source.frames - startFrame - frames, source.frames - 1 - startFrame - within]
    : [startFrame, startFrame + within];
  const inner = underlyingAt(source.inputs[0].root as Node, at);
  const [low, high] = [Math.max(inner.from, start), Math.min(inner.to, start + frames)];
  const { gains = [], backwards = false } = inner.rescaling ?? {};
  const first = outer.backwards ? to - (high - start) : from + low - start;
  return {
    from: first,
    to: first + high - low,
    source: inner.source,
    startFrame: inner.startFrame + (backwards ? inner.to - high : low - inner.from),
    rescaling: {
      gains: outer.gains.map((gain, channel) => gain * (gains[channel] ?? 1)),
      backwards: outer.backwards !== backwards,
    },
  };
}

/** The edge in the source that an edge in the stretch stands for. It takes a frame or the end of a range. */
export function edgeInSource({ from, to, startFrame, rescaling }: Underlying, edge: number): number {
  return startFrame + (rescaling?.backwards ? to - edge : edge - from);
}

/** The other way round. */
export function edgeInStretch({ from, to, startFrame, rescaling }: Underlying, edge: number): number {
  return rescaling?.backwards ? to - (edge - startFrame) : from + edge - startFrame;
}
