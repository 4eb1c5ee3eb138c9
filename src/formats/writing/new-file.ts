import type { Extras } from '../extras.ts';
import type { Output } from '../outputs/outputs.ts';

/** A file about to be written. */
export interface NewFile extends Output, Extras {
  readonly frames: number;
  /** For messages. */
  readonly name: string;
  /** An empty file that is open for writing, or standard output. */
  readonly fd: number;
  readonly isStream: boolean;
}
