// Reads what is on disk for a subject: its project, its journal, or both. Nothing here writes.
import { join } from 'node:path';
import type { Project } from '../../project/index.ts';
import { causeOf, Failure } from '../../system/index.ts';
import type { JournalText } from '../journal/reading.ts';
import { Dictionary } from '../log/dictionary.ts';
import type { Snapshot, Step } from '../log/entries.ts';
import { entriesOf } from '../log/lines.ts';
import { LogDecoder, sourcesIn } from '../log/log-decoder.ts';
import { projectFrom } from '../saved/edit-list.ts';
import { MANIFEST, type SavedHistory, type SavedProject } from '../saved/layout.ts';
import { editListChecksum, readSegments } from '../saved/manifest.ts';
import type { Manifest } from '../saved/schema.ts';
import type { AudioFinder } from './audio-finder.ts';

/** A project whose project file has been read. `name` is for messages. */
export interface ListedProject extends SavedProject {
  readonly name: string;
  readonly manifest: Manifest;
}

export interface Loaded {
  readonly snapshot: Snapshot;
  readonly base?: SavedHistory;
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

/** Replays segments of a project's history, and then a journal. Undefined if they do not make a history. */
async function replayed(
  finder: AudioFinder,
  listed: ListedProject | undefined,
  segments: readonly string[],
  journal: Buffer = Buffer.alloc(0),
): Promise<(Loaded & { dictionary: Dictionary; editList?: string }) | undefined> {
  const saved = listed ? readSegments(listed.path, segments) : Buffer.alloc(0);
  if (!saved) return undefined;
  try {
    const table = listed?.manifest.sources.map(({ relativePath: _, ...facts }) => [facts.key, facts] as const) ?? [];
    await finder.open(new Map([...sourcesIn(saved), ...table, ...sourcesIn(journal)]).values());
    const decoder = new LogDecoder(finder);
    for (const entry of entriesOf(saved)) decoder.apply(entry);
    const savedValues = decoder.values.slice();
    const dictionary = new Dictionary(undefined, savedValues);
    const base = segments.length > 0 ? { segments, dictionary, snapshot: decoder.snapshot } : undefined;
    for (const entry of entriesOf(journal)) decoder.apply(entry);
    const own = new Dictionary(dictionary, decoder.values.slice(savedValues.length));
    return { snapshot: decoder.snapshot, base, dictionary: own, editList: decoder.editList };
  } catch (error) {
    if ([RangeError, TypeError, SyntaxError].some((Kind) => error instanceof Kind)) return undefined;
    throw error;
  }
}

/** Unsaved work, on top of the saved history that it began from. Undefined if either is too damaged. */
export function loadJournal(
  finder: AudioFinder,
  listed: ListedProject | undefined,
  { head, log }: JournalText,
): Promise<(Loaded & { dictionary: Dictionary }) | undefined> {
  return replayed(finder, listed, head.base, log);
}

/** A saved project. Its history and its edit list each stand in for the other, so it takes damage to both to fail. */
export async function loadProject(finder: AudioFinder, listed: ListedProject): Promise<Loaded> {
  const { name, manifest } = listed;
  const history = await replayed(finder, listed, manifest.history);
  if (history && history.editList === editListChecksum(manifest.edit)) return history;

  const { checkedEditList } = await import('../saved/schema.ts');
  await finder.open(manifest.sources.map(({ relativePath: _, ...facts }) => facts));
  let project: Project;
  try {
    project = projectFrom(checkedEditList(manifest.edit), finder);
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
