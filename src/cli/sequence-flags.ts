import type { OpenRequest } from '../storage/index.ts';
import type { Flag, FlagValues } from './subcommand.ts';

/** The flags that make many files one recording. */
export const SEQUENCE_FLAGS = {
  sequence: { help: "Take the files, or a folder's, end to end as one recording" },
  'by-clock': { help: 'With --sequence, put each file at its time of day, with gaps between' },
} as const satisfies Record<string, Flag>;

export function sequenceOrderOf(flags: FlagValues<typeof SEQUENCE_FLAGS>): OpenRequest['sequence'] {
  return flags['by-clock'] ? 'by clock' : flags.sequence ? 'end to end' : undefined;
}
