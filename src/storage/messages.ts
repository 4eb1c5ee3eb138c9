// What the user is told on coming and on leaving.

import { onWindows, realPathOf } from '../system/index.ts';
import type { Journal } from './journal/journal.ts';
import type { SequenceOrder } from './log/entries.ts';
import type { WorkState } from './work-state.ts';

/** Spells a path for a shell, so that a line on how to come back can be pasted. */
function shellWord(path: string): string {
  const word = path.startsWith('-') ? `./${path}` : path;
  if (onWindows()) return /^[\p{L}\p{N}_./:\\-]+$/u.test(word) ? word : `"${word}"`;
  return /^[\p{L}\p{N}_./:%+,@-]+$/u.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function callFor(paths: readonly string[], sequence?: SequenceOrder): string {
  const flags = sequence ? ['--sequence', ...(sequence === 'by clock' ? ['--by-clock'] : [])] : [];
  return ['trimbin', ...flags, ...paths.map(shellWord)].join(' ');
}

/** `refusal` is why the editor cannot write, unless the user asked for that. */
export function greetingFor(
  title: string,
  { resumed, passedOver, forwarded }: Record<'resumed' | 'passedOver' | 'forwarded', boolean>,
  { history, saved }: WorkState,
  refusal: string | undefined,
): string | undefined {
  if (refusal) return `Opened ${title} read-only: ${refusal}`;
  if (passedOver) return `Opened ${title} afresh; its unsaved work is set aside, and trimbin work lists it`;
  if (!resumed && !forwarded) return undefined;
  const { index, redoable, current } = history;
  const what = current === saved ? title : `unsaved work on ${title}`;
  return `Resumed ${what}, ${index} ${index === 1 ? 'change' : 'changes'} to undo${redoable ? ` and ${redoable} to redo` : ''}`;
}

/** How a work stood when it was closed. */
interface Closing {
  /** What opens it again, and the paths in that. */
  readonly call: string;
  readonly names: readonly string[];
  readonly unsaved: boolean;
  /** Whether its folder stays. */
  readonly isKept: boolean;
  /** Whether it has edits or a history that no project holds. */
  readonly isOfWorth: boolean;
  /** Whether it began on recordings, and has become a project. */
  readonly isSaved: boolean;
  readonly keepsOldAudio: boolean;
  /** A line on audio that it needs and does not have. */
  readonly loss: string | undefined;
}

export function farewellFor({ folder, isEnabled, lock }: Journal, closing: Closing): string | undefined {
  const { call, names, unsaved, isKept, isOfWorth, isSaved, keepsOldAudio, loss } = closing;
  const saved = isSaved ? `All is saved; ${call} opens the project` : undefined;
  if (lock.wasRemoved && unsaved) return 'The unsaved work is lost, because its folder was removed';
  if (!isKept) return loss ?? saved;
  if (!isEnabled) return `What was recorded and not exported is kept in ${realPathOf(folder.takes)}`;
  if (loss) return `The edits are kept, but not all of their audio. ${loss}`;
  if (unsaved || folder.hasTakes) return `Unsaved work is kept; ${call} resumes it`;
  if (keepsOldAudio)
    return `The old audio is kept for undo; ${call} resumes, and ${callFor(['work', 'clean', ...names])} frees the space`;
  return isOfWorth ? `The history is kept; ${call} resumes it` : saved;
}
