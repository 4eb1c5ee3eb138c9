import type { AudioFile } from '../../formats/index.ts';
import { type Range, type TrackAudio, trackOf } from '../../project/index.ts';
import { type Destination, render } from '../../project/render/index.ts';
import type { Sequence } from '../../sequence/index.ts';
import type { Watcher } from '../../system/index.ts';
import type { Editor } from '../editor.ts';

export function destinationOf({ work, project: { sampleRate, format } }: Editor): Destination {
  return { store: work.store, folder: work.blockFolder(), sampleRate, format };
}

/**
 * Streams a range of a track's clips, with their fades but before its envelope, into new float blocks.
 * If the audio is at `fromRate`, it is resampled to the project's. Call it within `editor.runJob`, and commit the
 * result straight after: its blocks are swept unless something retains them.
 */
export async function renderTrack(
  editor: Editor,
  { channels, clips }: TrackAudio,
  range: Range,
  watcher: Watcher,
  fromRate: number = editor.project.sampleRate,
): Promise<Sequence> {
  const toRate = editor.project.sampleRate;
  const how =
    fromRate === toRate ? { memoryFrames: 0 } : { recipe: { effect: 'resample', settings: { toRate } } as const };
  const order = { lanes: [{ channels, clips }], range, sampleRate: fromRate, ...how };
  const [[sequence]] = await render(destinationOf(editor), [order], watcher);
  return sequence;
}

/** `renderTrack` for all of a recording, which may have any rate. The result does not refer to the file. */
export function renderFile(editor: Editor, file: AudioFile, watcher: Watcher): Promise<Sequence> {
  return renderTrack(editor, trackOf(file), { from: 0, to: file.frames }, watcher, file.sampleRate);
}
