import type { HeaderReader } from './header.ts';
import type { HeaderMetadata } from './header-metadata.ts';

/** A file whose header is being read. */
export interface HeaderInput {
  readonly reader: HeaderReader;
  /** Where its container starts, after any leading tags. */
  readonly startBytes: number;
  readonly findings: HeaderMetadata;
  /** Another program is writing it, so its sizes may be behind. */
  readonly growing: boolean;
  /** Bytes after the declared audio that belong to no chunk are audio too. */
  readonly toEnd: boolean;
  /** Reads the leading tags. Their chapters become markers if the rate is given. */
  readLeadingTags(sampleRate?: number): void;
}
