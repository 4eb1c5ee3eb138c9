// The little that the link has to understand of what passes between a program and its terminal.
import { ENTER_FULL_SCREEN, LEAVE_FULL_SCREEN } from '../system/index.ts';

/** Whether a terminal shows the full screen once it has got `output`. */
export function showsFullScreen(before: boolean, output: Buffer): boolean {
  const [entered, left] = [ENTER_FULL_SCREEN, LEAVE_FULL_SCREEN].map((mark) => output.lastIndexOf(mark));
  return entered === left ? before : entered > left;
}

/** Whether `input` only says where the cursor is, and so was typed by nobody. */
export function isTerminalAnswer(input: Buffer): boolean {
  return /^(.\[\d+;\d+R)+$/.test(input.toString());
}
