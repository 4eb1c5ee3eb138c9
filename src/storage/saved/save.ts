import fs from 'node:fs';
import { join } from 'node:path';
import {
  causeOf,
  codeOf,
  Failure,
  guardProject,
  ifPresent,
  NeedsConsent,
  namesIn,
  type Watcher,
} from '../../system/index.ts';
import type { WorkFolder } from '../folder/work-folder.ts';
import type { Journal } from '../journal/journal.ts';
import type { DamagedBlocks } from '../monitor/damaged-blocks.ts';
import type { WorkState } from '../work-state.ts';
import { gapsOf } from './gaps.ts';
import { projectPaths, type SavedHistory, type SavedProject } from './layout.ts';
import { identifyProject } from './manifest.ts';
import { ProjectWriter } from './project-writer.ts';

/** The save after this many writes the history anew, without the steps that have been dropped. */
const MOST_SEGMENTS = 100;

export interface SaveRequest {
  /** The project's folder. */
  readonly name: string;
  /** Replace another project, or another editor's save of this one. */
  readonly force?: boolean;
  /** Copy every recording that is read from into the project. */
  readonly collect?: boolean;
  /** Save even though some of the audio cannot be had. */
  readonly withGaps?: boolean;
  readonly watcher?: Watcher;
}

/** What is saved, and between which work folders. `from` and `to` are one where a project is saved in its own place. */
export interface SaveRoute {
  readonly state: WorkState;
  readonly damage: DamagedBlocks;
  readonly from: Journal;
  /** That of the project that is written. */
  readonly to: Journal;
  /** The work folder of the recordings that the editor was started on, if it was. */
  readonly origin?: WorkFolder;
  /** Brings the unread steps into memory. */
  readHistory(): Promise<unknown>;
}

/** Fails unless a project may be written at `path`. Says whether what is there is the save that the work knows. */
function checkTarget(path: string, known: SavedProject | undefined, { name, force }: SaveRequest): boolean {
  guardProject(name);
  const stats = ifPresent(() => fs.statSync(path));
  if (!stats || (stats.isDirectory() && namesIn(path).length === 0)) return false;
  if (!fs.existsSync(projectPaths(path).manifest))
    throw new Failure(`Cannot save ${name}: something that is not a project has that name`);
  const { save } = identifyProject(path, name);
  if (path === known?.path && save === known.save) return true;
  if (force) return false;
  const cause =
    path === known?.path ? `${name} has been changed from elsewhere since it was opened` : `${name} is another project`;
  throw new NeedsConsent(`${cause}; add --force to replace it`, `${cause}. Replace it?`);
}

/** The history that a save into the project which the work knows would add a segment to. */
function continuedHistory({ project }: Journal): SavedHistory | undefined {
  const { path = '', base } = project ?? {};
  const isThere = (name: string): boolean => fs.existsSync(join(projectPaths(path).history, name));
  return base && base.segments.length < MOST_SEGMENTS && base.segments.every(isThere) ? base : undefined;
}

/** Whether the steps that are unread can stay so, because the project has them and all their audio. */
function maySpareUnread({ state, from, to }: SaveRoute, { collect, force }: SaveRequest): boolean {
  return !state.unread?.isInJournal && !collect && !force && from === to && continuedHistory(from) !== undefined;
}

async function write({ state, from, to, origin }: SaveRoute, request: SaveRequest): Promise<void> {
  const [path] = to.subject.paths;
  const isKnown = checkTarget(path, from.project, request);
  to.lock.takeIfPossible();
  if (!to.lock.verify()) throw new Failure(`Cannot save ${request.name}: ${to.lock.refusal?.split(';')[0]}`);
  const base = isKnown ? continuedHistory(from) : undefined;
  // The project has changed on disk within the last moment.
  if (!base) state.unread?.read();
  const writer = new ProjectWriter({ ...request, path, state, work: from.folder, base, journal: from.id });
  const project = await writer.write();

  // The save has happened, so memory must follow it whatever fails from here on.
  const hadJournal = from.id !== undefined;
  from.detach();
  (from.isEnabled ? to : from).project = project;
  state.saved = state.history.current;
  state.written = undefined;
  to.lock.remember();
  if (from.isEnabled && to !== from) to.found = { fate: 'set aside' };
  writer.finish(() => {
    try {
      origin?.forward({ project: path, save: project.save });
    } catch {
      // A full state folder is a reason to save elsewhere, and must not fail the save.
    }
    if (hadJournal && from.lock.verify()) from.folder.removeJournal();
    from.lock.remember();
  });
}

/**
 * Saves a work as a project, and returns a line on any audio that it lacks. If it fails, both the project and the work
 * are as they were.
 */
export async function saveProject(route: SaveRoute, request: SaveRequest): Promise<string | undefined> {
  try {
    if (!maySpareUnread(route, request)) await route.readHistory();
    const { heard, inHistory } = await gapsOf(route.state, route.damage, route.to.subject.paths[0], request.watcher);
    const gap = heard ?? (request.collect ? inHistory : undefined);
    if (gap && !request.withGaps)
      throw new Failure(`Cannot ${request.collect ? 'collect' : 'save'}: ${gap}. Add --with-gaps to go on without it`);
    await write(route, request);
    return [heard ?? [], inHistory ?? []].flat().join('. ') || undefined;
  } catch (error) {
    if (error instanceof Failure || !codeOf(error)) throw error;
    throw new Failure(`Cannot save ${request.name}: ${causeOf(error)}`, { cause: error });
  }
}
