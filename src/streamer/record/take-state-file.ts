// The file beside a take in which its recorder keeps the take's state.

import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { type FileMarker, MAX_FRAMES } from '../../formats/index.ts';
import {
  absentOr,
  discard,
  isCount,
  isNumber,
  isText,
  listOf,
  parseShaped,
  replaceFile,
  socketFolders,
  stateFolder,
} from '../../system/index.ts';
import { STREAM_SHAPE, type StreamShape } from '../remote/wav-stream.ts';

/** What to record, and where. */
export interface TakePlan {
  readonly path: string;
  readonly replace: boolean;
  readonly shape: StreamShape;
  /** A device, empty for the default one, or `-` for standard input. */
  readonly input: string;
  /** Where the recorder can be reached while it runs. */
  readonly socket: string;
  /** The take ends by itself at this length. */
  readonly mostFrames?: number;
  /** Where in a project it belongs: frame `skipFrames` of the file goes to `position`. */
  readonly placing?: Placing;
}

export interface Placing {
  /** One past the last is a new track. */
  readonly track: number;
  readonly position: number;
  readonly skipFrames: number;
}

export interface TakeState {
  readonly plan: TakePlan;
  readonly frames: number;
  /** When frame 0 came in, by `nowMs`. */
  readonly zeroAtMs: number;
  /** Per channel, since the last state. */
  readonly peaks: readonly number[];
  /** The user's, and one at each loss, in the file's frames. */
  readonly markers: readonly FileMarker[];
  readonly losses: number;
  readonly lostFrames: number;
  readonly diskSeconds?: number;
  readonly warning?: string;
  readonly ended?: boolean;
  /** Then its markers never reached the file. */
  readonly killed?: boolean;
  /** Why it ended, as a whole line, if nobody asked it to. */
  readonly cause?: string;
}

const isFrame = (value: unknown): boolean => isCount(value) && (value as number) <= MAX_FRAMES;
const STATE = {
  plan: {
    ...{ path: isText, socket: isText, shape: STREAM_SHAPE, mostFrames: absentOr(isCount) },
    placing: absentOr({ track: isCount, position: isFrame, skipFrames: isCount }),
  },
  ...{ frames: isCount, losses: isCount, lostFrames: isCount, diskSeconds: absentOr(isNumber) },
  // A peak that is not a number is written as null.
  peaks: listOf((peak) => peak === null || isNumber(peak)),
  markers: listOf({ position: isCount, frames: isCount, name: isText }),
  ...{ warning: absentOr(isText), cause: absentOr(isText) },
};

export type TakeOrder =
  | { readonly type: 'stop' }
  | { readonly type: 'marker'; readonly position: number; readonly name: string }
  | { readonly type: 'place'; readonly placing: Placing; readonly mostFrames?: number };

// A take's note is a file that holds its state as of its last marker, loss or order. By it a take is found again,
// whether it is still running, has ended, or was killed.

export const NOTE_SUFFIX = '.take';

/** Where `trimbin record` finds takes. A note of its own stays until somebody has been told how that take ended. */
export function notesFolder(): string {
  return join(stateFolder(), 'recordings');
}

/** The paths that a take's note may have in the list. Beside its socket is for when the state folder cannot be written. */
function listedNotePaths({ socket }: TakePlan): string[] {
  return [join(notesFolder(), basename(socket) + NOTE_SUFFIX), socket + NOTE_SUFFIX];
}

export function listedNotes(): string[] {
  return [notesFolder(), ...socketFolders()].flatMap(notesIn);
}

/** Puts a take's note in the list, or brings it up to date. Returns its path. */
export async function listTake(state: TakeState): Promise<string> {
  const [usual, other] = listedNotePaths(state.plan);
  try {
    mkdirSync(notesFolder(), { recursive: true, mode: 0o700 });
    await writeNote(usual, state);
    rmSync(other, { force: true });
    return usual;
  } catch {
    discard(`${usual}.new`);
    if (existsSync(usual)) return usual;
    await writeNote(other, state);
    return other;
  }
}

export function unlistTake(plan: TakePlan): void {
  for (const path of listedNotePaths(plan)) discard(path);
}

export function firstState(plan: TakePlan): TakeState {
  return { plan, frames: 0, zeroAtMs: 0, peaks: [], markers: [], losses: 0, lostFrames: 0 };
}

export function notesIn(folder: string): string[] {
  try {
    return readdirSync(folder).flatMap((name) => (name.endsWith(NOTE_SUFFIX) ? join(folder, name) : []));
  } catch {
    return [];
  }
}

/** Undefined if it is missing or damaged. */
export function readNote(path: string): TakeState | undefined {
  try {
    return parseShaped<TakeState>(readFileSync(path, 'utf8'), STATE);
  } catch {
    return undefined;
  }
}

export async function writeNote(path: string, state: TakeState): Promise<void> {
  const file = await open(`${path}.new`, 'w', 0o600);
  try {
    await file.writeFile(JSON.stringify(state));
    await file.datasync();
  } finally {
    await file.close();
  }
  replaceFile(`${path}.new`, path);
}
