import type { Recipe } from '../../dsp/index.ts';
import { ENCODINGS, type Pcm } from '../../formats/index.ts';
import {
  type Excerpt,
  type Placed,
  type Project,
  type TimelineNode,
  type Track,
  timelineBranch,
  timelineLeaf,
} from '../../project/index.ts';
import type { Sequence, Source } from '../../sequence/index.ts';
import { BLOCK_NAME, blockName, derive, join, leaf, type Node } from '../../sequence/index.ts';
import type { SourceFacts } from '../sources/facts.ts';
import type { BlockFacts, Definition, Entry, Fields, Id, Snapshot, Step, StoredStep } from './entries.ts';
import { linesWith } from './lines.ts';

type Branch = Extract<Definition, [number, number]>;
type Named = Exclude<Definition, Branch>;

/** Finds the audio that a log names. */
export interface Resolver {
  /** Undefined is silence. */
  source(facts: Pick<SourceFacts, 'key'>): Pcm | undefined;
  block(facts: BlockFacts): Pcm;
}

/** Whether an error is one that entries cause when they do not make a history. */
export function isBadLog(error: unknown): boolean {
  return [RangeError, TypeError, SyntaxError].some((Kind) => error instanceof Kind);
}

/** The facts of every recording that a log names, by key. The last word on each holds. */
export function sourcesIn(log: Buffer): Map<string, SourceFacts> {
  const sources = new Map<string, SourceFacts>();
  // A search that starts at a bracket or a quote stops every few bytes.
  for (const { entry } of linesWith(log, 'source",{')) {
    for (const definition of entry.define ?? [])
      if (definition[0] === 'source') sources.set(definition[1].key, definition[1]);
  }
  return sources;
}

/** The blocks that a line of a log defines. */
export function blocksIn({ define = [] }: Entry): BlockFacts[] {
  return define.flatMap((definition) => (definition[0] === 'block' ? [definition[1]] : []));
}

/** A run of a source. Frames past its end, as in a shorter file that was accepted in its place, are silence. */
function runOf(source: Source | undefined, startFrame: number, frames: number): Node {
  if (!Number.isSafeInteger(startFrame + frames) || startFrame < 0 || frames <= 0) throw new RangeError('a bad run');
  const there = source ? Math.min(frames, source.frames - startFrame) : 0;
  if (there === frames) return leaf(source, startFrame, frames);
  if (there <= 0) return leaf(undefined, 0, frames);
  return join(leaf(source, startFrame, there), leaf(undefined, 0, frames - there)) as Node;
}

/**
 * Builds a history from entries. It throws if they do not make one.
 * It completes their objects in place, which is much faster than copying them.
 */
export class LogDecoder {
  /** What its entries have defined, in their order. */
  readonly values: object[] = [];
  editList: string | undefined;
  private readonly firstId: number;
  private readonly steps: Step[];
  private readonly clipboards: Map<string, Excerpt>;
  private index: number;
  private samples: Snapshot['samples'];
  private place: unknown;
  private saved: Step | undefined;
  private written: string | undefined;

  /** `known` are values that have been built already, by number. With `after`, it starts in the middle of a log. */
  constructor(
    private readonly resolver: Resolver,
    private readonly known?: ReadonlyMap<number, object>,
    after?: { readonly snapshot: Snapshot; readonly definitions: number },
  ) {
    const start: Partial<Snapshot> = after?.snapshot ?? {};
    this.firstId = after?.definitions ?? 0;
    this.steps = start.steps?.slice() ?? [];
    this.clipboards = new Map(start.clipboards);
    this.index = start.index ?? 0;
    ({ samples: this.samples, place: this.place, saved: this.saved, written: this.written } = start);
  }

  get snapshot(): Snapshot {
    const { steps, index, clipboards, samples, place, saved, written } = this;
    if (!(index in steps)) throw new RangeError('no current step');
    return { steps: [...steps], index, clipboards: new Map(clipboards), samples, place, saved, written };
  }

  apply({ define = [], step, index, clipboard, samples, place, saved, written, editList }: Entry): void {
    for (const definition of define) {
      const isBranch = typeof definition[0] === 'number';
      const known = this.known?.get(this.firstId + this.values.length);
      this.values.push(known ?? (isBranch ? this.branch(definition as Branch) : this.build(definition as Named)));
    }
    if (step) this.addStep(step);
    if (clipboard) {
      const { name, tracks, ...excerpt } = clipboard;
      this.clipboards.set(name, { ...excerpt, tracks: this.tracks(tracks) });
    }
    this.index = index ?? this.index;
    this.samples = samples ?? this.samples;
    this.place = place ?? this.place;
    this.editList = editList ?? this.editList;
    if (saved !== undefined) this.saved = this.steps[saved];
    if (written !== undefined) this.written = written || undefined;
  }

  private addStep({
    at,
    label,
    changes,
    cursor,
    project: stored,
    hasPosition = !label.includes(' of all '),
  }: StoredStep): void {
    if (!(at >= 0 && at <= this.steps.length) || stored.tracks.length === 0) throw new RangeError('a bad step');
    const project: Fields = stored;
    project.tracks = this.tracks(stored.tracks);
    project.markers = this.get(stored.markers);
    project.metadata = this.get(stored.metadata);
    this.putChain(project);
    this.steps.length = at;
    this.steps.push({ label, project: project as unknown as Project, changes, cursor, hasPosition });
    this.index = at;
  }

  private putChain(owner: Fields): Fields {
    if (owner.chain !== undefined) owner.chain = this.get(owner.chain as Id);
    return owner;
  }

  private tracks(ids: readonly number[]): Track[] {
    return ids.map((id) => this.get<Track>(id) as Track);
  }

  private get<Value>(id: Id): Value | undefined {
    if (id === null) return undefined;
    const value = id < this.firstId ? this.known?.get(id) : this.values[id - this.firstId];
    if (value === undefined) throw new RangeError(`${id} is not defined`);
    return value as Value;
  }

  private branch(ids: Branch): object {
    const left = this.get<object>(ids[0]);
    const right = this.get<object>(ids[1]);
    if (!left || !right) throw new RangeError('half a branch');
    if ('span' in left) return timelineBranch(left as TimelineNode<Placed>, right as TimelineNode<Placed>);
    return join(left as Node, right as Node) as Node;
  }

  private build(definition: Named): object {
    switch (definition[0]) {
      case 'run': {
        const named = this.get<Source | SourceFacts>(definition[1]);
        return runOf(named && 'key' in named ? this.resolver.source(named) : named, definition[2], definition[3]);
      }
      case 'source':
        return definition[1];
      case 'block': {
        const facts = definition[1];
        if (!BLOCK_NAME.test(blockName(facts)) || !ENCODINGS[facts.encoding]) throw new RangeError('a bad block');
        return this.resolver.block(facts);
      }
      case 'derived': {
        const inputs = definition[2].map((id) => this.get<Sequence>(id) as Sequence);
        return derive(this.get<Recipe>(definition[1]) as Recipe, inputs, definition[3], definition[4]);
      }
      case 'sequence':
        return { channels: definition[1], root: this.get(definition[2]) };
      case 'item':
        return timelineLeaf(definition[1], definition[2]);
      case 'clip': {
        const clip = definition[2];
        clip.sequence = this.get(definition[3]);
        if (definition[4] !== null) clip.thawed = this.get(definition[4]);
        if (definition[5] !== undefined) clip.transcript = this.get(definition[5]);
        return timelineLeaf(definition[1], clip);
      }
      case 'track': {
        const track = definition[1];
        track.clips = this.get(definition[2]);
        (track.envelope as Fields).points = this.get(definition[3]);
        return this.putChain(track);
      }
      case 'data':
        return definition[1] as object;
      default:
        throw new RangeError('an unknown definition');
    }
  }
}
