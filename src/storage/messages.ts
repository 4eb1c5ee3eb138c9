// What the user is told on coming and on leaving.

import type { SequenceOrder } from './log/entries.ts';
import type { WorkState } from './work-state.ts';

/** Spells a path for a shell, so that a line on how to come back can be pasted. */
function shellWord(path: string): string {
  const word = path.startsWith('-') ? `./${path}` : path;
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
