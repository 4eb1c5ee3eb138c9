// What an edit acts on, and the settings that change how it joins and moves audio.
import { type EditTarget, type Range, trackFrames } from '../project/index.ts';
import { Failure } from '../system/index.ts';
import type { Editor } from './editor.ts';
import type { Setting } from './settings.ts';
import { duration } from './values/times.ts';
import { onOff, type ValueContext } from './values/values.ts';

export const spliceFade: Setting<number> = {
  name: 'splice-fade',
  help: 'The length of a crossfade at every join that an edit makes; at 0, edits are sample-exact',
  type: duration,
  fallback: '0',
};

export const ripple: Setting<boolean> = {
  name: 'ripple',
  help: 'Whether an edit moves what follows it; when off, a cut leaves a gap and a paste overwrites',
  type: onOff,
  fallback: 'on',
};

/** What an edit acts on. It fails if the project cannot be changed now. */
export function targetOf(editor: Editor): EditTarget {
  editor.checkEditable();
  const { work, project, tracks, settings } = editor;
  return { store: work.store, project, tracks, spliceFrames: settings.get(spliceFade) };
}

/** The selection, or without one, all of the selected tracks. */
export function rangeOrTracks(editor: ValueContext): Range {
  const { project, tracks, range } = editor;
  const to = Math.max(...tracks.map((index) => trackFrames(project.tracks[index])));
  if (!range && to === 0) throw new Failure(`${editor.track.name} is empty`);
  return range ?? { from: 0, to };
}
