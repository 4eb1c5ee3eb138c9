// Writes to the terminal, and knows when a slow connection is backed up.

import { closeSync } from 'node:fs';
import { codeOf, openTerminalOutput, writeToTerminal } from '../../system/index.ts';

/** Asks the terminal where its cursor is. The answer shows that everything before the question has arrived. */
const ASK_POSITION = '\x1b[6n';
const ASK_EVERY_BYTES = 1500;
/** No frame is sent while this much is on its way. At 256 kbit/s it is an eighth of a second. */
const MOST_BYTES_IN_FLIGHT = 4000;
/** An answer that has not come after this long is taken to be lost. */
const PATIENCE_MS = 4000;
const RETRY_MS = 10;

/**
 * The way to the terminal. Writing never blocks, and `backedUp` says when frames should be skipped.
 *
 * SSH takes in megabytes without a murmur, however thin the line is. So the terminal itself is asked now and then,
 * and what it has not answered for counts as still on its way. One that never answers is never waited for.
 */
export class Link {
  private readonly fd = openTerminalOutput();
  private unsent = Buffer.alloc(0);
  /** For each question that is open, the bytes between it and the one before. */
  private questions: number[] = [];
  private unasked = 0;
  private answers = false;
  private retry: NodeJS.Timeout | undefined;
  private patience: NodeJS.Timeout | undefined;

  /** `onClear` is called when it may have stopped being backed up. */
  constructor(private readonly onClear: () => void) {}

  get backedUp(): boolean {
    const inFlight = this.questions.reduce((total, bytes) => total + bytes, this.unasked);
    return this.unsent.length > 0 || (this.answers && inFlight > MOST_BYTES_IN_FLIGHT);
  }

  /** Whether an answer is due, which would end up in the shell if the editor left now. */
  get expectsAnswer(): boolean {
    return this.questions.length > 0;
  }

  /** Bytes are only borrowed. */
  write(output: string | Uint8Array): void {
    const bytes = typeof output === 'string' ? Buffer.from(output) : output;
    this.unasked += bytes.length;
    this.unsent = Buffer.concat([this.unsent, bytes]);
    if (this.answers && this.unasked >= ASK_EVERY_BYTES) this.ask();
    else this.flush();
  }

  ask(): void {
    this.unsent = Buffer.concat([this.unsent, Buffer.from(ASK_POSITION)]);
    this.questions.push(this.unasked);
    this.unasked = 0;
    this.flush();
    this.wait();
  }

  /** For when the open questions may never have reached the terminal. */
  askAfresh(): void {
    [this.questions, this.unasked] = [[], 0];
    this.ask();
  }

  answered(): void {
    this.answers = true;
    this.questions.shift();
    if (this.unasked >= ASK_EVERY_BYTES) this.ask();
    else this.wait();
    this.onClear();
  }

  /** Writes the last words, waiting a moment for room if need be, and lets go. */
  close(text: string): void {
    this.unsent = Buffer.concat([this.unsent, Buffer.from(text)]);
    for (let tries = 0; tries < 200 && !this.flush(); tries++)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    clearTimeout(this.retry);
    clearTimeout(this.patience);
    if (this.fd !== 1) closeSync(this.fd);
  }

  private wait(): void {
    clearTimeout(this.patience);
    if (this.questions.length === 0) return;
    this.patience = setTimeout(() => {
      [this.questions, this.answers] = [[], false];
      this.onClear();
    }, PATIENCE_MS);
  }

  /** Says whether everything has been written. */
  private flush(): boolean {
    clearTimeout(this.retry);
    try {
      while (this.unsent.length > 0) this.unsent = this.unsent.subarray(writeToTerminal(this.fd, this.unsent));
    } catch (error) {
      // Any other error means that the terminal is gone, which its input reports too.
      if (codeOf(error) !== 'EAGAIN') this.unsent = Buffer.alloc(0);
      else this.retry = setTimeout(() => this.flush() && this.onClear(), RETRY_MS);
    }
    return this.unsent.length === 0;
  }
}
