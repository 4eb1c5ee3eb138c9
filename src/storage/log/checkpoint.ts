// A checkpoint holds the steps around the current one, so that opening need not replay a long log. It is a cache:
// whatever is wrong with it, the log is replayed in its place.
import fs from 'node:fs';
import { optional, writeWhole } from '../../system/index.ts';
import type { SourceFacts } from '../sources/facts.ts';
import { Dictionary } from './dictionary.ts';
import { type CheckpointHead, type Entry, FORMAT_VERSION, type Snapshot } from './entries.ts';
import { entriesOf, firstEntry, linesOf, wholeBytesOf } from './lines.ts';
import { LogDecoder, type Resolver } from './log-decoder.ts';
import { type Describe, LogEncoder } from './log-encoder.ts';
import { checked } from './shapes.ts';
import { isRead } from './unread-history.ts';

/** A shorter history is replayed in less time than the program takes to start. */
export const LEAST_CHECKPOINTED_STEPS = 500;
/** So many steps on each side of the current one can be gone to without reading the log. */
export const NEAR_STEPS = 100;
const LINE_DEFINITIONS = 256;

/** How far a checkpoint goes, by which it is judged when the next is due. */
export interface CheckpointExtent {
  readonly sizeBytes: number;
  readonly journalBytes: number;
  readonly steps: number;
  readonly index: number;
}

export interface Checkpoint {
  readonly extent: CheckpointExtent;
  readonly head: CheckpointHead;
  readonly log: Buffer;
}

/** What a checkpoint is made from. */
export interface CheckpointContent {
  readonly snapshot: Snapshot;
  /** That of the log which the checkpoint stands for. */
  readonly dictionary: Dictionary;
  readonly describe: Describe;
  /** The recordings, and the checksums of the blocks, that any step or clipboard uses. */
  readonly sources: readonly SourceFacts[];
  readonly blocks: Iterable<string>;
}

function extentOf({ journal, steps, index }: CheckpointHead, sizeBytes: number): CheckpointExtent {
  return { sizeBytes, journalBytes: journal?.sizeBytes ?? 0, steps, index };
}

/** What is parsed from a short line is garbage before the collector has to move it. */
function inShortLines({ define = [], ...rest }: Entry): Entry[] {
  const entries: Entry[] = [];
  for (let at = 0; at < define.length; at += LINE_DEFINITIONS)
    entries.push({ define: define.slice(at, at + LINE_DEFINITIONS) });
  return [...entries, rest];
}

/** The log that it covers must be on disk. */
export function writeCheckpoint(
  path: string,
  covered: Pick<CheckpointHead, 'segments' | 'journal' | 'editList'>,
  { snapshot, dictionary, describe, sources, blocks }: CheckpointContent,
  mode?: number,
): CheckpointExtent {
  const { steps, index, saved } = snapshot;
  const near = Array.from({ length: 2 * NEAR_STEPS + 1 }, (_, at) => index - NEAR_STEPS + at);
  const positions = [0, ...near.filter((at) => at > 0 && at < steps.length && isRead(steps[at]))];
  const encoder = new LogEncoder(new Dictionary(), describe);
  encoder.addChanges(undefined, { ...snapshot, steps: positions.map((at) => steps[at]), index: 0, saved: undefined });
  const entries = encoder.entries.flatMap(inShortLines);
  const checkpoint: CheckpointHead = {
    version: FORMAT_VERSION,
    ...covered,
    steps: steps.length,
    positions,
    index,
    saved: saved ? steps.indexOf(saved) : -1,
    definitions: dictionary.nextId,
    ids: Array.from(encoder.defined, (value) => dictionary.idOf(value) ?? -1),
    entries: entries.length,
    sources,
    blocks: [...blocks].join(),
  };
  const bytes = linesOf([{ checkpoint }, ...entries]);
  writeWhole(path, bytes, mode);
  return extentOf(checkpoint, bytes.length);
}

/** Undefined unless there is a whole one, which continues these segments. */
export function readCheckpoint(path: string, segments: readonly string[]): Checkpoint | undefined {
  return optional(() => {
    if (!fs.statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
    const all = fs.readFileSync(path);
    const head = wholeBytesOf(all) === all.length ? firstEntry(all)?.checkpoint : undefined;
    if (head?.version !== FORMAT_VERSION || checked('checkpoint', head).segments.join() !== segments.join())
      return undefined;
    return { head, log: all.subarray(all.indexOf('\n') + 1), extent: extentOf(head, all.length) };
  });
}

/** Its steps, in the order of `positions`, and its values by their numbers in the log. It throws as `LogDecoder` does. */
export function decodeCheckpoint(
  { head, log }: Checkpoint,
  resolver: Resolver,
): { snapshot: Snapshot; values: Map<number, object> } {
  const decoder = new LogDecoder(resolver);
  let entries = 0;
  for (const entry of entriesOf(log)) {
    decoder.apply(entry);
    entries++;
  }
  const { snapshot } = decoder;
  if (entries !== head.entries || snapshot.steps.length !== head.positions.length) throw new RangeError('cut short');
  const values = new Map<number, object>();
  decoder.values.forEach((value, at) => {
    if (head.ids[at] >= 0) values.set(head.ids[at], value);
  });
  return { snapshot, values };
}
