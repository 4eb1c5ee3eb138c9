import { widenTrack } from './channels.ts';
import { clipsFor } from './edits.ts';
import { type Clip, type Project, type Range, withTrack } from './project.ts';
import { countBefore, exchanged, itemAt, type Placed, type Timeline, touching } from './timeline.ts';

/** Names one clip of one state of a project, even among others that start on the same frame. */
export interface ClipRef {
  readonly track: number;
  readonly index: number;
}

/** A new project, and where the clips that were put into it are. */
export interface Placement {
  readonly project: Project;
  readonly refs: readonly ClipRef[];
}

export function clipOf({ tracks }: Project, { track, index }: ClipRef): Clip {
  return itemAt(tracks[track].clips, index) as Clip;
}

/**
 * The clip that was last gone to or changed, and where the cursor was then. The cursor alone cannot say which is meant
 * where clips meet or overlap, and a clip that is nudged over another must not be exchanged for it.
 */
export interface Focus extends Pick<Clip, 'position' | 'frames'> {
  readonly index: number;
  readonly cursor: number;
}

/** The clip in focus, while it and the cursor stay put, or else the latest that lies under the cursor or ends at it. */
export function clipIndexAt(clips: Timeline<Clip>, cursor: number, focus?: Focus): number | undefined {
  if (focus?.cursor === cursor) {
    const clip = itemAt(clips, focus.index);
    if (clip?.position === focus.position && clip.frames === focus.frames) return focus.index;
  }
  return (touching(clips, cursor, cursor + 1).at(-1) ?? touching(clips, cursor - 1, cursor).at(-1))?.[1];
}

/** The clips of some tracks that touch a range. */
export function refsTouching(project: Project, tracks: readonly number[], { from, to }: Range): ClipRef[] {
  return tracks.flatMap((track) =>
    touching(project.tracks[track].clips, from, to).map(([, index]) => ({ track, index })),
  );
}

/** Takes some clips out and puts others in. Nothing else moves. */
export function placeClips(
  project: Project,
  removed: readonly ClipRef[],
  added: readonly { track: number; clip: Clip }[],
): Placement {
  let result = project;
  for (const track of new Set([...removed, ...added].map((item) => item.track))) {
    const indices = removed.filter((ref) => ref.track === track).map(({ index }) => index);
    const clips = added.filter((item) => item.track === track).map(({ clip }) => clip);
    result = withTrack(result, track, { clips: exchanged(project.tracks[track].clips, indices, clips) });
  }
  // New clips come last among those that start on one frame, in the order given.
  const taken = new Map<string, number>();
  const refs = added.toReversed().map(({ track, clip }) => {
    const key = `${track} ${clip.position}`;
    const fromLast = (taken.get(key) ?? 0) + 1;
    taken.set(key, fromLast);
    return { track, index: countBefore(result.tracks[track].clips, clip.position + 1) - fromLast };
  });
  return { project: result, refs: refs.reverse() };
}

/** Puts what `change` makes of each clip in its place. */
export function changeClips(project: Project, refs: readonly ClipRef[], change: (clip: Clip) => Clip): Placement {
  return placeClips(
    project,
    refs,
    refs.map((ref) => ({ track: ref.track, clip: change(clipOf(project, ref)) })),
  );
}

/** Moves clips down by some tracks, which must be there, at the same times. A track that is too narrow widens. */
export function moveClipsAcross(project: Project, refs: readonly ClipRef[], tracks: number): Placement {
  const widened = refs.reduce(
    (result, { track }) => widenTrack(result, track + tracks, project.tracks[track].channels),
    project,
  );
  const added = refs.map((ref) => {
    const track = ref.track + tracks;
    const [clip] = clipsFor(widened.tracks[track], project.tracks[ref.track], [clipOf(project, ref)]);
    return { track, clip };
  });
  return placeClips(widened, refs, added);
}

/** The starts and ends of a timeline's items that lie from `from` to `to`, both included, each with its item's index. */
function edgesWithin<Item extends Placed>(line: Timeline<Item>, { from, to }: Range): [number, number][] {
  return touching(line, from - 1, to + 1).flatMap(([{ position, frames = 0 }, index]) =>
    [position, position + frames]
      .filter((edge) => edge >= from && edge <= to)
      .map((edge): [number, number] => [edge, index]),
  );
}

/** The edges of markers and of all clips but `moving` that lie from `from` to `to`, both included. */
export function snapPoints(project: Project, range: Range, moving: readonly ClipRef[]): number[] {
  const skipped = new Set(moving.map(({ track, index }) => `${track} ${index}`));
  const ofClips = project.tracks.flatMap(({ clips }, track) =>
    edgesWithin(clips, range).filter(([, index]) => !skipped.has(`${track} ${index}`)),
  );
  return [...edgesWithin(project.markers, range), ...ofClips].map(([edge]) => edge);
}

/** The nearest start or end of an item after `frame`, or with a `direction` of -1, before it. */
export function nextEdge<Item extends Placed>(
  line: Timeline<Item>,
  frame: number,
  direction: 1 | -1,
): number | undefined {
  const next = itemAt(line, direction > 0 ? countBefore(line, frame + 1) : countBefore(line, frame) - 1);
  if (direction > 0) {
    const edges = edgesWithin(line, { from: frame + 1, to: next?.position ?? Number.POSITIVE_INFINITY });
    return edges.length > 0 ? edges.reduce((least, [edge]) => Math.min(least, edge), edges[0][0]) : undefined;
  }
  const edges = next ? edgesWithin(line, { from: next.position, to: frame - 1 }) : [];
  return next && edges.reduce((most, [edge]) => Math.max(most, edge), 0);
}
