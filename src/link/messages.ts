// What the two ends of `trimbin ssh` tell each other, and what the far end and its editor do.
import type { SampleFormat } from '../formats/index.ts';

/** Raised when the ends would no longer understand each other. New messages and fields are ignored, so need no raise. */
export const PROTOCOL = 1;

/** The first words of a trimbin that is asked for its protocol, or to be the far end. */
export const ASK_PROTOCOL = '--link-protocol';
export const BE_FAR_END = '--link';

/** Starts each line that is for the near end. Whatever else comes before the messages is a login script's. */
export const LINE_MARK = '\x01trimbin ';

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

/** Enough to open an editor again as it was. */
export interface Bookmark {
  readonly paths: readonly string[];
  readonly place: unknown;
}

/** Something about the link for the user. Its badge stays until another notice on the same topic comes. */
export interface Notice {
  readonly type: 'notice';
  readonly topic: 'link' | 'speaker' | 'quality';
  readonly text: string;
  readonly badge?: string;
}

/** What the user wants of sound that is sent as samples. */
export interface SoundWishes {
  readonly sampleRate?: number;
  readonly channels?: number;
  readonly format?: SampleFormat;
  readonly cushionMs: number;
}

/** The first message of each connection. */
export interface Hello {
  readonly type: 'hello';
  /** The arguments of the program to start, unless it runs already. Without them none is started. */
  readonly args?: readonly string[];
  readonly variables: Record<string, string>;
  /** Which of the three standard streams are terminals. */
  readonly terminals: readonly boolean[];
  readonly size: Size;
  readonly sound: SoundWishes;
  readonly bookmark?: Bookmark;
}

export type ToFar =
  | Hello
  | Notice
  | { readonly type: 'size'; readonly size: Size }
  | { readonly type: 'echo' | 'input-end' | 'bye' }
  /** From another editor on the box, which wants these files if nobody is there to use them. */
  | { readonly type: 'give-way'; readonly paths: readonly string[] };

export type ToNear =
  | Notice
  /** It is answered by an echo, in order. */
  | { readonly type: 'ping' }
  | { readonly type: 'attached'; readonly resumed: boolean }
  | { readonly type: 'bookmark'; readonly bookmark: Bookmark }
  /** The rate of the next sound and how long to hold it back, so that the device can be made ready. */
  | { readonly type: 'sound-rate'; readonly sampleRate: number; readonly cushionMs: number }
  /** Without a status, there was no program to come back to. */
  | { readonly type: 'exit'; readonly status?: number };

export type ToEditor =
  | Notice
  | { readonly type: 'size'; readonly size: Size }
  /** Nothing has reached the user for `sinceMs`. */
  | { readonly type: 'away'; readonly sinceMs: number }
  /** The user sees the terminal again, and a moment later can hear as well. */
  | { readonly type: 'back' | 'audible' };

export type FromEditor =
  | { readonly type: 'raw'; readonly isRaw: boolean }
  | { readonly type: 'opened' }
  | { readonly type: 'state'; readonly bookmark: Bookmark; readonly busy: boolean };
