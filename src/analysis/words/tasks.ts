// The work on words that is done on other threads.

import type { TRANSCRIPT_WRITERS } from '../../formats/transcripts/index.ts';
import type { Range, Speakers, Transcript } from '../../project/index.ts';
import type { Watcher } from '../../system/index.ts';
import { runTask } from '../../system/index.ts';
import type { Grounds } from './placing.ts';
export interface TranscriptRequest extends Grounds {
  readonly path: string;
  /** What to call the file in a message. */
  readonly name: string;
}

export interface LoadedTranscript {
  /** On the frames of the track. */
  readonly transcript: Transcript;
  /** How many words the file has, and how many of those start past the end of the range. */
  readonly count: number;
  readonly late: number;
  /** The frames of its first and last start, and of its end. */
  readonly firstStart: number;
  readonly lastStart: number;
  readonly end: number;
}

/** Reads a transcript file, and fits it to a track. */
export function loadTranscript(request: TranscriptRequest, watcher: Watcher): Promise<LoadedTranscript> {
  return runTask('load-transcript', request, watcher);
}

export interface WritingRequest {
  readonly speakers: Speakers;
  /** Times count from its start. */
  readonly range: Range;
  readonly format: keyof typeof TRANSCRIPT_WRITERS;
  /** An empty file, which stays open. */
  readonly fd: number;
  /** What to call it in a message. */
  readonly name: string;
}

/** Writes the words of a range and flushes them. Gives their number. */
export function writeTranscript(request: WritingRequest, watcher: Watcher): Promise<number> {
  return runTask('write-transcript', request, watcher);
}

export interface SpeechRequest extends Grounds {
  readonly path: string;
}

/** Writes a range of a track to a new file, for a recogniser. */
export function writeSpeech(request: SpeechRequest, watcher: Watcher): Promise<null> {
  return runTask('speech-file', request, watcher);
}
