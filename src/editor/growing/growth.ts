// Brings a project up to sources that have become longer.
import { type AudioFile, refreshAudioFile } from '../../formats/index.ts';
import type { Editor } from '../editor.ts';

/** Looks for new audio in some sources, and has it scanned if there is a screen. Returns those that had any. */
export function refreshSources(editor: Editor, files: readonly AudioFile[]): AudioFile[] {
  const grown = files.filter(refreshAudioFile);
  if (editor.frontEnd.kind !== 'script') for (const file of grown) editor.scanning.library.grow(file);
  return grown;
}

/** Makes the project as long as its sources are now. Says whether it could: only while no edit has touched the tracks. */
export function regrow(editor: Editor): boolean {
  if (!editor.work.recordings.regrow()) return false;
  if (editor.playback.cue) editor.playback.edit(editor.project, []);
  editor.move({});
  return true;
}
