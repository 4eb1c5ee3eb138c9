import { type BlockStore, setFrames, silence } from '../sequence/index.ts';
import { Failure } from '../system/index.ts';
import { type Change, mapMarkers, ripple } from './change.ts';
import { clipsTouching, clipsWithin, extentOf, rerouted } from './clips.ts';
import { cutOut, readyToCut } from './cutting.ts';
import { copyEnvelope, mapEnvelope } from './envelope-edits.ts';
import type { Healing } from './healing.ts';
import { heal, soften } from './healing.ts';
import {
  type Clip,
  endOfItem,
  type Marker,
  type Project,
  projectFrames,
  type Range,
  type Track,
  trackFrames,
  wholeClip,
} from './project.ts';
import { bridgeFrames } from './ramps.ts';
import { exchanged, itemsOf, type Timeline, touching } from './timeline.ts';
import { replaceWords } from './transcript/transcript.ts';
import { voiceOf } from './voices.ts';

/** A copied stretch of one or more tracks, starting at frame 0. It shares their sequences. */
export interface Excerpt {
  readonly tracks: readonly Track[];
  readonly frames: number;
  /** Without it, that of the project which it goes into. */
  readonly sampleRate?: number;
  /** Those that went with the audio when it was cut. */
  readonly markers?: readonly Marker[];
}

/** A new project, and how the time of the whole project moved. An edit to one track among others moves none. */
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

export function copyRange(
  { project, tracks, spliceFrames }: Pick<EditTarget, 'project' | 'tracks'> & Partial<EditTarget>,
  range: Range,
): Excerpt {
  return {
    frames: range.to - range.from,
    sampleRate: project.sampleRate,
    tracks: tracks.map((index) => {
      const track = project.tracks[index];
      const clips = cutOut(track.clips, range, -range.from, spliceFrames);
      return { ...track, clips, envelope: copyEnvelope(track.envelope, range) };
    }),
  };
}

/** Puts `content`, which starts at 0, in place of a range of clips that are ready to cut, and moves what follows. */
export function spliceClips(
  healing: Healing,
  clips: Timeline<Clip>,
  change: Change,
  content: readonly Clip[],
): Timeline<Clip> {
  const { spliceFrames } = healing;
  const { from, to, inserted } = change;
  const [rest, cut] = ripple(clips, change);
  const pieces = [
    ...clipsWithin(cut, { from: 0, to: from }),
    ...clipsWithin(content, { from: 0, to: inserted }, from),
    ...clipsWithin(cut, { from: to, to: Number.POSITIVE_INFINITY }, inserted - (to - from)),
  ];
  let result = exchanged(rest, [], pieces);
  for (const seam of new Set([from, from + inserted])) {
    result = heal(content.length > 0 ? { ...healing, store: undefined } : healing, result, seam);
    if (spliceFrames > 0 && pieces.length > 0) result = soften(result, seam, spliceFrames);
  }
  return result;
}

/** Puts `content`, which starts at 0, in place of a range of clips, and moves what follows. The rest sounds as it did. */
export function replaceClips(
  healing: Healing,
  clips: Timeline<Clip>,
  change: Change,
  content: readonly Clip[],
): Timeline<Clip> {
  return spliceClips(healing, readyToCut(clips, change, healing.spliceFrames), change, content);
}

/** The clips of `source` as they would play in `track`, which has at least its channels. Mono goes to every one. */
export function clipsFor(track: Track, source: Pick<Track, 'channels'>, clips: readonly Clip[]): readonly Clip[] {
  if (source.channels === track.channels) return clips;
  if (source.channels > track.channels) {
    throw new Failure(`The audio has ${source.channels} channels, and ${track.name} has only ${track.channels}`);
  }
  const sources = Array.from({ length: track.channels }, (_, channel) => (source.channels === 1 ? 0 : channel));
  return clips.map((clip) => rerouted(clip, sources));
}

/**
 * Whether an edit from `frame` on moves the time of the whole project, and so its markers:
 * it does if it spans tracks, or if no other track has audio there or later.
 */
export function movesTime({ project, tracks }: Pick<EditTarget, 'project' | 'tracks'>, frame: number): boolean {
  return (
    tracks.length > 1 || project.tracks.every((track, index) => index === tracks[0] || trackFrames(track) <= frame)
  );
}

function pointsOn({ markers }: Project, frame: number): [Marker, number][] {
  return touching(markers, frame - 1, frame + 1).filter(([{ frames }]) => frames === 0);
}

/**
 * A point on the first frame of a cut stays, for the audio that comes to lie there. But if that audio has a point of
 * its own, or there is none, the cut is a whole chapter, and these points go with it.
 */
function chapterHeads(project: Project, { from, to }: Range): [Marker, number][] {
  const heads = to > from ? pointsOn(project, from) : [];
  return heads.length > 0 && (to >= projectFrames(project) || pointsOn(project, to).length > 0) ? heads : [];
}

/** Changes each of the target's tracks. If that moves the project's time, markers and the time of day follow. */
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
  if (!change || !movesTime({ project, tracks }, change.from)) return { project: edited, changes: [] };
  const headFrames = project.headFrames + (change.from === 0 ? change.to - change.inserted : 0);
  const heads = change.inserted === 0 ? chapterHeads(project, change).map(([, index]) => index) : [];
  const markers = mapMarkers(exchanged(project.markers, heads, []), change);
  return { project: { ...edited, headFrames, markers }, changes: [change] };
}

/**
 * Puts an excerpt, or nothing, in place of a range. What follows moves up to meet it.
 * Where the excerpt has fewer tracks than the target, the others get a gap, and so stay in step.
 */
export function replaceRange(target: EditTarget, { from, to }: Range, excerpt?: Excerpt): Edit {
  const change = { from, to, inserted: excerpt?.frames ?? 0 };
  const { sampleRate } = target.project;
  const healing = { ...target, bridgeFrames: bridgeFrames(sampleRate) };
  const edit = editTracks(target, change, (track, order) => {
    const source = excerpt?.tracks[order];
    return {
      clips: replaceClips(healing, track.clips, change, source ? clipsFor(track, source, itemsOf(source.clips)) : []),
      envelope: mapEnvelope(track, change, sampleRate, source?.envelope),
    };
  });
  // Audio that takes the place of as much other audio moves nothing.
  const still = to - from === change.inserted;
  const carried = (excerpt?.markers ?? []).map((marker) => ({ ...marker, position: marker.position + from }));
  const markers = exchanged((still ? target.project : edit.project).markers, [], carried);
  return { project: { ...edit.project, markers }, changes: still ? [] : edit.changes };
}

/** The markers that go when a range is removed, placed from its start. */
export function markersLostWith(project: Project, { from, to }: Range): Marker[] {
  return [...chapterHeads(project, { from, to }), ...touching(project.markers, from, to)]
    .filter(([marker]) => marker.position >= from && endOfItem(marker) <= to)
    .map(([marker]) => ({ ...marker, position: marker.position - from }));
}

/** Keeps only a range, and moves it to the start. */
export function trimToRange(target: EditTarget, { from, to }: Range): Edit {
  const end = Math.max(to, ...target.tracks.map((index) => trackFrames(target.project.tracks[index])));
  let edit: Edit = { project: target.project, changes: [] };
  for (const range of [
    { from: to, to: end },
    { from: 0, to: from },
  ]) {
    if (range.from === range.to) continue;
    let { project } = edit;
    if (movesTime(target, range.from)) {
      // A cut keeps a point on its first frame, for the audio that comes to lie there. A trim does not.
      const points = pointsOn(project, range.from).map(([, index]) => index);
      project = { ...project, markers: exchanged(project.markers, points, []) };
    }
    const next = replaceRange({ ...target, project }, range);
    edit = { project: next.project, changes: [...edit.changes, ...next.changes] };
  }
  return edit;
}

/** Takes the audio out of a range and leaves a gap. Nothing moves. */
export function clearRange(target: EditTarget, range: Range): Edit {
  const change = { ...range, inserted: range.to - range.from };
  return editTracks(target, undefined, (track) => ({ clips: replaceClips(target, track.clips, change, []) }));
}

/** Writes silence over all that sounds in a range, with the audio that crossfades draw in from beyond their edges. */
function silenced(store: BlockStore, clips: Timeline<Clip>, range: Range): Timeline<Clip> {
  const near = extentOf(clipsTouching(clips, range));
  const [removed, added]: [number[], Clip[]] = [[], []];
  for (const [clip, index] of touching(clips, near.from - 1, near.to + 1)) {
    const voice = voiceOf(clips, clip);
    const [from, to] = [Math.max(voice.from, range.from), Math.min(voice.to, range.to)];
    if (from >= to) continue;
    const shift = clip.offset - clip.position;
    const quiet = silence(clip.sequence.channels, to - from);
    removed.push(index);
    added.push({
      ...clip,
      sequence: setFrames(store, clip.sequence, from + shift, to + shift, quiet),
      transcript: replaceWords(clip.transcript, { from: from + shift, to: to + shift }, undefined),
      thawed: undefined,
    });
  }
  return exchanged(clips, removed, added);
}

/** Makes the clips silent within a range. Their edges stay, and nothing moves. */
export function silenceRange(target: EditTarget, range: Range): Edit {
  const change = { ...range, inserted: range.to - range.from };
  return editTracks(target, undefined, (track) => {
    if (target.spliceFrames === 0) return { clips: silenced(target.store, track.clips, range) };
    const quiet = itemsOf(cutOut(track.clips, range, -range.from, target.spliceFrames)).map((clip) => ({
      ...wholeClip(clip.name, silence(clip.sequence.channels, clip.frames), clip.position),
      routing: clip.routing,
      fadeIn: clip.fadeIn,
      fadeOut: clip.fadeOut,
    }));
    return { clips: replaceClips(target, track.clips, change, quiet) };
  });
}
