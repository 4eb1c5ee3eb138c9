import type { Change } from '../../project/index.ts';
import type { TrackMix } from '../../render/index.ts';
import type { SharedPool } from '../io/request-pool.ts';
import type { Layout } from '../output.ts';
import type { Station } from '../remote/broadcast.ts';
import type { Beep } from './beeper.ts';
import type { Course } from './course.ts';
import type { Playable } from './playable.ts';

interface HeardTrack extends TrackMix {
  /** The queues of its I/O server, and its number there. */
  readonly pool: SharedPool;
  readonly source: number;
  /** Only this channel is heard, as if the track were mono. */
  readonly soloChannel?: number;
}

/** One version of the project, as far as the audio thread needs it. The audio itself goes to the I/O servers. */
export interface Programme extends Layout {
  /** Rises with every start, seek and edit. Reports carry it, so that stale ones can be told. */
  readonly revision: number;
  readonly tracks: readonly HeardTrack[];
  readonly course: Course;
  readonly projectFrames: number;
  /** How many frames of the project go by for each that is heard. */
  readonly speed: number;
  readonly keepPitch: boolean;
  readonly beeps?: readonly Beep[];
}

export type ToAudio =
  | { readonly type: 'play'; readonly programme: Programme; readonly startFrame: number; readonly device: string }
  | { readonly type: 'edit'; readonly programme: Programme; readonly changes: readonly Change[] }
  | { readonly type: 'stop' }
  | { readonly type: 'prepare' }
  | { readonly type: 'station'; readonly station: Station; readonly device: string };

export interface Progress {
  readonly type: 'progress';
  readonly revision: number;
  /** No revision older than this is still being read. */
  readonly oldestRevision: number;
  /** The frame that is being heard. */
  readonly frame: number;
  /** When that was so, by `nowMs`. */
  readonly atMs: number;
  readonly buffering: boolean;
  readonly dropouts: number;
  /** Per channel, of what has been heard since the last report. */
  readonly peaks: readonly number[];
}

export type Report = Progress | { readonly type: 'ended' | 'unreadable'; readonly revision: number };

export type FromAudio =
  | Report
  | { readonly type: 'failed'; readonly revision: number; readonly cause: string }
  | { readonly type: 'listeners'; readonly count: number }
  | { readonly type: 'warning'; readonly cause: string };

/** A track's audio is sent once, however many sources read it. A message without its last field removes the entry. */
export type ToServer =
  | { readonly type: 'audio'; readonly id: number; readonly audio?: Playable }
  | { readonly type: 'source'; readonly id: number; readonly reads?: { audioId: number; course: Course } };
