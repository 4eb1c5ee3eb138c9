import type { Change, TrackAudio, TrackMix } from '../project/index.ts';

/** One version of the project, as far as the audio thread needs it. The audio itself goes to the I/O server. */
export interface Programme {
  /** Rises with every start, seek and edit. Reports carry it, so that stale ones can be told. */
  readonly revision: number;
  readonly sampleRate: number;
  readonly channels: number;
  readonly channelMask: number;
  readonly tracks: readonly (TrackMix & { readonly source: number })[];
  readonly endFrame: number;
}

export type ToAudio =
  | { readonly type: 'play'; readonly programme: Programme; readonly startFrame: number }
  | { readonly type: 'edit'; readonly programme: Programme; readonly changes: readonly Change[] }
  | { readonly type: 'stop' };

export interface Progress {
  readonly type: 'progress';
  readonly revision: number;
  /** No revision older than this is still being read. */
  readonly oldestRevision: number;
  /** The frame that is being heard. */
  readonly frame: number;
  readonly buffering: boolean;
  readonly dropouts: number;
}

export type FromAudio =
  | Progress
  | { readonly type: 'ended'; readonly revision: number }
  | { readonly type: 'unreadable'; readonly revision: number }
  | { readonly type: 'failed'; readonly cause: string };

/** Adds a source to the server's catalog or, without `audio`, removes it. */
export interface ToServer {
  readonly source: number;
  readonly audio?: TrackAudio;
}

export interface FromServer {
  readonly source: number;
  readonly cause: string;
}
