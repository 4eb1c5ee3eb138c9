// Picks the clip edges or the join that a command means, and drags them.
import type { Editor } from '../../../editor/index.ts';
import { commitClips, currentClip, ripple, targetOf } from '../../../editor/index.ts';
import {
  clipOf,
  type Edge,
  edgeOf,
  edgesInStep,
  facingEdge,
  moveEdges,
  reachOf,
  rippleEdges,
  type Side,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';

/** Edges that move as one. */
export interface Grip {
  readonly kind: Side | 'join';
  /** That of the current clip comes first. */
  readonly edges: readonly Edge[];
  readonly frame: number;
  /** Whether what follows moves too. */
  readonly ripples: boolean;
}

/** An edge of the current clip. With ripple on, one that meets another clip takes what follows along. */
export function gripEdge(editor: Editor, side: Side): Grip {
  const { project, tracks, settings } = editor;
  const edge = { ...currentClip(editor), side };
  const ripples = settings.get(ripple) && facingEdge(project, edge) !== undefined;
  return { kind: side, edges: edgesInStep(project, tracks, edge), frame: edgeOf(clipOf(project, edge), side), ripples };
}

/** Both sides of the current clip's join that is nearer to the cursor. */
export function findJoin(editor: Editor): Grip | undefined {
  const { project, tracks, place } = editor;
  const ref = currentClip(editor);
  const away = ({ side }: Edge): number => Math.abs(edgeOf(clipOf(project, ref), side) - place.cursor);
  const [edge] = (['start', 'end'] as const)
    .map((side) => ({ ...ref, side }))
    .filter((own) => facingEdge(project, own))
    .sort((a, b) => away(a) - away(b));
  if (!edge) return undefined;
  const edges = edgesInStep(project, tracks, edge).flatMap((own) => {
    const facing = facingEdge(project, own);
    return facing ? [own, facing] : [];
  });
  const distinct = new Map(edges.map((one) => [`${one.track} ${one.index}`, one]));
  return {
    kind: 'join',
    edges: [...distinct.values()],
    frame: edgeOf(clipOf(project, edge), edge.side),
    ripples: false,
  };
}

export function gripJoin(editor: Editor): Grip {
  const grip = findJoin(editor);
  if (!grip) throw new Failure(`No clip meets ${clipOf(editor.project, currentClip(editor)).name}, so it has no join`);
  return grip;
}

function obstacle(editor: Editor, { edges, ripples }: Grip, direction: number): string {
  const { project } = editor;
  const edge = edges.find((one) => reachOf(project, [one], direction, ripples) === 0) ?? edges[0];
  const { name, offset } = clipOf(project, edge);
  if ((edge.side === 'start') === direction > 0) return `nothing more is left of ${name}`;
  if (edge.side === 'start' && offset > 0) return 'it is at the start';
  return `no more audio is hidden ${edge.side === 'start' ? 'before' : 'after'} ${name}`;
}

/** Moves a grip as far towards `wanted` frames as it can go, and leaves the cursor on it. Returns the outcome. */
export function drag(editor: Editor, grip: Grip, wanted: number): string {
  const { kind, edges, frame, ripples } = grip;
  const [target, { project, words }] = [targetOf(editor), editor];
  if (wanted === 0) throw new Failure(`The ${kind} is there already`);
  const distance = reachOf(project, edges, wanted, ripples);
  if (distance === 0) throw new Failure(`The ${kind} can go no further: ${obstacle(editor, grip, Math.sign(wanted))}`);
  const moved = ripples ? rippleEdges(target, edges, distance) : moveEdges(project, edges, distance);
  const cursor = ripples && kind === 'start' ? frame : frame + distance;
  const { name, frames } = clipOf(moved.project, moved.refs[0]);
  commitClips(editor, kind === 'join' ? 'slide of a join' : `trim of ${name}`, moved, { cursor, reselect: false });

  const limit = distance === wanted ? '' : ', as far as it goes';
  const way = `${words.length(Math.abs(distance))} ${distance < 0 ? 'earlier' : 'later'}${limit}`;
  if (kind === 'join') return `Join at ${words.time(cursor)}, ${way}`;
  const length = `${name} now ${words.length(frames)}${ripples ? ', the rest follows' : ''}`;
  return `${kind === 'start' ? 'Starts' : 'Ends'} ${way}, ${length}`;
}
