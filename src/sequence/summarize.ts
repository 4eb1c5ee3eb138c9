import type { Pcm } from '../formats/index.ts';
import {
  addSilence,
  addSummary,
  emptySummary,
  FIELDS,
  type PeakLibrary,
  Quality,
  rescaleSummary,
  type Summary,
  worse,
} from '../peaks/index.ts';
import { isBlock } from './block-file.ts';
import { rescalingOf } from './derived.ts';
import { peaksOf } from './source-peaks.ts';
import type { Sequence } from './tree.ts';
import { isDerived, isLeaf, type Node } from './tree.ts';

/** Where peaks come from, and the time by `performance.now` after which no file may be read for them. */
export interface PeakQuery {
  readonly library: PeakLibrary;
  readonly deadlineMs: number;
}

/** The exact summary of each whole subtree that has been asked for. An edit keeps most nodes, and so most of these. */
const known = new WeakMap<Node, Summary>();

function addPart(summary: Summary, node: Node, from: number, to: number, query: PeakQuery): Quality {
  if (!isLeaf(node)) {
    const middle = node.left.frames;
    const left = addNode(summary, node.left, from, Math.min(to, middle), query);
    return worse(left, addNode(summary, node.right, Math.max(0, from - middle), to - middle, query));
  }
  const { source, startFrame } = node;
  if (isBlock(source) && source.summary && to - from === source.frames) {
    addSummary(summary, Float64Array.from(source.summary));
    return Quality.Exact;
  }
  if (!source) {
    addSilence(summary);
    return Quality.Exact;
  }
  const [start, end] = [startFrame + from, startFrame + to];
  const rescaling = isDerived(source) && rescalingOf(source);
  if (!rescaling) {
    const peaks = peaksOf(query.library, source);
    return peaks
      ? peaks.add(summary, start, end, query.deadlineMs)
      : query.library.add(summary, source as Pcm, start, end, query.deadlineMs);
  }
  const own = emptySummary(source.channels);
  const first = rescaling.backwards ? source.frames - end : start;
  const quality = summarize(own, source.inputs[0], first, first + to - from, query);
  addSummary(summary, rescaleSummary(own, rescaling.gains));
  return quality;
}

function addNode(summary: Summary, node: Node, from: number, to: number, query: PeakQuery): Quality {
  if (from >= to) return Quality.Exact;
  if (from > 0 || to < node.frames) return addPart(summary, node, from, to, query);
  let whole = known.get(node);
  let quality: Quality = Quality.Exact;
  if (!whole) {
    // Past the deadline, a large subtree is not even walked.
    if (node.height > 2 && performance.now() > query.deadlineMs) return Quality.Missing;
    whole = emptySummary(summary.length / FIELDS);
    quality = addPart(whole, node, from, to, query);
    if (quality === Quality.Exact) known.set(node, whole);
  }
  addSummary(summary, whole);
  return quality;
}

/** Adds the frames from `from` up to `to` to `summary`, in O(log n). The range must lie inside the sequence. */
export function summarize(summary: Summary, { root }: Sequence, from: number, to: number, query: PeakQuery): Quality {
  return root ? addNode(summary, root, from, to, query) : Quality.Exact;
}
