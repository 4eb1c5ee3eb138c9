// The places that playback announces as it passes them: the edges of markers and of the selection.
import { itemsOf, type Project } from '../project/index.ts';
import type { Beep } from '../streamer/index.ts';
import type { Selection } from './place.ts';
import type { Setting } from './settings.ts';
import type { EditorState } from './state.ts';
import { choice } from './values/values.ts';

export const announce: Setting<'off' | 'words' | 'tone'> = {
  name: 'announce',
  help: 'How markers and the edges of the selection are announced as playback passes them',
  type: choice(['off', 'words', 'tone']),
  fallback: 'off',
};

export interface Landmark extends Beep {
  readonly words: string;
}

/** Markers are high and the selection low, and an end is a fourth below its start. */
const TONES_HZ = { marker: 1760, markerEnd: 1320, start: 880, end: 660 };

function listed(markers: Project['markers'], { start, end }: Selection): Landmark[] {
  const found = itemsOf(markers).flatMap(({ position, frames, name }) => {
    const words = name || 'Unnamed marker';
    const opening = { frame: position, frequencyHz: TONES_HZ.marker, words };
    if (frames === 0) return opening;
    return [opening, { frame: position + frames, frequencyHz: TONES_HZ.markerEnd, words: `End of ${words}` }];
  });
  if (start !== undefined) found.push({ frame: start, frequencyHz: TONES_HZ.start, words: 'Selection start' });
  if (end !== undefined) found.push({ frame: end, frequencyHz: TONES_HZ.end, words: 'Selection end' });
  return found.sort((a, b) => a.frame - b.frame);
}

const known = new WeakMap<EditorState, { markers: Project['markers']; selection: Selection; all: Landmark[] }>();

/** By rising frame, if they are to be announced in this way. It is the same array until one of them changes. */
export function landmarksOf(editor: EditorState, way: 'words' | 'tone'): readonly Landmark[] | undefined {
  if (editor.settings.get(announce) !== way) return undefined;
  const [{ markers }, { selection }] = [editor.project, editor.place];
  let last = known.get(editor);
  if (!last || last.markers !== markers || last.selection !== selection) {
    last = { markers, selection, all: listed(markers, selection) };
    known.set(editor, last);
  }
  return last.all;
}
