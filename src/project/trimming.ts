import type { Change } from './change.ts';
import { hiddenAfter, shareChannels, withEdges } from './clips.ts';
import { type Edit, type EditTarget, editTracks, replaceClips, spliceClips } from './edits.ts';
import { mapEnvelope } from './envelope-edits.ts';
import { type ClipRef, changeClips, clipOf, type Placement, placeClips, refsTouching } from './moving.ts';
import type { Side } from './project.ts';
import { type Clip, endOfItem, type Project } from './project.ts';

/** One edge of one clip. */
export interface Edge extends ClipRef {
  readonly side: Side;
}

export function edgeOf(clip: Clip, side: Side): number {
  return side === 'start' ? clip.position : endOfItem(clip);
}

/**
 * An edge, and after it those that must move with it to stay in step: the same edge at the same frame in the clip's
 * other channels, and in the other tracks among `tracks`.
 */
export function edgesInStep(project: Project, tracks: readonly number[], edge: Edge): Edge[] {
  const clip = clipOf(project, edge);
  const frame = edgeOf(clip, edge.side);
  const others = refsTouching(project, tracks, { from: frame - 1, to: frame + 1 }).filter((ref) => {
    const other = clipOf(project, ref);
    return edgeOf(other, edge.side) === frame && (ref.track !== edge.track || !shareChannels(clip, other));
  });
  return [edge, ...others.map((ref) => ({ ...ref, side: edge.side }))];
}

/** The edge of the clip that meets this one, in the same channels. */
export function facingEdge(project: Project, edge: Edge): Edge | undefined {
  const clip = clipOf(project, edge);
  const [frame, side] = [edgeOf(clip, edge.side), edge.side === 'start' ? 'end' : 'start'] as const;
  const ref = refsTouching(project, [edge.track], { from: frame - 1, to: frame + 1 }).find((near) => {
    const other = clipOf(project, near);
    return edgeOf(other, side) === frame && shareChannels(clip, other);
  });
  return ref && { ...ref, side };
}

/**
 * As much of `distance` as every edge can go: out to the end of its hidden audio, and in until one frame is left.
 * Unless it ripples, a start also stops at zero.
 */
export function reachOf(project: Project, edges: readonly Edge[], distance: number, ripples: boolean): number {
  return edges.reduce((allowed, edge) => {
    const clip = clipOf(project, edge);
    const [earliest, latest] =
      edge.side === 'start'
        ? [-(ripples ? clip.offset : Math.min(clip.offset, clip.position)), clip.frames - 1]
        : [1 - clip.frames, hiddenAfter(clip)];
    return Math.max(earliest, Math.min(latest, allowed)) + 0;
  }, distance);
}

function withEdgeMoved(clip: Clip, side: Side, distance: number): Clip {
  const [from, to] = [clip.position, endOfItem(clip)];
  return withEdges(clip, side === 'start' ? { from: from + distance, to } : { from, to: to + distance });
}

/** Moves edges of different clips over audio that stays where it is. Moving both sides of a join slides it. */
export function moveEdges(project: Project, edges: readonly Edge[], distance: number): Placement {
  let next = 0;
  return changeClips(project, edges, (clip) => withEdgeMoved(clip, edges[next++].side, distance));
}

/** Moves like edges that lie on one frame, and with them all that follows in the target's tracks: a join stays shut. */
export function rippleEdges(target: EditTarget, edges: readonly Edge[], distance: number): Edit & Placement {
  const [{ side }] = edges;
  const frame = edgeOf(clipOf(target.project, edges[0]), side);
  const gained = side === 'start' ? -distance : distance;
  const change: Change =
    gained > 0
      ? { from: frame, to: frame, inserted: gained }
      : { from: Math.min(frame, frame + distance), to: Math.max(frame, frame + distance), inserted: 0 };
  const trimmed = edges.map((edge) => {
    const clip = clipOf(target.project, edge);
    return { track: edge.track, clip: { ...withEdgeMoved(clip, side, distance), position: clip.position } };
  });
  const without = placeClips(target.project, edges, []).project;
  const { project, changes } = editTracks(target, change, (track, order) => {
    const { clips } = without.tracks[target.tracks[order]];
    return {
      // A crossfade at a trimmed edge goes with it.
      clips: clips === track.clips ? replaceClips(target, clips, change, []) : spliceClips(target, clips, change, []),
      envelope: mapEnvelope(track, change, target.project.sampleRate),
    };
  });
  return { ...placeClips(project, [], trimmed), changes };
}
