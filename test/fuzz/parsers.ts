// Every parser that the project wrote. Each entry gives:
//
//     samples  some good inputs, as text, as bytes, or as a value that is read from JSON
//     read     reads one, and returns or throws a Failure. It checks that what was read can be used
//     spoil    how to spoil one, if not in the usual way for its kind
import { AUDIO } from './audio.ts';
import { CALLS } from './calls.ts';
import { PROGRAMS } from './programs.ts';
import { STORED } from './stored.ts';
import { STREAMS } from './streams.ts';
import { TEXTS } from './texts.ts';

export const PARSERS = { ...TEXTS, ...CALLS, ...AUDIO, ...PROGRAMS, ...STREAMS, ...STORED };
