/** The result of one of the checks of `trimbin doctor`. */
export interface Finding {
  /** Its key in JSON, and with a capital the start of its line. */
  readonly check: string;
  /** After a `warning` something else does not work. After a `failure` no work can be kept. */
  readonly state: 'ok' | 'warning' | 'failure';
  /** What was found, and how to get what is missing. */
  readonly words: string;
  readonly data?: Record<string, string | number | undefined>;
}
