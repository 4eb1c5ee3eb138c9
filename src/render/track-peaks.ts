import {
  addSilence,
  addSummary,
  CLIPPED,
  emptySummary,
  FIELDS,
  MAX,
  MIN,
  type PeakLibrary,
  Quality,
  SQUARES,
  SUM,
  type Summary,
  scaleSummary,
  worse,
} from '../peaks/index.ts';
import type { Clip, Range } from '../project/index.ts';
import {
  clipsTouching,
  firstSpan,
  steadyPart,
  type TimelineNode,
  touching,
  type Voice,
  voiceGain,
  voicesIn,
  voiceWithin,
} from '../project/index.ts';
import type { Leaf, Node, Source, Underlying } from '../sequence/index.ts';
import {
  addMadeRanges,
  edgeInSource,
  edgeInStretch,
  hasMadeSources,
  isBlock,
  isLeaf,
  type PeakQuery,
  peaksOf,
  prepareFrame,
  sequenceOf,
  summarize,
  underlyingAt,
} from '../sequence/index.ts';
import type { TrackAudio } from './mixer.ts';

/** The highest gain of a voice's fades within a range. */
function topGain(voice: Voice, { from, to }: Range): number {
  const steady = steadyPart(voiceWithin(voice, { from, to }));
  // Where the two fades overlap there is no steady part, and the top lies between their ends.
  const frames = steady.from < steady.to ? [steady.from] : [steady.to, (steady.from + steady.to) / 2, steady.from];
  return Math.max(...frames.map((frame) => voiceGain(voice, Math.max(from, Math.min(to - 1, Math.floor(frame))))));
}

/** Adds a range of one voice, in the track's channels. Under a fade, the range's highest gain counts. */
function addVoice(
  summary: Summary,
  voice: Voice,
  range: Range,
  query: PeakQuery,
  gain = topGain(voice, range),
): Quality {
  const { sequence, offset, position, routing } = voice.clip;
  const { from, to } = range;
  const own = gain === 1 && !routing ? summary : emptySummary(sequence.channels);
  const quality = summarize(own, sequence, offset + from - position, offset + to - position, query);
  if (own === summary) return quality;
  scaleSummary(own, gain);
  for (let channel = 0; channel < summary.length / FIELDS; channel++) {
    const part = summary.subarray(channel * FIELDS, (channel + 1) * FIELDS);
    const source = routing?.[channel] ?? channel;
    if (source < 0) addSilence(part);
    else addSummary(part, own, source * FIELDS);
  }
  return quality;
}

/**
 * Adds a range in which several voices sound throughout. Their peaks are taken to coincide, at the gains in the middle
 * of the range: the two sides of a crossfade are never both at their highest, though each is by itself.
 */
function addChord(summary: Summary, voices: readonly Voice[], range: Range, query: PeakQuery): Quality {
  const total = new Float64Array(summary.length);
  let quality: Quality = Quality.Exact;
  for (const voice of voices) {
    const own = emptySummary(summary.length / FIELDS);
    const [top, middle] = [topGain(voice, range), voiceGain(voice, Math.floor((range.from + range.to - 1) / 2))];
    quality = worse(quality, addVoice(own, voice, range, query, top));
    if (middle < top) {
      const extremes = own.map((value, at) => (at % FIELDS === MIN || at % FIELDS === MAX ? value : 0));
      addSummary(summary, extremes);
      scaleSummary(own, middle / top);
    }
    for (let at = 0; at < own.length; at += FIELDS) {
      if (own[at + MIN] > own[at + MAX]) continue;
      for (const field of [MIN, MAX, SUM, SQUARES, CLIPPED]) total[at + field] += own[at + field];
    }
  }
  addSummary(summary, total);
  return quality;
}

/** Frames of one source. */
interface Run extends Range {
  readonly source: NonNullable<Leaf['source']>;
  /** Whether each clip starts just where the one before it ends. */
  readonly isUnbroken: boolean;
}

const runs = new WeakMap<TimelineNode<Clip>, Run | false>();

/** The run that some clips play in order and as it is, as those of a sequence of files do. Otherwise false. */
export function runUnder(node: TimelineNode<Clip>): Run | false {
  if ('value' in node) {
    const { sequence, offset, frames, fadeIn, fadeOut, crossfade, routing, ramps } = node.value;
    const { root } = sequence;
    if (!root || !isLeaf(root) || !root.source || fadeIn || fadeOut || crossfade || routing || ramps) return false;
    const from = root.startFrame + offset;
    return { source: root.source, from, to: from + frames, isUnbroken: true };
  }
  let run = runs.get(node);
  if (run === undefined) {
    const left = runUnder(node.left);
    const right = left && runUnder(node.right);
    const meets = node.left.reach === node.left.span + firstSpan(node.right);
    run = left &&
      right &&
      left.source === right.source &&
      left.to === right.from && {
        source: left.source,
        from: left.from,
        to: right.to,
        isUnbroken: meets && left.isUnbroken && right.isUnbroken,
      };
    if (node.height > 2) runs.set(node, run);
  }
  return run;
}

const known = new WeakMap<TimelineNode<Clip>, Summary>();

/** Adds many whole clips at once, each by itself. At a scale where they all fit a range, their overlaps do not show. */
function addClips(summary: Summary, node: TimelineNode<Clip>, query: PeakQuery): Quality {
  let whole = known.get(node);
  let quality: Quality = Quality.Exact;
  if (!whole) {
    if (performance.now() > query.deadlineMs) return Quality.Missing;
    whole = emptySummary(summary.length / FIELDS);
    const run = runUnder(node);
    if (run) {
      quality = summarize(whole, sequenceOf(run.source), run.from, run.to, query);
    } else if ('value' in node) {
      const voice = { clip: { ...node.value, position: 0 }, from: 0, to: node.value.frames };
      quality = addVoice(whole, voice, voice, query);
    } else {
      quality = worse(addClips(whole, node.left, query), addClips(whole, node.right, query));
    }
    if (quality === Quality.Exact) known.set(node, whole);
  }
  addSummary(summary, whole);
  return quality;
}

/** Adds a range of a track, with its fades but before its envelope, to `summary`. */
export function summarizeTrack(summary: Summary, { clips }: TrackAudio, range: Range, query: PeakQuery): Quality {
  let quality: Quality = Quality.Exact;
  const touched = touching(clips, range.from, range.to, (node) => {
    if (node.count < 4) return false;
    quality = worse(quality, addClips(summary, node, query));
    return true;
  });
  const voices = voicesIn(
    clips,
    range,
    touched.map(([clip]) => clip),
  );
  const inside = voices.flatMap(({ from, to }) => [from, to]).filter((edge) => edge > range.from && edge < range.to);
  let from = range.from;
  for (const to of [...new Set(inside.sort((a, b) => a - b)), range.to]) {
    const sounding = voices.filter((voice) => voice.from < to && voice.to > from);
    if (sounding.length === 1) quality = worse(quality, addVoice(summary, sounding[0], { from, to }, query));
    else quality = worse(quality, addChord(summary, sounding, { from, to }, query));
    from = to;
  }
  return quality;
}

export type PlacedAudio = Pick<Clip, 'sequence' | 'offset' | 'position'>;

/** What lies under a frame of a clip, with its stretch in the frames of the track. */
export function underlyingIn({ sequence, offset, position }: PlacedAudio, frame: number): Underlying {
  const run = underlyingAt(sequence.root as Node, offset + frame - position);
  return { ...run, from: run.from + position - offset, to: run.to + position - offset };
}

/**
 * The nearest frame, within `reachFrames`, at which a bin of the pyramid under the track starts; or else the frame
 * itself. A range between two such frames is summarized without reading the file.
 */
export function nearestBinEdge(
  { clips }: TrackAudio,
  frame: number,
  reachFrames: number,
  library: PeakLibrary,
): number {
  const [clip] = clipsTouching(clips, { from: frame, to: frame + 1 });
  if (!clip) return frame;
  const run = underlyingIn(clip, frame);
  const { source } = run;
  // A small block that an effect made has one summary, of all of it.
  const binFrames = isBlock(source) && source.summary ? source.frames : source && peaksOf(library, source)?.binFrames;
  if (!binFrames || binFrames > 2 * reachFrames) return frame;
  const edge = edgeInStretch(run, Math.round(edgeInSource(run, frame) / binFrames) * binFrames);
  return edge > clip.position && edge < clip.position + clip.frames && frame > clip.position ? edge : frame;
}

/** Asks the scanner to take first what lies at the start of a range, and on from there. */
export function focusScan({ clips }: TrackAudio, range: Range, library: PeakLibrary): void {
  for (const clip of clipsTouching(clips, { from: range.from, to: range.from + 1 })) {
    const run = underlyingIn(clip, range.from);
    if (!run.source) continue;
    const [from, to] = [range.from, range.to].map((edge) => edgeInSource(run, edge)).sort((a, b) => a - b);
    peaksOf(library, run.source)?.focus(Math.max(0, from), Math.min(run.source.frames, to));
  }
}

/** Gets ready to read a track at a frame, until a time by `performance.now`. Says whether it is ready. */
export function prepareTrack({ clips }: TrackAudio, frame: number, deadlineMs: number): boolean {
  return voicesIn(clips, { from: frame, to: frame + 1 }).every(({ clip }) =>
    prepareFrame(clip.sequence, clip.offset + frame - clip.position, deadlineMs),
  );
}

const withoutMadeSources = new WeakSet<TimelineNode<Clip>>();

/** Has the library scan what effects have made, as far as some tracks show it, and nothing else that they made. */
export function scanWhatIsUsed(tracks: readonly TrackAudio[], library: PeakLibrary): void {
  const used = new Map<Source, Range[]>();
  const visit = (node: TimelineNode<Clip>): boolean => {
    if ('value' in node) {
      const { sequence, offset, frames } = node.value;
      addMadeRanges(sequence.root, offset, offset + frames, used);
      return hasMadeSources(sequence.root);
    }
    if (withoutMadeSources.has(node)) return false;
    const has = [visit(node.left), visit(node.right)].includes(true);
    if (!has) withoutMadeSources.add(node);
    return has;
  };
  for (const { clips } of tracks) if (clips) visit(clips);
  for (const source of used.keys()) peaksOf(library, source);
  library.use(used);
}
