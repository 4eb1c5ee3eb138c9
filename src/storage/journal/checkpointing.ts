// The checkpoint of a journal: when one is due, and whether the one on disk belongs to it.
import { PRIVATE_FILE, sha1OfText } from '../../system/index.ts';
import type { WorkFolder } from '../folder/work-folder.ts';
import {
  type Checkpoint,
  type CheckpointContent,
  type CheckpointExtent,
  LEAST_CHECKPOINTED_STEPS,
  NEAR_STEPS,
  readCheckpoint,
  writeCheckpoint,
} from '../log/checkpoint.ts';
import type { JournalHead, Snapshot } from '../log/entries.ts';
import { journalBytes } from './reading.ts';

/**
 * So much of a journal may follow its checkpoint. A megabyte is some 700 cuts, and replays in 20 ms. Writing one would
 * hold up a key, so it waits for a pause unless there is none for very long.
 */
const MOST_LAG_BYTES = { editing: 2 ** 24, pausing: 2 ** 21, closing: 2 ** 18 };
const ENDING_BYTES = 2 ** 10;

export type Occasion = keyof typeof MOST_LAG_BYTES;

/** It tells a journal from one that was cut back and has grown again. */
function endingOf(folder: WorkFolder, sizeBytes: number): string {
  const offsetBytes = Math.max(0, sizeBytes - ENDING_BYTES);
  return sha1OfText(journalBytes(folder, offsetBytes, sizeBytes - offsetBytes).toString('base64'));
}

export function journalCheckpoint(folder: WorkFolder, { id, base }: JournalHead): Checkpoint | undefined {
  const checkpoint = readCheckpoint(folder.checkpoint, base);
  const covered = checkpoint?.head.journal;
  return covered?.id === id && covered.ending === endingOf(folder, covered.sizeBytes) ? checkpoint : undefined;
}

/** A checkpoint costs as much as the project is large, so while editing the journal must first have grown by as much. */
export function isCheckpointDue(
  last: CheckpointExtent | undefined,
  sizeBytes: number,
  { steps, index }: Pick<Snapshot, 'steps' | 'index'>,
  occasion: Occasion,
): boolean {
  if (steps.length < LEAST_CHECKPOINTED_STEPS) return false;
  const lagBytes = sizeBytes - (last?.journalBytes ?? 0);
  if (occasion !== 'closing') return lagBytes > Math.max(MOST_LAG_BYTES[occasion], 2 * (last?.sizeBytes ?? 0));
  return (
    !last || lagBytes > MOST_LAG_BYTES.closing || (index < last.steps && Math.abs(index - last.index) > NEAR_STEPS)
  );
}

/** All `sizeBytes` of the journal must have been flushed. */
export function writeJournalCheckpoint(
  folder: WorkFolder,
  { id, base }: Pick<JournalHead, 'id' | 'base'>,
  { sizeBytes, blockBytes }: { sizeBytes: number; blockBytes: number },
  content: CheckpointContent,
): CheckpointExtent {
  const journal = { id, sizeBytes, ending: endingOf(folder, sizeBytes), blockBytes };
  return writeCheckpoint(folder.checkpoint, { segments: base, journal }, content, PRIVATE_FILE);
}
