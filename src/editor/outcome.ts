// What a command or a service has to tell the user.

/**
 * The figures behind some words, which `edit --json` prints. A place is `start` and `end` in frames, channels and
 * tracks count from 1, and any other name ends in its unit: `peakDb`, `frequencyHz`. What is not finite prints as null.
 */
export type Data = Readonly<Record<string, unknown>>;

export interface Row {
  readonly text: string;
  /** It becomes one of the outcome's `data.rows`. */
  readonly data?: Data;
  /** The statement that choosing the row runs. */
  readonly run?: string;
  readonly heading?: boolean;
  /** What a screen reader says on reaching the row, if the text is too long for that. Right says the text. */
  readonly spoken?: string;
}

/** Rows to step through, filter and choose from. A script prints them. */
export interface List {
  readonly rows: readonly Row[];
  readonly current?: number;
  /** What a screen reader says on opening it, if the outcome's words are too long for that. Left says those. */
  readonly spoken?: string;
  /** Present on a first page: the list that `?` and a search lead to. */
  readonly whole?: List & { readonly title: string };
}

/** What a command did. */
export interface Outcome {
  /** One short line with no full stop, the important word first. */
  readonly words: string;
  readonly warning?: string;
  /** It is of no use later, so a screen reader says it at once and in full, even over sound. */
  readonly live?: boolean;
  /** Set by a test that did not pass. A script stops, once it has printed this. */
  readonly failed?: boolean;
  readonly data?: Data;
  readonly list?: List;
  /** Levels in decibels over frequency, for a front end that can draw. The words must do without it. */
  readonly plot?: Plot;
  /** Settles when something that goes on, such as playback, has ended. A script waits for it. */
  readonly finished?: Promise<unknown>;
  /** Something that only a front end can do. */
  readonly ask?: FrontEndRequest;
}

export interface Plot {
  readonly fromHz: number;
  readonly toHz: number;
  /** Set for levels that are no filter's: they are drawn from the highest down this far. */
  readonly spanDb?: number;
  decibelsAt(frequencyHz: number): number;
}

export type FrontEndRequest =
  | { readonly type: 'quit' | 'describe-key' | 'repeat' | 'lesson' | 'redraw' }
  | { readonly type: 'prompt'; readonly text: string }
  | { readonly type: 'open'; readonly path: string };
