import {
  type ClipRef,
  clipIndexAt,
  clipOf,
  countOf,
  type Edit,
  endOfItem,
  type Focus,
  type Placement,
  type Project,
} from '../project/index.ts';
import { Failure } from '../system/index.ts';
import type { Editor } from './editor.ts';
import type { Place } from './place.ts';
import { TrackSelection } from './track-selection.ts';
import { count } from './words.ts';

function focusOn(project: Project, ref: ClipRef, cursor: number): Focus {
  const { position, frames } = clipOf(project, ref);
  return { index: ref.index, position, frames, cursor };
}

/** The clip that the user is on. */
export function findClip({ place, track }: Editor): ClipRef | undefined {
  const index = clipIndexAt(track.clips, place.cursor, place.focus);
  return index === undefined ? undefined : { track: place.track, index };
}

export function currentClip(editor: Editor): ClipRef {
  const ref = findClip(editor);
  if (!ref) throw new Failure(`No clip at ${editor.words.time(editor.place.cursor)} in ${editor.track.name}`);
  return ref;
}

/** What a command on clips acts on: those that are selected, or else the current one. */
export function chosenClips(editor: Editor): readonly ClipRef[] {
  return editor.place.clips.length > 0 ? editor.place.clips : [currentClip(editor)];
}

/** Makes a clip of the current track the current one. */
export function goToClip(editor: Editor, index: number, changes: Partial<Place> & Pick<Place, 'cursor'>): void {
  editor.move({ ...changes, focus: focusOn(editor.project, { track: editor.place.track, index }, changes.cursor) });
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
  const clips = reselect && editor.place.clips.length > 0 ? refs : [];
  const isUnder = (ref: ClipRef): boolean => {
    const clip = clipOf(project, ref);
    return ref.track === editor.place.track && clip.position <= cursor && cursor <= endOfItem(clip);
  };
  const current = refs.find(isUnder) ?? (refs.some(({ track }) => track === editor.place.track) ? undefined : refs[0]);
  const there = current && editor.service(TrackSelection).choosing(current.track);
  const focus = current && focusOn(project, current, cursor);
  editor.commit(label, { project, changes }, { ...there, cursor, clips, focus, selection: {} });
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
