import type { Range } from '../../project/index.ts';
import { type Destination, render, type TrackAudio } from '../../render/index.ts';
import type { Sequence } from '../../sequence/index.ts';
import type { Watcher } from '../../system/index.ts';
import type { Editor } from '../editor.ts';

export function destinationOf({ work, project: { sampleRate, format } }: Editor): Destination {
  const checkRoom = (bytes: number): void => work.checkRoom('the new audio', bytes);
  return { store: work.store, folder: () => work.blockFolder(), checkRoom, sampleRate, format };
}

/**
 * Streams a range of a track's clips, with their fades but before its envelope, into new float blocks.
 * Call it within `editor.runJob`, and commit the result straight after: blocks that nothing retains are swept.
 */
export async function renderTrack(
  editor: Editor,
  { channels, clips }: TrackAudio,
  range: Range,
  watcher: Watcher,
): Promise<Sequence> {
  const stream = { lanes: [{ channels, clips }], range, sampleRate: editor.project.sampleRate };
  const [[sequence]] = await render(destinationOf(editor), [stream], watcher);
  return sequence;
}
