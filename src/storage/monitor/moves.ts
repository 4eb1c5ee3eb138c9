// Keeps up with an open project and its recordings when they are renamed or moved.

import { relative, sep } from 'node:path';
import { causeOf, HeldPath } from '../../system/index.ts';
import type { Journal } from '../journal/journal.ts';
import type { WorkState } from '../work-state.ts';

export class MoveFollower {
  private project: HeldPath | undefined;
  /** The recordings that the work is kept under, each with the signature of what this editor last wrote there. */
  private places: { readonly held: HeldPath; readonly written: string | undefined }[] = [];

  constructor(private readonly state: WorkState) {}

  /** Points blocks and sources to where they are now, and returns a line for each move. */
  follow(journal: Journal): string[] {
    const { state } = this;
    const before = journal.project?.path;
    const lines = this.followProject(journal);
    const after = journal.project?.path;
    const moves = state.usedSources.flatMap((source) => {
      const from = source.path;
      return source.follow() ? { source, from } : [];
    });
    const hasNewPlaces = this.followPlaces(journal);
    if (moves.length === 0 && !hasNewPlaces) return lines;

    const apart = moves.filter(
      ({ source, from }) => !before || !after || relative(before, from) !== relative(after, source.path),
    );
    // A project on disk names the old place of such a recording, so it has to be saved again.
    const isOutdated = after !== undefined && apart.length > 0;
    if (!journal.lock.refusal && (isOutdated || journal.id !== undefined)) {
      if (isOutdated) state.saved = undefined;
      try {
        journal.rewrite(state.snapshot, isOutdated);
      } catch (error) {
        lines.push(`${causeOf(error)}; after the next opening, relink PATH finds what has moved`);
      }
    }
    return [
      ...lines,
      ...apart.map(({ source }) => `${source.file.path} has moved to ${source.path}, and is read from there`),
    ];
  }

  close(): void {
    for (const held of [this.project, ...this.places.splice(0).map(({ held }) => held)]) held?.close();
    this.project = undefined;
  }

  /** Says whether any has moved. */
  private followPlaces(journal: Journal): boolean {
    const { state, places } = this;
    if (journal.project || journal.subject.sequence) return false;
    const old = journal.places;
    const now = old.map((path, at) => {
      const written = state.ownWrites.get(path);
      if (places[at]?.held.path !== path || places[at].written !== written) {
        places[at]?.held.close();
        places[at] = { held: new HeldPath(path), written };
      }
      places[at].held.follow();
      return places[at].held.path;
    });
    if (now.every((path, at) => path === old[at])) return false;
    state.movePlaces(old, now);
    journal.places = now;
    return true;
  }

  private followProject(journal: Journal): string[] {
    const { project } = journal;
    if (!project) return [];
    const hold = (path: string): HeldPath => {
      this.project?.close();
      this.project = new HeldPath(path);
      return this.project;
    };
    const held = this.project?.path === project.path ? this.project : hold(project.path);
    // If it has gone, a copy may take its place.
    const { path } = held.follow() ? held : hold(project.path);
    if (path === project.path) return [];
    const moved = (old: string): string =>
      old.startsWith(project.path + sep) ? path + old.slice(project.path.length) : old;
    for (const block of this.state.store.blocks) block.path = moved(block.path);
    for (const source of this.state.sources) source.copy &&= moved(source.copy);
    journal.project = { ...project, path };
    return [`The project has moved to ${path}, and save writes there`];
  }
}
