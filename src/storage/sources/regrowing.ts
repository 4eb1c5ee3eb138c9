// A recording may grow under its work, as when it is followed. Until its audio is edited, the work grows with it.
import type { AudioFile } from '../../formats/index.ts';
import { itemsOf, projectOf, type Track } from '../../project/index.ts';
import { isLeaf } from '../../sequence/index.ts';
import type { Snapshot, Step } from '../log/entries.ts';

/** Whether a track is the start of a file, and nothing else. */
function isHeadOf({ clips }: Track, file: AudioFile): boolean {
  const [clip, another] = itemsOf(clips, 0, 2);
  if (!clip) return true;
  const { root } = clip.sequence;
  if (another || clip.position > 0 || clip.offset > 0) return false;
  return !root || (isLeaf(root) && root.source === file && root.startFrame === 0);
}

/** Tracks cannot be compared to tell: those of a journal are as long as the files were when each step was made. */
function onlyMarks({ changes, project }: Step, before: Step, files: readonly AudioFile[]): boolean {
  return (
    changes.length === 0 &&
    project.markers !== before.project.markers &&
    project.tracks.length === files.length &&
    project.tracks.every((track, index) => isHeadOf(track, files[index]))
  );
}

/** `snapshot` with all that `files` hold now in every step. Undefined if more than markers has been changed. */
export function regrown(snapshot: Snapshot, files: readonly AudioFile[]): Snapshot | undefined {
  const { steps: old, saved } = snapshot;
  if (old[0].label !== 'open' || old[0].project.tracks.length !== files.length) return undefined;
  // From the last step back, since the earlier ones may be unread.
  if (old.findLast((step, at) => at > 0 && !onlyMarks(step, old[at - 1], files))) return undefined;
  const whole = projectOf(files);
  const steps = old.map((step, at) => ({
    ...step,
    project: at === 0 ? whole : { ...step.project, tracks: whole.tracks },
  }));
  return { ...snapshot, steps, saved: saved && steps[old.indexOf(saved)] };
}
