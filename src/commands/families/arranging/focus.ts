import {
  type Clip,
  type ClipRef,
  clipOf,
  countBefore,
  countOf,
  type Edit,
  endOfItem,
  itemAt,
  type Placement,
  type Project,
  type Timeline,
  touching,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import type { Editor } from '../../editor.ts';
import type { Place } from '../../place.ts';
import { count } from '../../words.ts';
import { TrackPlaces } from './track-places.ts';

/**
 * The clip that was last gone to or changed. The cursor alone cannot say which is meant where clips meet or overlap,
 * and a clip that is nudged over another must not be exchanged for it. It counts until the cursor or the clips change.
 */
class Focus {
  last: { clips: Timeline<Clip>; cursor: number; index: number } | undefined;
}

/** A selected clip. Its index tells it from others that start on the same frame. */
type Picked = Place['clips'][number] & { readonly index?: number };

function focusOn(editor: Editor, index: number): void {
  editor.part(Focus).last = { clips: editor.track.clips, cursor: editor.place.cursor, index };
}

/** The clip that the user is on: the one last gone to, or else the latest that lies under the cursor or ends at it. */
export function findClip(editor: Editor): ClipRef | undefined {
  const { track, cursor } = editor.place;
  const { clips } = editor.track;
  const { last } = editor.part(Focus);
  if (last && last.clips === clips && last.cursor === cursor) return { track, index: last.index };
  const found = touching(clips, cursor, cursor + 1).at(-1) ?? touching(clips, cursor - 1, cursor).at(-1);
  return found && { track, index: found[1] };
}

export function currentClip(editor: Editor): ClipRef {
  const ref = findClip(editor);
  if (!ref) throw new Failure(`No clip at ${editor.words.time(editor.place.cursor)} in ${editor.track.name}`);
  return ref;
}

export function selectedClips({ place, project }: Editor): ClipRef[] {
  return place.clips.flatMap(({ track, position, index }: Picked) => {
    const clips = project.tracks[track]?.clips;
    const at = index ?? countBefore(clips, position);
    return itemAt(clips, at)?.position === position ? [{ track, index: at }] : [];
  });
}

/** What a command on clips acts on: those that are selected, or else the current one. */
export function chosenClips(editor: Editor): ClipRef[] {
  const selected = selectedClips(editor);
  return selected.length > 0 ? selected : [currentClip(editor)];
}

export function picksOf(project: Project, refs: readonly ClipRef[]): Picked[] {
  return refs.map((ref) => ({ ...ref, position: clipOf(project, ref).position }));
}

/** Makes a clip of the current track the current one. */
export function goToClip(editor: Editor, index: number, changes: Partial<Place>): void {
  editor.move(changes);
  focusOn(editor, index);
}

/**
 * Commits a change to clips, with the cursor at `cursor`. The first of them there becomes current, and if all have
 * left the track, the user follows.
 * With `reselect`, they are selected if clips were before.
 */
export function commitClips(
  editor: Editor,
  label: string,
  { project, refs, changes = [] }: Placement & Partial<Edit>,
  { cursor, reselect = true }: { cursor: number; reselect?: boolean },
): void {
  editor.checkEditable();
  const clips = reselect && editor.place.clips.length > 0 ? picksOf(project, refs) : [];
  const isUnder = (ref: ClipRef): boolean => {
    const clip = clipOf(project, ref);
    return ref.track === editor.place.track && clip.position <= cursor && cursor <= endOfItem(clip);
  };
  const current = refs.find(isUnder) ?? (refs.some(({ track }) => track === editor.place.track) ? undefined : refs[0]);
  const there = current && editor.part(TrackPlaces).choosing(current.track);
  editor.commit(label, { project, changes }, { ...there, cursor, clips, selection: {} });
  if (current) focusOn(editor, current.index);
}

/** "clip 2 of 5, intro, 12 seconds". */
export function clipWords({ project, words }: Editor, ref: ClipRef): string {
  const { name, frames } = clipOf(project, ref);
  return `clip ${ref.index + 1} of ${countOf(project.tracks[ref.track].clips)}, ${name}, ${words.length(frames)}`;
}

/** The name of one clip, or how many there are. */
export function clipsWords(project: Project, refs: readonly ClipRef[]): string {
  return refs.length === 1 ? clipOf(project, refs[0]).name : count(refs.length, 'clip');
}
