// What journals and the history of a project are made of. docs/project-format.md describes it for other programs.
import type { Encoding, RawShape } from '../../formats/index.ts';
import type { Change, Excerpt, Project } from '../../project/index.ts';
import type { SourceFacts } from '../sources/facts.ts';

/** Rises when a file is written that an older trimbin would misread. */
export const FORMAT_VERSION = 2;

/** One state of the history, and the edit that led to it. */
export interface Step {
  /** What was done, as in "Undid LABEL". */
  readonly label: string;
  readonly project: Project;
  readonly changes: readonly Change[];
  /** Where the edit was made, so that undo and redo can show the place. */
  readonly cursor: number;
  /** Whether the history names that place. An edit of everything has none. */
  readonly hasPosition: boolean;
}

/** All that a log holds, once it has been replayed. */
export interface Snapshot {
  readonly steps: readonly Step[];
  readonly index: number;
  readonly clipboards: ReadonlyMap<string, Excerpt>;
  /** What is known of the noise and the room, by kind, as plain data. */
  readonly samples?: Readonly<Record<string, unknown>>;
  readonly place?: unknown;
  /** The step that the project or recording on disk holds, if any does. */
  readonly saved?: Step;
  /** The stamp of the recording after this work overwrote it. */
  readonly written?: string;
}

export type SequenceOrder = 'end to end' | 'by clock';

/** What a work is about. */
export interface Subject {
  /** The real paths of its recordings, or of its one project. */
  readonly paths: readonly string[];
  readonly isProject: boolean;
  readonly raw?: RawShape;
  /** Present if the recordings, or a folder's, are one track. */
  readonly sequence?: SequenceOrder;
}

/** The first entry of a journal. */
export interface JournalHead extends Subject {
  readonly version: number;
  readonly id: string;
  /** Where the recordings were last seen, if they have been moved under the editor. */
  readonly places?: readonly string[];
  /** The checksum of the project file that the work started from. */
  readonly save?: string;
  /** The segments of the project's history that the journal continues. */
  readonly base: readonly string[];
}

/** The first entry of a checkpoint. The entries after it number their steps and definitions from 0. */
export interface CheckpointHead {
  readonly version: number;
  /**
   * The log that it stands for: these segments, and then so much of a journal. `ending` is a checksum of its last
   * bytes, and `blockBytes` is the size of the blocks beside it.
   */
  readonly segments: readonly string[];
  readonly journal?: {
    readonly id: string;
    readonly sizeBytes: number;
    readonly ending: string;
    readonly blockBytes: number;
  };
  readonly editList?: string;
  /** How many steps that log leaves, where those of the checkpoint are among them, and which are current and saved. */
  readonly steps: number;
  readonly positions: readonly number[];
  readonly index: number;
  readonly saved: number;
  /** How many definitions that log has, and the number there of each one here, or -1. */
  readonly definitions: number;
  readonly ids: readonly number[];
  /** How many entries follow. */
  readonly entries: number;
  /** All the recordings and blocks that the history uses. The checksums have commas between them. */
  readonly sources: readonly SourceFacts[];
  readonly blocks: string;
}

/** Definitions are numbered from 0 in the order in which they appear. Null stands for nothing, or for silence. */
export type Id = number | null;

export interface BlockFacts {
  readonly checksum: string;
  readonly encoding: Encoding;
  readonly channels: number;
  readonly validBits: number;
  readonly frames: number;
  readonly dataOffsetBytes: number;
  readonly summary?: readonly number[];
}

export type Fields = Record<string, unknown>;

/** Each immutable value is defined once, so an entry costs only what is new in it. */
export type Definition =
  | [left: number, right: number]
  | ['run', source: Id, startFrame: number, frames: number]
  | ['source', SourceFacts]
  | ['block', BlockFacts]
  | ['derived', recipe: number, inputs: number[], sampleRate: number, origin: number]
  | ['sequence', channels: number, root: Id]
  | ['item', span: number, value: Fields]
  | ['clip', span: number, value: Fields, sequence: number, thawed: Id, transcript?: Id]
  | ['track', value: Fields, clips: Id, points: Id]
  | ['data', unknown];

export interface StoredStep extends Omit<Step, 'project' | 'hasPosition'> {
  /** The first release left it out, and told by the label. */
  readonly hasPosition?: boolean;
  /** Its place in the history. Steps from there on are dropped. */
  readonly at: number;
  readonly project: Fields & { readonly tracks: number[]; readonly markers: Id; readonly metadata: Id };
}

export interface Entry {
  readonly head?: JournalHead;
  readonly checkpoint?: CheckpointHead;
  readonly define?: readonly Definition[];
  readonly step?: StoredStep;
  readonly index?: number;
  readonly clipboard?: Omit<Excerpt, 'tracks'> & { readonly name: string; readonly tracks: number[] };
  readonly samples?: Snapshot['samples'];
  readonly place?: unknown;
  /** The index of the saved step, or -1. */
  readonly saved?: number;
  readonly written?: string;
  /** In a project: the checksum of the edit list that was saved with it. */
  readonly editList?: string;
  /** In a journal: the blocks that are defined before this offset were on disk when it was written. */
  readonly flushed?: number;
}
