import type { AudioFile } from '../../formats/index.ts';
import { type Range, trackOf } from '../../project/index.ts';
import { type Destination, render, type TrackAudio } from '../../render/index.ts';
import type { Sequence } from '../../sequence/index.ts';
import type { Watcher } from '../../system/index.ts';
import type { Editor } from '../editor.ts';

export function destinationOf({ work, project: { sampleRate, format } }: Editor): Destination {
  return { store: work.store, folder: work.blockFolder(), sampleRate, format };
}

/** Stores a range of audio whose rate is `fromRate`, at the destination's rate. */
export async function renderInto(
  destination: Destination,
  { channels, clips }: TrackAudio,
  range: Range,
  watcher: Watcher,
  fromRate: number = destination.sampleRate,
): Promise<Sequence> {
  const toRate = destination.sampleRate;
  const order = { lanes: [{ channels, clips }], range, sampleRate: fromRate };
  const recipe = { effect: 'resample', settings: { toRate } } as const;
  const [[sequence]] = await render(
    destination,
    [fromRate === toRate ? { ...order, memoryFrames: 0 } : { ...order, recipe }],
    watcher,
  );
  return sequence;
}

/**
 * Streams a range of a track's clips, with their fades but before its envelope, into new float blocks.
 * Call it within `editor.runJob`, and commit the result straight after: blocks that nothing retains are swept.
 */
export function renderTrack(editor: Editor, track: TrackAudio, range: Range, watcher: Watcher): Promise<Sequence> {
  return renderInto(destinationOf(editor), track, range, watcher);
}

/** `renderTrack` for all of a recording, resampled if its rate is not the project's. The file is then not needed. */
export function renderFile(editor: Editor, file: AudioFile, watcher: Watcher): Promise<Sequence> {
  return renderInto(destinationOf(editor), trackOf(file), { from: 0, to: file.frames }, watcher, file.sampleRate);
}
