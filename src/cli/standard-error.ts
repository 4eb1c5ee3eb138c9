import { closeSync, constants, openSync, writeSync } from 'node:fs';

let diverted: number | undefined;

/**
 * Points descriptor 2 at nothing, because decoders and Node print there, over the screen. Call it before any thread starts.
 * `writeError` still reaches the user: by standard output, if standard error is of a kind that cannot be opened anew.
 */
export function divertStandardError(): void {
  try {
    diverted = openSync('/dev/stderr', constants.O_WRONLY | constants.O_APPEND | constants.O_NOCTTY);
  } catch {
    diverted = 1;
  }
  closeSync(2);
  openSync('/dev/null', 'w');
}

export function writeError(text: string): void {
  try {
    if (diverted === undefined) process.stderr.write(text);
    else writeSync(diverted, text);
  } catch {
    // The terminal has gone, and there is nobody to tell.
  }
}
