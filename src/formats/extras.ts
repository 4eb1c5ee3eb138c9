import type { FileMarker, Metadata } from './metadata.ts';
/** What goes into a file besides its audio. Positions and the time reference are already those of the new file. */
export interface Extras {
  readonly markers?: readonly FileMarker[];
  readonly metadata?: Metadata;
  /** What the recording said that is not true of the new file and so is gone, each in a few words. */
  readonly stale?: readonly string[];
}
