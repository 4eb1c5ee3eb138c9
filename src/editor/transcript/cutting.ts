// Cuts by words: where their edges go, and how they are joined.

import type { CutEdge } from '../../analysis/index.ts';
import { quietPoint } from '../../analysis/index.ts';
import type { Range, Speakers } from '../../project/index.ts';
import { middleOf, SPARED_SHARE, spanOf, trackFrames, wordAt, wordsBefore, wordsFrom } from '../../project/index.ts';
import type { Editor } from '../editor.ts';
import { rangeOf } from '../place.ts';
import type { Setting } from '../settings.ts';
import { spliceFade } from '../target.ts';
import { duration } from '../values/times.ts';
export const wordFade: Setting<number> = {
  name: 'word-fade',
  help: 'The length of the crossfade at a cut by words, unless splice-fade is longer',
  type: duration,
  fallback: '20ms',
};

/** Whether edits go by words: in words mode, and for a selection that was made by words. */
export function editsByWords({ place }: Editor): boolean {
  return place.mode === 'words' || (place.byWords && rangeOf(place.selection) !== undefined);
}

/** The length of the crossfade at each join that an edit makes. */
export function joinFrames(editor: Editor, byWords = editsByWords(editor)): number {
  return Math.max(editor.settings.get(spliceFade), byWords ? editor.settings.get(wordFade) : 0);
}

/** What a cut or a copy takes: the selection, or in words mode without one the word at the cursor. */
export function rangeToCut(editor: Editor): Range {
  if (!editsByWords(editor)) return editor.needRange();
  const { selection, mode, cursor } = editor.place;
  const word = mode === 'words' && (selection.start ?? selection.end) === undefined && wordAt(editor, cursor);
  return cleanRange(editor, word ? spanOf([word]) : editor.needRange());
}

/** What a paste takes the place of: the selection, or nothing at the cursor. */
export function rangeToPaste(editor: Editor): Range {
  if (editor.range) return rangeToCut(editor);
  const { cursor, mode } = editor.place;
  const at = mode === 'words' ? cleanPoint(editor, Math.min(cursor, wordAt(editor, cursor)?.from ?? cursor)) : cursor;
  return { from: at, to: at };
}

/** A range of words, with each edge that lies on a word's at the quietest point near it. */
export function cleanRange(speakers: Speakers, range: Range): Range {
  const { project, tracks } = speakers;
  const audio = tracks.map((index) => project.tracks[index]);
  const end = Math.max(...audio.map(trackFrames));
  const first = wordsFrom(speakers, range.from).next().value;
  const inside = wordsBefore(speakers, range.to);
  const last = inside.next().value;
  if (!first || !last || last.from < range.from) return range;
  const point = (edge: CutEdge): number => Math.max(0, Math.min(end, quietPoint(audio, edge, project.sampleRate)));
  let { from, to } = range;
  if (from > 0 && (from === first.from || from === wordsBefore(speakers, from).next().value?.to)) {
    const kept = wordsBefore(speakers, from).next().value;
    from = point({ frame: from, way: 1, goneFrames: middleOf(first) - from, kept, limit: 0 });
  }
  const kept = wordsFrom(speakers, to).next().value;
  if (to < end && (to === last.to || to === kept?.from)) {
    // So much must go of a lone word that it does not count as one that lost a click.
    const least = Math.max(middleOf(last), from + SPARED_SHARE * (last.to - last.from));
    to = point({ frame: to, way: -1, goneFrames: Math.max(0, to - least), kept, limit: end });
  }
  return from < to ? { from, to } : range;
}

/** The quietest point between two words, for a frame that lies on the edge of one. */
function cleanPoint(speakers: Speakers, frame: number): number {
  const { project, tracks } = speakers;
  const [kept, next] = [wordsBefore(speakers, frame).next().value, wordsFrom(speakers, frame).next().value];
  if (frame === 0 || (frame !== next?.from && frame !== kept?.to)) return frame;
  const audio = tracks.map((index) => project.tracks[index]);
  const end = Math.max(...audio.map(trackFrames));
  // Both words stay, so the point hardly enters the time of the next.
  const goneFrames = next ? next.from - frame + (next.to - next.from) / 8 : (end - frame) / 2;
  return Math.min(end, quietPoint(audio, { frame, way: 1, goneFrames, kept, limit: 0 }, project.sampleRate));
}
