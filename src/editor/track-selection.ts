import type { Project, Track } from '../project/index.ts';
import type { Editor } from './editor.ts';
import type { Place } from './place.ts';

/** Where each of the tracks `before` is among those `after`, or -1: it is the very track, or else has its name. */
function whereNow(before: readonly Track[], after: readonly Track[]): number[] {
  const indices = before.map((track) => after.indexOf(track));
  if (before.length === after.length && indices.every((index, was) => index < 0 || index === was)) {
    return before.map((_, index) => index);
  }
  for (const [was, { name }] of before.entries()) {
    if (indices[was] < 0)
      indices[was] = after.findIndex((track, index) => track.name === name && !indices.includes(index));
  }
  return indices;
}

/**
 * Keeps the place on its tracks. The current track is always acted on, so whether it stays selected when the user
 * moves on is known only here. And the place names tracks by index, which deleting, reordering and undo change.
 */
export class TrackSelection {
  /** The current track, if it is selected only because it is current. */
  private passing: number | undefined;
  /** The current track, if it is the only one that stays selected. */
  private lone: number | undefined;
  /** How things were at the last notice, unless this is what changed them. */
  private seen: { tracks: readonly Track[]; place: Place; held: readonly number[] } | undefined;

  constructor(private readonly editor: Editor) {
    editor.subscribe(() => this.notice());
    this.notice();
  }

  /** The tracks that stay selected wherever the user goes. */
  get held(): number[] {
    const { track, otherTracks } = this.editor.place;
    const holds = otherTracks.length > 0 ? this.passing !== track : this.lone === track;
    return holds ? [track, ...otherTracks] : [...otherTracks];
  }

  /** The changes to the place that make `track` current, with `held` staying selected. Apply them at once. */
  choosing(track: number, held: readonly number[] = this.held): Partial<Place> {
    const { place } = this.editor;
    this.passing = held.includes(track) ? undefined : track;
    this.lone = held.length === 1 && held[0] === track ? track : undefined;
    const fresh = track !== place.track && {
      soloChannel: undefined,
      focus: undefined,
      view: { ...place.view, channel: 0 },
    };
    return { track, otherTracks: held.filter((other) => other !== track), ...fresh };
  }

  /**
   * Commits another row of tracks, and makes `current` current. Each is a new track, or the index of one that stays
   * and takes its selection and its folding along.
   */
  commit(
    label: string,
    row: readonly (number | Track)[],
    current: number,
    changes: Partial<Project> = {},
    after: Partial<Place> = {},
  ): void {
    const { editor } = this;
    editor.checkEditable();
    const { project, place } = editor;
    const tracks = row.map((item) => (typeof item === 'number' ? project.tracks[item] : item));
    const indices = project.tracks.map((_, index) => row.indexOf(index));
    const clips = place.clips
      .map((clip) => ({ ...clip, track: indices[clip.track] }))
      .filter(({ track }) => track >= 0);
    this.seen = undefined;
    editor.commit(
      label,
      { ...project, ...changes, tracks },
      { ...this.following(place, this.held, indices, current), clips, ...after },
    );
  }

  /** The changes to a place when each track has gone to its index in `indices`, or at -1, away. */
  private following(
    place: Place,
    held: readonly number[],
    indices: readonly number[],
    current: number,
  ): Partial<Place> {
    const follow = (tracks: readonly number[]): number[] =>
      tracks.map((was) => indices[was]).filter((index) => index >= 0);
    const same = indices[place.track] === current;
    return {
      ...this.choosing(current, follow(held)),
      soloChannel: same ? place.soloChannel : undefined,
      view: { ...this.editor.place.view, channel: same ? place.view.channel : 0, folded: follow(place.view.folded) },
    };
  }

  private notice(): void {
    const { editor, seen } = this;
    const { tracks } = editor.project;
    this.seen = { tracks, place: editor.place, held: this.held };
    if (!seen || seen.tracks === tracks) return;
    const indices = whereNow(seen.tracks, tracks);
    if (indices.every((index, was) => index === was)) return;
    const followed = indices[seen.place.track];
    editor.move(this.following(seen.place, seen.held, indices, followed >= 0 ? followed : editor.place.track));
  }
}

/** The row of tracks as it is, for `TrackSelection.commit`. */
export function rowOf({ project }: Editor): (number | Track)[] {
  return project.tracks.map((_, index) => index);
}
