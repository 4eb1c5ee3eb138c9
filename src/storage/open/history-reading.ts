// Reads what is on disk for a subject: its project, its journal, or both. Nothing here writes.
import { join } from 'node:path';
import type { Project } from '../../project/index.ts';
import type { Block } from '../../sequence/index.ts';
import { causeOf, Failure } from '../../system/index.ts';
import { journalCheckpoint } from '../journal/checkpointing.ts';
import { type JournalText, readJournal } from '../journal/reading.ts';
import { type Checkpoint, type CheckpointExtent, readCheckpoint } from '../log/checkpoint.ts';
import type { JournalHead, Snapshot, Step } from '../log/entries.ts';
import { isBadLog } from '../log/log-decoder.ts';
import { isWhole } from '../monitor/damaged-blocks.ts';
import { projectFrom } from '../saved/edit-list.ts';
import { MANIFEST, projectPaths, type SavedProject } from '../saved/layout.ts';
import { editListChecksum } from '../saved/manifest.ts';
import type { Manifest } from '../saved/schema.ts';
import type { AudioFinder } from './audio-finder.ts';
import { type Replayed, replayAll, replayFrom } from './log-replay.ts';

/** A project whose project file has been read. `name` is for messages. */
export interface ListedProject extends SavedProject {
  readonly name: string;
  readonly manifest: Manifest;
}

export interface Loaded extends Pick<Replayed, 'snapshot' | 'base' | 'unread'> {
  readonly warning?: string;
}

/** A history with one step, which is what is on disk. */
export function startingFrom(project: Project): Snapshot {
  const step: Step = { label: 'open', project, changes: [], cursor: 0, hasPosition: true };
  return { steps: [step], index: 0, clipboards: new Map(), saved: step };
}

/** `snapshot` with a step after its current one, which is what is on disk. */
export function followedBy(snapshot: Snapshot, label: string, project: Project): Snapshot {
  const step: Step = { label, project, changes: [], cursor: 0, hasPosition: true };
  const index = snapshot.index + 1;
  return { ...snapshot, steps: [...snapshot.steps.slice(0, index), step], index, saved: step };
}

/** The checkpoint of the project, if it is that of these segments. */
function savedCheckpoint({ project }: AudioFinder, segments: readonly string[]): Checkpoint | undefined {
  const checkpoint = project && readCheckpoint(projectPaths(project.path).checkpoint, segments);
  return checkpoint?.head.journal ? undefined : checkpoint;
}

/** Unsaved work, on top of the saved history that it began from. Undefined if either is too damaged. */
export async function loadJournal(
  finder: AudioFinder,
  head: JournalHead,
  mayUseCheckpoint: boolean,
): Promise<(Replayed & { text: JournalText; checkpoint?: CheckpointExtent }) | undefined> {
  const { work } = finder;
  const blocks = finder.resolver(true);
  const textFrom = (offsetBytes: number): JournalText | undefined => {
    try {
      return readJournal(work, offsetBytes, (facts) => isWhole(blocks.block(facts) as Block));
    } catch (error) {
      if (isBadLog(error)) return undefined;
      throw error;
    }
  };
  const checkpoint = mayUseCheckpoint && (journalCheckpoint(work, head) ?? savedCheckpoint(finder, head.base));
  if (checkpoint) {
    const text = textFrom(checkpoint.extent.journalBytes);
    const replayed = text && (await replayFrom(finder, checkpoint, text.log));
    if (replayed) return { ...replayed, text, checkpoint: checkpoint.extent };
  }
  const text = textFrom(0);
  const replayed = text && (await replayAll(finder, head.base, text.log));
  return text && replayed && { ...replayed, text };
}

/** A saved project. Its history and its edit list each stand in for the other, so it takes damage to both to fail. */
export async function loadProject(finder: AudioFinder, listed: ListedProject): Promise<Loaded> {
  const { name, manifest } = listed;
  const checkpoint = savedCheckpoint(finder, manifest.history);
  const history = (checkpoint && (await replayFrom(finder, checkpoint))) ?? (await replayAll(finder, manifest.history));
  if (history && history.editList === editListChecksum(manifest.edit)) return history;

  const { checkedEditList } = await import('../saved/schema.ts');
  await finder.open(finder.listedSources);
  let project: Project;
  try {
    project = projectFrom(checkedEditList(manifest.edit), finder.resolver(false));
  } catch (error) {
    const complaint = `${join(name, MANIFEST)} is damaged: ${causeOf(error)}`;
    if (!history) throw new Failure(complaint);
    return {
      ...history,
      warning: `${complaint}; the project opens as trimbin last saved it, and save replaces the file`,
    };
  }
  if (history) return { ...history, snapshot: followedBy(history.snapshot, `edit of ${MANIFEST}`, project) };
  const warning = `${name}: its history is damaged, so it opens as it was last saved, with nothing to undo`;
  return { snapshot: startingFrom(project), warning: manifest.history.length > 0 ? warning : undefined };
}
