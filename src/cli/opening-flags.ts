import { RAW_FLAGS } from './raw-flags.ts';
import { SEQUENCE_FLAGS } from './sequence-flags.ts';
import type { Flag } from './subcommand.ts';

/** The flags of every subcommand that opens an editor. */
export const OPENING_FLAGS = {
  'read-only': { help: 'Change nothing, and write nothing but the peak cache' },
  fresh: { help: 'Set unsaved work aside and start from the files' },
  follow: { help: 'Keep up with a file that another program is still writing' },
  ...SEQUENCE_FLAGS,
  ...RAW_FLAGS,
  'cache-memory': { value: 'SIZE', help: "The most memory for one recording's peaks, such as 16MB or 0" },
  'cache-disk': { value: 'SIZE', help: 'The most disk for all peak files; at 0 none is read or written' },
} as const satisfies Record<string, Flag>;
