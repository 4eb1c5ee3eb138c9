// The peaks of a track for many columns side by side. Its trees are walked once for all of them.
import {
  addSummary,
  clearSummary,
  emptySummary,
  type PeakLibrary,
  Quality,
  RADIX,
  rescaleSummary,
  type SourcePeaks,
  type Summary,
  worse,
} from '../peaks/index.ts';
import { type Clip, firstSpan, itemAt, type Range, steadyPart, type TimelineNode, voiceOf } from '../project/index.ts';
import { edgeInSource, edgeInStretch, isBlock, peaksOf, sequenceOf, type Underlying } from '../sequence/index.ts';
import type { TrackAudio } from './mixer.ts';
import { nearestBinEdge, type PlacedAudio, runUnder, summarizeTrack, underlyingIn } from './track-peaks.ts';

/** Frames of a track in which one source is heard alone, under no fade. */
interface Stretch {
  readonly from: number;
  to: number;
  /** What maps them into the source. It may reach further. */
  readonly run: Underlying;
  readonly peaks: SourcePeaks;
  /** The length of the bins that edges move to, or 0. */
  readonly binFrames: number;
}

export interface ViewScale {
  /** About the length of a column. Shorter stretches are not looked for. */
  readonly columnFrames: number;
  /** How far an edge between columns may move. */
  readonly reachFrames: number;
  /** Whether it moves further than it must, to where a column takes fewer bins. */
  readonly rough: boolean;
}

/** Answers for ranges within one range of a track. No answer depends on how far that one reaches. */
export class ViewPeaks {
  private readonly stretches: Stretch[] = [];
  private readonly unscaled: Summary;
  /** The stretch that was last asked for. The next question is nearly always near it. */
  private at = 0;

  constructor(
    private readonly track: TrackAudio,
    range: Range,
    private readonly scale: ViewScale,
    private readonly library: PeakLibrary,
  ) {
    this.unscaled = emptySummary(track.channels);
    this.findStretches(range);
  }

  /** A frame within reach at which a bin starts, so that a range between two is summarized without reading the file. */
  edgeNear(frame: number): number {
    const stretch = this.stretchFrom(frame);
    if (!stretch || frame < stretch.from)
      return nearestBinEdge(this.track, frame, this.scale.reachFrames, this.library);
    const { run, binFrames } = stretch;
    if (binFrames === 0 || frame === stretch.from) return frame;
    const edge = edgeInStretch(run, Math.round(edgeInSource(run, frame) / binFrames) * binFrames);
    return edge > stretch.from && edge < stretch.to ? edge : frame;
  }

  /** Does what `summarizeTrack` does. */
  add(summary: Summary, from: number, to: number, deadlineMs: number): Quality {
    let quality: Quality = Quality.Exact;
    for (let start = from, end = from; start < to; start = end) {
      const stretch = this.stretchFrom(start);
      if (stretch && stretch.from <= start) {
        end = Math.min(to, stretch.to);
        quality = worse(quality, this.addPart(summary, stretch, start, end, deadlineMs));
      } else {
        end = stretch ? Math.min(to, stretch.from) : to;
        const query = { library: this.library, deadlineMs };
        quality = worse(quality, summarizeTrack(summary, this.track, { from: start, to: end }, query));
      }
    }
    return quality;
  }

  private addPart(summary: Summary, { run, peaks }: Stretch, from: number, to: number, deadlineMs: number): Quality {
    const { rescaling } = run;
    const start = edgeInSource(run, rescaling?.backwards ? to : from);
    if (!rescaling) return peaks.add(summary, start, start + to - from, deadlineMs);
    const quality = peaks.add(clearSummary(this.unscaled), start, start + to - from, deadlineMs);
    addSummary(summary, rescaleSummary(this.unscaled, rescaling.gains));
    return quality;
  }

  /** The first stretch that ends after a frame. */
  private stretchFrom(frame: number): Stretch | undefined {
    const { stretches } = this;
    let { at } = this;
    while (at > 0 && stretches[at - 1].to > frame) at--;
    while (at < stretches.length && stretches[at].to <= frame) at++;
    this.at = at;
    return at < stretches.length ? stretches[at] : undefined;
  }

  private findStretches(range: Range): void {
    const { clips } = this.track;
    /** The furthest end of the clips so far. A crossfade reaches no further than the clips that it joins. */
    let covered = 0;
    const visit = (node: TimelineNode<Clip>, index: number, origin: number): void => {
      const end = origin + node.reach;
      if (origin >= range.to || end <= range.from) return;
      const start = origin + firstSpan(node);
      const isShort = end - start < this.scale.columnFrames;
      const run = (!isShort && runUnder(node)) || undefined;
      if (!('value' in node) && !isShort && !run?.isUnbroken) {
        visit(node.left, index, origin);
        visit(node.right, index + node.left.count, origin + node.left.span);
        return;
      }
      this.endStretchesAt(start);
      const last = !isShort && (itemAt(clips, index + node.count - 1) as Clip);
      if (last && !last.routing) {
        const steady = steadyPart(voiceOf(clips, last));
        const free = { from: Math.max(covered, run ? start : steady.from), to: steady.to };
        this.addClip(run ? { sequence: sequenceOf(run.source), offset: run.from, position: start } : last, free, range);
      }
      covered = Math.max(covered, end);
    };
    if (clips) visit(clips, 0, 0);
  }

  private endStretchesAt(frame: number): void {
    const { stretches } = this;
    while (stretches.length > 0 && stretches[stretches.length - 1].from >= frame) stretches.pop();
    const last = stretches.at(-1);
    if (last) last.to = Math.min(last.to, frame);
  }

  private addClip(clip: PlacedAudio, free: Range, range: Range): void {
    const { columnFrames } = this.scale;
    const end = Math.min(free.to, range.to);
    for (let frame = Math.max(free.from, range.from); frame < end; ) {
      const run = underlyingIn(clip, frame);
      const isLong = Math.min(run.to, free.to) - Math.max(run.from, free.from) >= 2 * columnFrames;
      if (isLong) this.addStretch(run, free);
      // A long run is met wherever the steps fall, also if only its start is in the range.
      frame =
        isLong || frame === end - 1 ? run.to : Math.min(end - 1, Math.max(run.to, frame + Math.ceil(columnFrames)));
    }
  }

  private addStretch(run: Underlying, free: Range): void {
    const { source } = run;
    const from = Math.max(run.from, free.from);
    const to = Math.min(run.to, free.to);
    const peaks = source && !(isBlock(source) && source.summary) && peaksOf(this.library, source);
    if (!peaks || from >= to) return;
    const last = this.stretches.at(-1);
    const isPlain = last?.peaks === peaks && !last.run.rescaling && !run.rescaling;
    if (isPlain && last.to === from && edgeInSource(last.run, from) === edgeInSource(run, from)) {
      last.to = to;
      return;
    }
    const { reachFrames, rough } = this.scale;
    let { binFrames } = peaks;
    while (rough && RADIX * binFrames <= reachFrames) binFrames *= RADIX;
    this.stretches.push({ from, to, run, peaks, binFrames: binFrames > 2 * reachFrames ? 0 : binFrames });
  }
}
