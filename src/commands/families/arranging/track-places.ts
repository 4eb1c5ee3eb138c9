import type { Project, Track } from '../../../project/index.ts';
import type { Editor } from '../../editor.ts';
import type { Place } from '../../place.ts';

/**
 * What the place does not hold about its tracks. The current track is always acted on, so whether it stays selected
 * when the user moves on is kept here; and undo restores the tracks but not the place, which must follow them.
 */
export class TrackPlaces {
  /** The track that is selected only because it is current, if that is known. */
  private passing: number | undefined;
  private lone: number | undefined;

  constructor(private readonly editor: Editor) {}

  /** The tracks that stay selected wherever the user goes. */
  get held(): number[] {
    const { track, otherTracks } = this.editor.place;
    const holds = otherTracks.length > 0 ? this.passing !== track : this.lone === track;
    return holds ? [track, ...otherTracks] : [...otherTracks];
  }

  /** The changes to the place that make `track` current, with `held` staying selected. Apply them at once. */
  choosing(track: number, held: readonly number[] = this.held): Partial<Place> {
    const { place } = this.editor;
    [this.passing, this.lone] = held.includes(track) ? [undefined, track] : [track, undefined];
    const fresh = track !== place.track && { soloChannel: undefined, view: { ...place.view, channel: 0 } };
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
    const follow = (indices: readonly number[]): number[] =>
      indices.map((index) => row.indexOf(index)).filter((index) => index >= 0);
    const tracks = row.map((item) => (typeof item === 'number' ? project.tracks[item] : item));
    const same = row[current] === place.track;
    editor.commit(
      label,
      { ...project, ...changes, tracks },
      {
        ...this.choosing(current, follow(this.held)),
        clips: place.clips
          .map((clip) => ({ ...clip, track: row.indexOf(clip.track) }))
          .filter(({ track }) => track >= 0),
        soloChannel: same ? place.soloChannel : undefined,
        view: { ...place.view, channel: same ? place.view.channel : 0, folded: follow(place.view.folded) },
        ...after,
      },
    );
  }
}

/** The row of tracks as it is, for `TrackPlaces.commit`. */
export function rowOf({ project }: Editor): (number | Track)[] {
  return project.tracks.map((_, index) => index);
}
