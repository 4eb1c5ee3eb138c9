// Moving and duplicating the chosen clips, with the outcome in words.
import type { Editor } from '../../../editor/index.ts';
import { chosenClips, clipsWords, commitClips, parseTime } from '../../../editor/index.ts';
import {
  type ClipRef,
  changeClips,
  clipNamer,
  clipOf,
  extentOf,
  moveClipsAcross,
  overlapsWithin,
  placeClips,
  type Range,
  snapPoints,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import { wideningWords } from '../../parameters/names.ts';

/** How far a typed move goes to reach an edge or a marker. */
const SNAP_SECONDS = 1;

export function extentOfClips({ project }: Editor, refs: readonly ClipRef[]): Range {
  return extentOf(refs.map((ref) => clipOf(project, ref)));
}

/** Moves clips together, and the cursor with them. They stop together at the start. */
export function moveClips(editor: Editor, refs: readonly ClipRef[], wanted: number): string {
  const { project, place, words } = editor;
  const { from, to } = extentOfClips(editor, refs);
  const distance = Math.max(wanted, -from);
  const what = clipsWords(project, refs);
  const moved = changeClips(project, refs, (clip) => ({ ...clip, position: clip.position + distance }));
  const cursor = (place.cursor >= from && place.cursor <= to ? place.cursor : from) + distance;
  commitClips(editor, `move of ${what}`, moved, { cursor });
  const landed = { from: from + distance, to: to + distance };
  const overlaps = refs.length === 1 && overlapsWithin(editor.project.tracks[refs[0].track].clips, landed).length > 0;
  return `Moved to ${words.time(landed.from)}, ${what}${distance > wanted ? ', stopped at the start' : ''}${overlaps ? ', overlapping' : ''}`;
}

export function moveTo(editor: Editor, typed: string, snap: boolean): string {
  const { project, frames, place } = editor;
  const refs = chosenClips(editor);
  const { from, to } = extentOfClips(editor, refs);
  const distance = parseTime(typed, { sampleRate: project.sampleRate, frames, cursor: place.cursor }) - from;
  const reach = SNAP_SECONDS * project.sampleRate;
  const pulls = (snap ? [from + distance, to + distance] : []).flatMap((edge) =>
    snapPoints(project, { from: edge - reach, to: edge + reach }, refs).map((point) => point - edge),
  );
  return moveClips(editor, refs, distance + (pulls.sort((a, b) => Math.abs(a) - Math.abs(b))[0] ?? 0));
}

export function moveAcross(editor: Editor, tracks: number): string {
  const { project, place } = editor;
  const refs = chosenClips(editor);
  if (refs.some(({ track }) => !project.tracks[track + tracks])) {
    throw new Failure(
      `There is no track ${tracks < 0 ? 'above' : 'below'}${Math.abs(tracks) > 1 ? ' so far away' : ''}`,
    );
  }
  const what = clipsWords(project, refs);
  commitClips(editor, `move of ${what}`, moveClipsAcross(project, refs, tracks), { cursor: place.cursor });
  return `Moved to ${editor.track.name}, ${what}${wideningWords(project, editor.project)}`;
}

export function duplicate(editor: Editor): string {
  const { project, words } = editor;
  const refs = chosenClips(editor);
  const { from, to } = extentOfClips(editor, refs);
  const namers = new Map<number, (like: string) => string>();
  const added = refs.map((ref) => {
    const fresh = namers.get(ref.track) ?? clipNamer(project.tracks[ref.track].clips);
    namers.set(ref.track, fresh);
    const clip = clipOf(project, ref);
    const crossfade = clip.position > from ? clip.crossfade : undefined;
    return {
      track: ref.track,
      clip: { ...clip, name: fresh(clip.name), position: clip.position + to - from, crossfade },
    };
  });
  const what = clipsWords(project, refs);
  commitClips(editor, `duplicate of ${what}`, placeClips(project, [], added), { cursor: to });
  return `Duplicated ${what} at ${words.time(to)}`;
}
