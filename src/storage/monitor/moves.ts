// Keeps up with an open project and its recordings when they are renamed or moved.

import fs from 'node:fs';
import { relative, sep } from 'node:path';
import { causeOf, optional, pathOfOpenFile } from '../../system/index.ts';
import type { Journal } from '../journal/journal.ts';
import type { WorkState } from '../work-state.ts';

export class MoveFollower {
  /** The project's folder, held open so that it can be found wherever it goes. */
  private held: { readonly path: string; readonly fd: number | undefined } | undefined;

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
    if (moves.length === 0 && before === after) return lines;

    const apart = moves.filter(
      ({ source, from }) => !before || !after || relative(before, from) !== relative(after, source.path),
    );
    // A project on disk names the old place of such a recording, so it has to be saved again.
    const isOutdated = after !== undefined && apart.length > 0;
    if (moves.length > 0 && !journal.lock.refusal && (isOutdated || journal.id !== undefined)) {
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
    if (this.held?.fd !== undefined) fs.closeSync(this.held.fd);
    this.held = undefined;
  }

  private followProject(journal: Journal): string[] {
    const { project } = journal;
    if (!project) return [];
    if (this.held?.path !== project.path) this.hold(project.path);
    const fd = this.held?.fd;
    const path = fd === undefined ? undefined : pathOfOpenFile(fd, project.path);
    if (path === project.path) return [];
    if (path === undefined) {
      // A copy may take its place.
      this.hold(project.path);
      return [];
    }
    const moved = (old: string): string =>
      old.startsWith(project.path + sep) ? path + old.slice(project.path.length) : old;
    for (const block of this.state.store.blocks) block.path = moved(block.path);
    for (const source of this.state.sources) source.copy &&= moved(source.copy);
    journal.project = { ...project, path };
    this.held = { path, fd };
    return [`The project has moved to ${path}, and save writes there`];
  }

  private hold(path: string): void {
    this.close();
    this.held = { path, fd: optional(() => fs.openSync(path, 'r')) };
  }
}
