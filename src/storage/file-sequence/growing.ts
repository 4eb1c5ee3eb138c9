// A folder gains files under its work. Until its audio is edited, the work grows with it.
import { join } from 'node:path';
import type { Project } from '../../project/index.ts';
import type { Step } from '../log/entries.ts';
import type { WorkState } from '../work-state.ts';
import type { FileSequence } from './file-sequence.ts';
import { shownPath } from './members.ts';

/** The files are looked at in slices of this many, which take a few milliseconds each. */
const CHECKED_AT_ONCE = 500;
const CHECK_AFTER_MS = 300;

function onlyMarks({ changes, project }: Step, before: Project): boolean {
  return changes.length === 0 && project.markers !== before.markers;
}

/** Puts all that the sequence holds now in every step. It cannot, and says so, if more than markers has been changed. */
export function regrowSequence(state: WorkState, sequence: FileSequence): boolean {
  const { steps: old, saved, ...rest } = state.snapshot;
  const isPlain = (step: Step, at: number): boolean =>
    (at === 0 ? step.label === 'open' : onlyMarks(step, old[at - 1].project)) && sequence.startsAs(step.project);
  // From the last step back, since the earlier ones may be unread.
  if (old.findLast((step, at) => !isPlain(step, at))) return false;
  const steps = old.map((step) => ({ ...step, project: { ...step.project, tracks: sequence.project.tracks } }));
  state.replace({ ...rest, steps, saved: saved && steps[old.indexOf(saved)] }, [
    ...new Set([...sequence.sources, ...state.sources]),
  ]);
  return true;
}

/** A line on the files of a sequence that resumed work has never read from. */
export function unseenFilesWords({ sources }: WorkState, { members, catalogue }: FileSequence): string | undefined {
  const known = new Set(sources.flatMap(({ path, file }) => file.parts?.map(({ name }) => join(path, name)) ?? path));
  const unseen = members.filter(
    ({ name, source }) => !known.has(source.file.parts ? join(source.path, name) : source.path),
  );
  if (unseen.length === 0) return undefined;
  const more = unseen.length > 1 ? ` and ${unseen.length - 1} more` : '';
  return `New since the edits were made: ${shownPath(catalogue.root, unseen[0].name)}${more}. The command append adds files`;
}

/** Makes sure, a little at a time, of what was taken from the cache on trust. */
export function checkSoon(sequence: FileSequence, warn: (line: string) => void, from = 0): void {
  const { catalogue, unchecked } = sequence;
  if (from >= unchecked.length) return;
  const check = (): void => {
    const changed = catalogue.changedAmong(unchecked.slice(from, from + CHECKED_AT_ONCE));
    if (changed)
      warn(
        `${shownPath(catalogue.root, changed.name)} has changed since its folder was last read. Open the folder again`,
      );
    else checkSoon(sequence, warn, from + CHECKED_AT_ONCE);
  };
  setTimeout(check, from === 0 ? CHECK_AFTER_MS : 1).unref();
}
