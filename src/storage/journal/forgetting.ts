// Takes steps out of a history, in memory and in its journal.
import fs from 'node:fs';
import { optional } from '../../system/index.ts';
import type { Step } from '../log/entries.ts';
import { isRead } from '../log/unread-history.ts';
import { isTake } from '../sources/spare-recordings.ts';
import type { WorkState } from '../work-state.ts';
import type { Journal } from './journal.ts';

/** Makes some of the steps, which include the current one, the whole history. */
function keepOnly(state: WorkState, journal: Journal, steps: readonly Step[]): void {
  const { saved, ...rest } = state.snapshot;
  // A project on disk still has the old history, so it differs from this even where the audio does not.
  const isOnDisk = saved && steps.includes(saved) && !journal.project;
  const snapshot = { ...rest, steps, index: steps.indexOf(state.history.current), saved: isOnDisk ? saved : undefined };
  if (journal.lock.refusal) journal.project &&= { ...journal.project, base: undefined };
  else journal.rewrite(snapshot, true);
  state.replace(snapshot);
}

/** Forgets all steps but the current one and the `keep` before it, and the old audio that only those used. */
export function prune(state: WorkState, journal: Journal, keep: number): void {
  const used = state.usedSources;
  const { states, index } = state.history;
  keepOnly(state, journal, states.slice(Math.max(0, index - keep), index + 1));
  for (const { key, path, file } of used) if (!state.store.reads(file) && !isTake(path)) state.released.add(key);
}

/** Forgets the steps whose log has turned out to be damaged, and returns how many they were. */
export function forgetUnread(state: WorkState, journal: Journal): number {
  const { states } = state.history;
  const [steps, path] = [states.filter(isRead), journal.folder.journal];
  const count = states.length - steps.length;
  if (!journal.lock.refusal) optional(() => fs.copyFileSync(path, `${path}.damaged`));
  keepOnly(state, journal, steps);
  return count;
}
