// What ripple off does to commands that bring new audio, or are there to move it.

import type { Applied, Editor, EffectContext } from '../../editor/index.ts';
import { ripple } from '../../editor/index.ts';
import type { Project } from '../../project/index.ts';
import { keptInPlace, trackFrames } from '../../project/index.ts';
/** The warning for audio that had no room in the selection, if there was any. */
export function overflowWarning({ words }: Editor, frames: number): string | undefined {
  return frames > 0 ? `The last ${words.length(frames)} did not fit the selection, as ripple is off` : undefined;
}

/** The end of the outcome of a command that is about to move what follows a frame, whatever the setting. */
export function movedAnywayWords({ settings, project, tracks }: Editor, frame: number): string {
  const moves = tracks.some((index) => trackFrames(project.tracks[index]) > frame);
  return moves && !settings.get(ripple) ? '; later audio moved, though ripple is off' : '';
}

/** With ripple off, an effect's result with all that followed its range back in place. */
export function heldInPlace(context: EffectContext, applied: Applied): Applied {
  const { editor, project, tracks, whole, destination, blendFrames } = context;
  const endOf = (one: Project): number => Math.max(...tracks.map((index) => trackFrames(one.tracks[index])));
  const frames = applied.range.to - applied.range.from;
  const growth = frames - (whole.to - whole.from);
  const hasMoved =
    growth !== 0 &&
    whole.to > whole.from &&
    endOf(project) > whole.to &&
    endOf(applied.project) === endOf(project) + growth;
  if (editor.settings.get(ripple) || !hasMoved) return applied;
  const target = { project: applied.project, tracks, store: destination.store, spliceFrames: blendFrames };
  const range = { from: whole.from, to: Math.min(whole.to, applied.range.to) };
  const { cursor } = editor.place;
  return {
    ...applied,
    ...keptInPlace(target, project, whole, frames),
    range,
    cursor: cursor >= whole.to ? cursor : Math.min(range.to, applied.cursor ?? cursor),
    warning: overflowWarning(editor, growth) ?? applied.warning,
  };
}
