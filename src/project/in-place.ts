// Edits for when ripple is off: whatever they put in, what follows stays where it is.
import { clearRange, copyRange, type Edit, type EditTarget, type Excerpt, replaceRange } from './edits.ts';
import { endOfItem, type Project, type Range } from './project.ts';
import { itemsOf, timelineOf } from './timeline.ts';

/** The first frames of an excerpt. */
function headOf(project: Project, excerpt: Excerpt, frames: number): Excerpt {
  if (frames >= excerpt.frames) return excerpt;
  const all = { project: { ...project, tracks: excerpt.tracks }, tracks: [...excerpt.tracks.keys()] };
  const markers = excerpt.markers
    ?.filter(({ position }) => position < frames)
    .map((marker) => ({ ...marker, frames: Math.min(marker.frames, frames - marker.position) }));
  return { ...copyRange(all, { from: 0, to: frames }), markers };
}

/** How much of some frames has room in a range. An empty range is a place from which to write over all that follows. */
export function fittingFrames({ from, to }: Range, frames: number): number {
  return to > from ? Math.min(frames, to - from) : frames;
}

/** Puts as much of an excerpt as fits in a range, and leaves the rest of the range a gap. */
export function overwriteRange(target: EditTarget, range: Range, excerpt: Excerpt): Edit {
  const head = headOf(target.project, excerpt, fittingFrames(range, excerpt.frames));
  const end = range.from + head.frames;
  const { project } = range.to > end ? clearRange(target, { from: end, to: range.to }) : target;
  return replaceRange({ ...target, project }, { from: range.from, to: end }, head);
}

/**
 * Takes back what an edit moved when it made a range `frames` long: a gap makes up what the new audio lacks, and what
 * it has too much is cut off. The target has the project after that edit, and `before` is the one before it.
 */
export function keptInPlace(target: EditTarget, before: Project, { from, to }: Range, frames: number): Edit {
  const end = from + frames;
  const { project } =
    end > to
      ? replaceRange(target, { from: to, to: end })
      : replaceRange(target, { from: end, to: end }, { tracks: [], frames: to - end });
  const back = (position: number): number => (position >= end ? position - end + to : Math.min(position, to));
  const retimed = target.project.markers === before.markers ? undefined : itemsOf(target.project.markers);
  const markers = retimed?.map((marker) => {
    const position = back(marker.position);
    return { ...marker, position, frames: Math.max(Math.min(1, marker.frames), back(endOfItem(marker)) - position) };
  });
  const kept = { headFrames: before.headFrames, markers: markers ? timelineOf(markers) : before.markers };
  return { project: { ...project, ...kept }, changes: [] };
}
