import { type BlockStore, silence } from '../sequence/index.ts';
import { Failure } from '../system/index.ts';
import { type Change, mapMarkers, ripple } from './change.ts';
import { areAlike, clipsTouching, clipsWithin, rerouted, shareChannels, weld } from './clips.ts';
import { copyEnvelope, mapEnvelope } from './envelope.ts';
import { type Clip, endOfItem, type Project, type Range, type Track, trackFrames, wholeClip } from './project.ts';
import { exchanged, itemsOf, type Timeline, timelineOf, touching } from './timeline.ts';

/** A copied stretch of one or more tracks, starting at frame 0. It shares their sequences. */
export interface Excerpt {
  readonly tracks: readonly Track[];
  readonly frames: number;
}

/** A new project, and how the time of the whole project moved. An edit to only some tracks moves none. */
export interface Edit {
  readonly project: Project;
  readonly changes: readonly Change[];
}

/** What an edit works with, and on. */
export interface EditTarget {
  readonly store: BlockStore;
  readonly project: Project;
  /** Indices of tracks, rising. */
  readonly tracks: readonly number[];
  /** The length of a crossfade for every new join. At 0, audio that meets is welded into one clip. */
  readonly spliceFrames: number;
}

export function copyRange({ project, tracks }: Pick<EditTarget, 'project' | 'tracks'>, range: Range): Excerpt {
  return {
    frames: range.to - range.from,
    tracks: tracks.map((index) => {
      const track = project.tracks[index];
      const clips = timelineOf(clipsWithin(clipsTouching(track.clips, range), range, -range.from));
      return { ...track, clips, envelope: copyEnvelope(track.envelope, range) };
    }),
  };
}

/** Welds or crossfades the clips that meet at `seam`. Clips of different names stay apart. */
function heal({ store, spliceFrames }: EditTarget, clips: Timeline<Clip>, seam: number): Timeline<Clip> {
  const near = touching(clips, seam - 1, seam + 1);
  const starting = near.filter(([clip]) => clip.position === seam && !clip.fadeIn && !clip.crossfade);
  const [removed, added]: [number[], Clip[]] = [[], []];
  for (const [first, firstIndex] of near.filter(([clip]) => endOfItem(clip) === seam && !clip.fadeOut)) {
    const match = starting.find(([clip, index]) => !removed.includes(index) && shareChannels(first, clip));
    if (!match) continue;
    const [second, secondIndex] = match;
    if (spliceFrames > 0) {
      const beforeFrames = Math.floor(spliceFrames / 2);
      removed.push(secondIndex);
      added.push({ ...second, crossfade: { beforeFrames, afterFrames: spliceFrames - beforeFrames, balance: 0.5 } });
    } else if (first.name === second.name && areAlike(first, second) && !first.thawed && !second.thawed) {
      removed.push(firstIndex, secondIndex);
      added.push(weld(store, first, second));
    }
  }
  return exchanged(clips, removed, added);
}

/** Puts `content`, which starts at 0, in place of a range of clips, and moves what follows. */
export function replaceClips(
  target: EditTarget,
  clips: Timeline<Clip>,
  change: Change,
  content: readonly Clip[],
): Timeline<Clip> {
  const { from, to, inserted } = change;
  const [rest, touched] = ripple(clips, change);
  const pieces = [
    ...clipsWithin(touched, { from: 0, to: from }),
    ...clipsWithin(content, { from: 0, to: inserted }, from),
    ...clipsWithin(touched, { from: to, to: Number.POSITIVE_INFINITY }, inserted - (to - from)),
  ];
  const healed = heal(target, exchanged(rest, [], pieces), from);
  return inserted > 0 ? heal(target, healed, from + inserted) : healed;
}

/** The clips of `source` as they would play in `track`. Mono goes to every channel. */
export function clipsFor(track: Track, source: Pick<Track, 'channels'>, clips: readonly Clip[]): readonly Clip[] {
  if (source.channels === track.channels) return clips;
  if (source.channels > track.channels) {
    throw new Failure(`The audio has ${source.channels} channels, and ${track.name} has only ${track.channels}`);
  }
  const sources = Array.from({ length: track.channels }, (_, channel) => (source.channels === 1 ? 0 : channel));
  return clips.map((clip) => rerouted(clip, sources));
}

/** Changes each of the target's tracks. If that is all of them, markers and the time of day follow `change`. */
export function editTracks(
  { project, tracks }: EditTarget,
  change: Change | undefined,
  edit: (track: Track, order: number) => Partial<Track>,
): Edit {
  const edited = {
    ...project,
    tracks: project.tracks.map((track, index) =>
      tracks.includes(index) ? { ...track, ...edit(track, tracks.indexOf(index)) } : track,
    ),
  };
  if (!change || tracks.length < project.tracks.length) return { project: edited, changes: [] };
  const headFrames = project.headFrames + (change.from === 0 ? change.to - change.inserted : 0);
  return { project: { ...edited, headFrames, markers: mapMarkers(project.markers, change) }, changes: [change] };
}

/**
 * Puts an excerpt, or nothing, in place of a range. What follows moves up to meet it.
 * Where the excerpt has fewer tracks than the target, the others get a gap, and so stay in step.
 */
export function replaceRange(target: EditTarget, { from, to }: Range, excerpt?: Excerpt): Edit {
  const change = { from, to, inserted: excerpt?.frames ?? 0 };
  const edit = editTracks(target, change, (track, order) => {
    const source = excerpt?.tracks[order];
    return {
      clips: replaceClips(target, track.clips, change, source ? clipsFor(track, source, itemsOf(source.clips)) : []),
      envelope: mapEnvelope(track.envelope, change, trackFrames(track), source?.envelope),
    };
  });
  // Audio that takes the place of as much other audio moves nothing.
  return to - from === change.inserted
    ? { project: { ...edit.project, markers: target.project.markers }, changes: [] }
    : edit;
}

/** Keeps only a range, and moves it to the start. */
export function trimToRange(target: EditTarget, { from, to }: Range): Edit {
  const end = Math.max(to, ...target.tracks.map((index) => trackFrames(target.project.tracks[index])));
  const tail = end > to ? replaceRange(target, { from: to, to: end }) : { project: target.project, changes: [] };
  if (from === 0) return tail;
  const head = replaceRange({ ...target, project: tail.project }, { from: 0, to: from });
  return { project: head.project, changes: [...tail.changes, ...head.changes] };
}

/** Takes the audio out of a range and leaves a gap. Nothing moves. */
export function clearRange(target: EditTarget, range: Range): Edit {
  const change = { ...range, inserted: range.to - range.from };
  return editTracks(target, undefined, (track) => ({ clips: replaceClips(target, track.clips, change, []) }));
}

/** Makes the clips silent within a range. Their edges stay, and nothing moves. */
export function silenceRange(target: EditTarget, range: Range): Edit {
  const change = { ...range, inserted: range.to - range.from };
  return editTracks(target, undefined, (track) => {
    const quiet = clipsWithin(clipsTouching(track.clips, range), range, -range.from).map((clip) => ({
      ...wholeClip(clip.name, silence(clip.sequence.channels, clip.frames), clip.position),
      routing: clip.routing,
      fadeIn: clip.fadeIn,
      fadeOut: clip.fadeOut,
    }));
    return { clips: replaceClips(target, track.clips, change, quiet) };
  });
}
