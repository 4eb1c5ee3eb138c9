import type { Range } from '../../project/index.ts';
import type { TrackAudio } from '../../render/index.ts';
import { runTask, type Watcher } from '../../system/index.ts';
import type { Alignment } from './alignment.ts';

export interface Excerpt {
  readonly track: TrackAudio;
  readonly range: Range;
}

export interface AlignRequest {
  readonly reference: Excerpt;
  readonly other: Excerpt;
  readonly sampleRate: number;
}

/** Compares two tracks on another thread. Undefined if they have no sound in common. */
export function measureAlignment(request: AlignRequest, watcher: Watcher): Promise<Alignment | undefined> {
  return runTask('align', request, watcher);
}
