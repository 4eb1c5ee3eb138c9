import fs from 'node:fs';
import { causeOf, codeOf, Failure, type Watcher } from '../system/index.ts';
import { type Archive, partsOf } from './archive/layout.ts';
import { identifyProject } from './archive/manifest.ts';
import { ArchiveWriter } from './archive/writer.ts';
import type { Contents } from './contents.ts';
import { ifPresent, namesIn } from './durable.ts';
import type { Custody } from './folder/custody.ts';
import { realPathOf, type WorkFolder } from './folder/work-folder.ts';
import type { Subject } from './log/entries.ts';
import { Unconfirmed } from './unconfirmed.ts';

export interface SaveRequest {
  /** The project's folder. */
  readonly name: string;
  /** Replace another project, or another editor's save of this one. */
  readonly force?: boolean;
  /** Copy every recording that is read from into the project. */
  readonly collect?: boolean;
  readonly watcher?: Watcher;
}

/** What a save needs of the work that it saves. */
export interface Saver {
  readonly contents: Contents;
  readonly custody: Custody;
  /** The work folder of the recordings that the editor was started on, if it was. */
  readonly origin?: WorkFolder;
  custodyOf(subject: Subject): Custody;
  /** The work goes on in `custody` from now on. */
  moveTo(custody: Custody): void;
}

/** Fails unless a project may be written at `path`. Says whether what is there is the save that the work knows. */
function checkTarget(path: string, known: Archive | undefined, { name, force }: SaveRequest): boolean {
  const stats = ifPresent(() => fs.statSync(path));
  if (!stats || (stats.isDirectory() && namesIn(path).length === 0)) return false;
  if (!fs.existsSync(partsOf(path).manifest))
    throw new Failure(`Cannot save ${name}: something that is not a project has that name`);
  const { save } = identifyProject(path, name);
  if (path === known?.path && save === known.save) return true;
  if (force) return false;
  const cause =
    path === known?.path ? `${name} has been changed from elsewhere since it was opened` : `${name} is another project`;
  throw new Unconfirmed(`${cause}; add --force to replace it`, `${cause}. Replace it?`);
}

async function write(saver: Saver, path: string, request: SaveRequest): Promise<void> {
  const { contents, custody, origin } = saver;
  const isKnown = checkTarget(path, custody.archive, request);
  const isSame = custody.journalled && custody.archive?.path === path;
  const target = isSame ? custody : saver.custodyOf({ paths: [path], isProject: true });
  let isMoving = false;
  try {
    target.tenure.takeIfPossible();
    if (!target.tenure.verify())
      throw new Failure(`Cannot save ${request.name}: ${target.tenure.refusal?.split(';')[0]}`);
    const base = isKnown ? custody.archive?.base : undefined;
    const writer = new ArchiveWriter({
      ...request,
      path,
      contents,
      work: custody.folder,
      base,
      journal: custody.journalId,
    });
    const archive = await writer.write();

    // The save has happened, so memory must follow it whatever fails from here on.
    const hadJournal = custody.journalId !== undefined;
    isMoving = custody.journalled && !isSame;
    custody.detach();
    (isMoving ? target : custody).archive = archive;
    contents.saved = contents.history.current;
    contents.written = undefined;
    target.tenure.remember();
    if (isMoving) {
      target.legacy = { fate: 'set aside' };
      saver.moveTo(target);
    }
    writer.finish(() => {
      try {
        origin?.forward({ project: path, save: archive.save });
      } catch {
        // A full state folder is a reason to save elsewhere, and must not fail the save.
      }
      if (hadJournal && custody.tenure.verify()) custody.folder.removeJournal();
      custody.tenure.remember();
    });
  } finally {
    if (!isSame && !isMoving) target.close(true);
  }
}

/** Saves a work as a project. If it fails, both the project and the work are as they were. */
export async function save(saver: Saver, request: SaveRequest): Promise<void> {
  const faulty = request.collect && saver.contents.usedSources.find(({ file }) => file.fault);
  if (faulty) throw new Failure(`Cannot collect: ${faulty.file.fault}`);
  try {
    await write(saver, realPathOf(request.name), request);
  } catch (error) {
    if (error instanceof Failure || !codeOf(error)) throw error;
    throw new Failure(`Cannot save ${request.name}: ${causeOf(error)}`, { cause: error });
  }
}
