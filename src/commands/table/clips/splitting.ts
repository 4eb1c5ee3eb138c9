import type { Editor, Outcome } from '../../../editor/index.ts';
import { commitClips, count, currentClip } from '../../../editor/index.ts';
import {
  areAlike,
  type Clip,
  type ClipRef,
  clipNamer,
  clipOf,
  endOfItem,
  facingEdge,
  joined,
  type Project,
  placeClips,
  readyToCut,
  refsTouching,
  routingOf,
  splitAt,
  withTrack,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';

/** Splits the clips of the selected tracks at a time, at the edges of a selection that the cursor is in, or here. */
export function split(editor: Editor, time: number | undefined): Outcome {
  const { range, here, words, tracks, place } = editor;
  const atEdges = time === undefined && range && !editor.playback.status && range.from <= here && here <= range.to;
  const frames = atEdges ? [range.from, range.to] : [time ?? here];
  let { project } = editor;
  let pieces = 0;
  const done = frames.filter((frame) => {
    const cut = { from: frame, to: frame };
    for (const track of new Set(refsTouching(project, tracks, cut).map((ref) => ref.track))) {
      project = withTrack(project, track, { clips: readyToCut(project.tracks[track].clips, cut) });
    }
    const refs = refsTouching(project, tracks, cut);
    const namers = project.tracks.map(({ clips }) => clipNamer(clips));
    const added = refs.flatMap((ref) => {
      const clip = clipOf(project, ref);
      const [first, second] = splitAt(clip, frame);
      return [first, { ...second, name: namers[ref.track](clip.name) }].map((clip) => ({ track: ref.track, clip }));
    });
    pieces = Math.max(pieces, refs.length);
    ({ project } = placeClips(project, refs, added));
    return refs.length > 0;
  });
  const at = (times: number[]): string => times.map((frame) => words.time(frame)).join(' and ');
  if (done.length === 0) throw new Failure(`Nothing to split: no clip goes on through ${at(frames)}`);
  editor.commit('split', project, { cursor: time ?? (atEdges ? range.from : place.cursor), selection: {} });
  return { words: `Split ${pieces > 1 ? `${pieces} clips ` : ''}at ${at(done)}` };
}

/** The selected clips, those that the selection touches, or the two at the join that is nearest to the cursor. */
function clipsToJoin(editor: Editor): readonly ClipRef[] {
  const { project, range, tracks, place } = editor;
  if (place.clips.length > 0) return place.clips;
  if (range) return refsTouching(project, tracks, range);
  const ref = currentClip(editor);
  const clip = clipOf(project, ref);
  const [before, after] = (['start', 'end'] as const).map((side) => facingEdge(project, { ...ref, side }));
  const backwards = before && (!after || place.cursor - clip.position < endOfItem(clip) - place.cursor);
  if (!before && !after) throw new Failure(`No clip meets ${clip.name}; select a range to join clips across a gap`);
  const frame = backwards ? clip.position : endOfItem(clip);
  return refsTouching(project, tracks, { from: frame - 1, to: frame + 1 }).filter((near) => {
    const other = clipOf(project, near);
    return other.position === frame || endOfItem(other) === frame;
  });
}

/** Clips in order, in a row for each track and each set of channels in it. */
function rowsOf(project: Project, refs: readonly ClipRef[]): ClipRef[][] {
  const rows = new Map<string, ClipRef[]>();
  for (const ref of refs.toSorted((a, b) => a.index - b.index)) {
    const key = `${ref.track} ${routingOf(clipOf(project, ref)).map((source) => source >= 0)}`;
    rows.set(key, rows.get(key) ?? []);
    rows.get(key)?.push(ref);
  }
  return [...rows.values()].filter((row) => row.length > 1);
}

/** Checks that clips can be joined, and says whether that loses a crossfade. */
function checkRow(clips: readonly Clip[]): boolean {
  return clips.slice(1).reduce((loses, clip, at) => {
    const before = clips[at];
    const names = `${before.name} and ${clip.name}`;
    if (clip.position < endOfItem(before)) throw new Failure(`${names} overlap; freeze mixes them into one clip`);
    if (!areAlike(before, clip)) throw new Failure(`${names} differ in their channels; freeze makes one clip of them`);
    return loses || Boolean(clip.crossfade);
  }, false);
}

export function join(editor: Editor): Outcome {
  editor.checkEditable();
  const { project, work, place } = editor;
  const rows = rowsOf(project, clipsToJoin(editor));
  if (rows.length === 0) throw new Failure('Joining needs two clips of one track');
  const clips = rows.map((row) => row.map((ref) => clipOf(project, ref)));
  const losesFades = clips.map(checkRow).includes(true);
  const added = rows.map(([{ track }], at) => ({ track, clip: joined(work.store, clips[at]) }));
  const what = count(rows.flat().length, 'clip');
  commitClips(editor, `join of ${what}`, placeClips(project, rows.flat(), added), { cursor: place.cursor });
  return {
    words: `Joined ${what} into ${added.length > 1 ? added.length : added[0].clip.name}`,
    warning: losesFades ? 'The crossfades between them are gone; freeze would keep their sound' : undefined,
  };
}
