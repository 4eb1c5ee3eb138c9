import type { Coded } from './coded/coded.ts';
import type { HeaderMetadata } from './header-metadata.ts';
import type { HeaderReader } from './header-reader.ts';

/** A file whose header is being read. */
export interface HeaderInput {
  readonly reader: HeaderReader;
  /** Where its container starts, after any leading tags. */
  readonly startBytes: number;
  readonly findings: HeaderMetadata;
  /** Another program is writing it, so its sizes may be behind. */
  /** What an earlier reading of a file that has grown found. */
  readonly earlier?: Coded;
  readonly growing: boolean;
  /** Bytes after the declared audio that belong to no chunk are audio too. */
  readonly toEnd: boolean;
  /** Reads the leading tags. Their chapters become markers if the rate is given. */
  readLeadingTags(sampleRate?: number): void;
}

/** The magic of containers that may hold runs of MPEG or FLAC frames near their start: MP4, Matroska, AVI, CAF and others. */
const WRAPPERS = ['ftyp', 'moov', 'mdat', '\x1aE\xdf\xa3', 'RIFF', 'caff', 'FLV\x01', '\0\0\x01\xba', '.RMF'];

export function isWrapped({ reader, startBytes }: HeaderInput): boolean {
  return WRAPPERS.some((magic) => reader.text(startBytes, 8).includes(magic));
}
