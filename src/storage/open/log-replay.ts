// Replays the segments of a project's history and then a journal: all of them, or what follows a checkpoint.
import fs from 'node:fs';
import { join } from 'node:path';
import type { Pcm } from '../../formats/index.ts';
import { codeOf, openToRead } from '../../system/index.ts';
import { type Checkpoint, decodeCheckpoint } from '../log/checkpoint.ts';
import { Dictionary } from '../log/dictionary.ts';
import type { Snapshot } from '../log/entries.ts';
import { entriesOf } from '../log/lines.ts';
import { isBadLog, LogDecoder, type Resolver, sourcesIn } from '../log/log-decoder.ts';
import { isRead, type LogFile, UnreadHistory } from '../log/unread-history.ts';
import { projectPaths, type SavedHistory, SEGMENT_NAME } from '../saved/layout.ts';
import { readSegments } from '../saved/manifest.ts';
import type { SourceFacts } from '../sources/facts.ts';
import type { AudioFinder } from './audio-finder.ts';

export interface Replayed {
  readonly snapshot: Snapshot;
  readonly base?: SavedHistory;
  /** That of the journal. */
  readonly dictionary: Dictionary;
  /** The checksum of the edit list that was saved with the segments. */
  readonly editList?: string;
  readonly unread?: UnreadHistory;
}

const NOTHING = Buffer.alloc(0);

function lastWords(...logs: Iterable<SourceFacts>[]): Iterable<SourceFacts> {
  return new Map(logs.flatMap((log) => Array.from(log, (facts) => [facts.key, facts] as const))).values();
}

/** Undefined if they do not make a history. */
export async function replayAll(
  finder: AudioFinder,
  segments: readonly string[],
  journal: Buffer = NOTHING,
): Promise<Replayed | undefined> {
  const saved = finder.project ? readSegments(finder.project.path, segments) : NOTHING;
  if (!saved) return undefined;
  try {
    await finder.open(lastWords(sourcesIn(saved).values(), finder.listedSources, sourcesIn(journal).values()));
    const decoder = new LogDecoder(finder.resolver(false));
    for (const entry of entriesOf(saved)) decoder.apply(entry);
    const savedValues = decoder.values.slice();
    const dictionary = new Dictionary(undefined, savedValues);
    const base = segments.length > 0 ? { segments, dictionary, snapshot: decoder.snapshot } : undefined;
    for (const entry of entriesOf(journal)) decoder.apply(entry);
    const own = new Dictionary(dictionary, decoder.values.slice(savedValues.length));
    return { snapshot: decoder.snapshot, base, dictionary: own, editList: decoder.editList };
  } catch (error) {
    if (isBadLog(error)) return undefined;
    throw error;
  }
}

function holdLog({ project, work }: AudioFinder, { head: { segments, journal } }: Checkpoint, files: LogFile[]): void {
  for (const name of segments) {
    if (!project || !SEGMENT_NAME.test(name)) throw new RangeError('a bad segment');
    const fd = openToRead(join(projectPaths(project.path).history, name));
    files.push({ fd, sizeBytes: fs.fstatSync(fd).size });
  }
  if (journal) files.push({ fd: openToRead(work.journal), sizeBytes: journal.sizeBytes });
}

/** A recording that the checkpoint does not name is read only by steps that were dropped, and has not been opened. */
function forUnread(finder: AudioFinder): Resolver {
  return { ...finder.resolver(false), source: ({ key }) => finder.findings.get(key)?.source.file };
}

/** `rest` is the part of a journal that the checkpoint does not cover. Undefined if that needs more than it holds. */
export async function replayFrom(
  finder: AudioFinder,
  checkpoint: Checkpoint,
  rest: Buffer = NOTHING,
): Promise<Replayed | undefined> {
  const { head } = checkpoint;
  const { segments, definitions, index } = head;
  const files: LogFile[] = [];
  try {
    holdLog(finder, checkpoint, files);
    const journalled = head.journal ? head.sources : [];
    await finder.open(lastWords(head.sources, finder.listedSources, journalled, sourcesIn(rest).values()));
    const resolver = finder.resolver(true);
    const { snapshot: near, values } = decodeCheckpoint(checkpoint, resolver);
    const recordings = new Set(head.sources.map((facts) => resolver.source(facts) as Pcm));
    const blocks = new Set([...values.values()].filter((value): value is Pcm => 'checksum' in value));
    const log = { head, files, values, blocks, recordings, resolver: () => forUnread(finder) };
    const unread = new UnreadHistory(log, near.steps);
    const covered = { ...near, steps: unread.steps, index, saved: unread.steps[head.saved] };
    const decoder = new LogDecoder(resolver, values, { snapshot: covered, definitions });
    for (const entry of entriesOf(rest)) decoder.apply(entry);
    const { snapshot } = decoder;
    if (!isRead(snapshot.steps[snapshot.index])) throw new RangeError('the current step is far from the checkpoint');

    const dictionary = new Dictionary(undefined, values, definitions);
    const base: SavedHistory = head.journal
      ? {
          segments,
          get dictionary() {
            return unread.saved.dictionary;
          },
          get snapshot() {
            return unread.saved.snapshot;
          },
        }
      : { segments, dictionary, snapshot: covered, checkpoint: checkpoint.extent };
    return {
      snapshot,
      base: segments.length > 0 ? base : undefined,
      dictionary: new Dictionary(dictionary, decoder.values),
      editList: head.editList,
      unread,
    };
  } catch (error) {
    for (const { fd } of files) fs.closeSync(fd);
    if (isBadLog(error) || codeOf(error)) return undefined;
    throw error;
  }
}
