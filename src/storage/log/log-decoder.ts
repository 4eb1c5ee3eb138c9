import { type Recipe, traitsOf } from '../../dsp/index.ts';
import type { Pcm } from '../../formats/index.ts';
import {
  type Chain,
  type Excerpt,
  type Placed,
  type Project,
  type TimelineNode,
  type Track,
  timelineBranch,
  timelineLeaf,
} from '../../project/index.ts';
import type { Sequence, Source } from '../../sequence/index.ts';
import { derive, join, leaf, type Node } from '../../sequence/index.ts';
import { isCount, isNumber } from '../../system/index.ts';
import type { SourceFacts } from '../sources/facts.ts';
import type { BlockFacts, Definition, Entry, Fields, Id, Snapshot, Step, StoredStep } from './entries.ts';
import { linesWith } from './lines.ts';
import { checked } from './shapes.ts';

const SOME_RATE = 48000;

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
      if (definition[0] === 'source') sources.set(checked('source', definition[1]).key, definition[1]);
  }
  return sources;
}

/** The blocks that a line of a log defines. */
export function blocksIn({ define = [] }: Entry): BlockFacts[] {
  return define.flatMap((definition) => (definition[0] === 'block' ? [checked('block', definition[1])] : []));
}

function spanOf([, span]: readonly unknown[]): number {
  if (!isNumber(span)) throw new RangeError('a bad span');
  return span as number;
}

function firstItem(node: TimelineNode<Placed>): object {
  return 'value' in node ? node.value : firstItem(node.left);
}

/** A run of a source. Frames past its end, as in a shorter file that was accepted in its place, are silence. */
function runOf(source: Source | undefined, startFrame: number, frames: number): Node {
  if (!isCount(startFrame) || !isCount(frames) || frames === 0 || (source && !source.channels))
    throw new RangeError('a bad run');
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
    if (step) this.addStep(checked('step', step));
    if (clipboard) {
      const { name, tracks, ...excerpt } = checked('clipboard', clipboard);
      this.clipboards.set(name, { ...excerpt, tracks: this.tracks(tracks) });
    }
    if (index !== undefined && !isCount(index)) throw new RangeError('a bad index');
    this.index = index ?? this.index;
    this.samples = samples ?? this.samples;
    this.place = place ?? this.place;
    this.editList = editList ?? this.editList;
    if (saved !== undefined) this.saved = this.steps[saved];
    if (written !== undefined) this.written = String(written) || undefined;
  }

  private addStep({
    at,
    label,
    changes,
    cursor,
    project: stored,
    hasPosition = !label.includes(' of all '),
  }: StoredStep): void {
    if (at > this.steps.length || stored.tracks.length === 0) throw new RangeError('a bad step');
    const project: Fields = stored;
    project.tracks = this.tracks(stored.tracks);
    project.markers = this.timeline(stored.markers, 'name');
    project.metadata = checked('metadata', this.get(stored.metadata));
    this.putChain(project);
    this.steps.length = at;
    this.steps.push({ label, project: project as unknown as Project, changes, cursor, hasPosition });
    this.index = at;
  }

  private putChain(owner: Fields): Fields {
    if (owner.chain === undefined) return owner;
    const chain = checked('chain', this.get<Chain>(owner.chain as Id));
    // It throws at an effect that is not known.
    for (const { recipe } of chain ?? []) traitsOf(recipe, SOME_RATE);
    owner.chain = chain;
    return owner;
  }

  private tracks(ids: readonly number[]): Track[] {
    return ids.map((id) => this.having<Track>(id, 'envelope'));
  }

  /** A value of the kind that has a member of some name. */
  private having<Value extends object>(id: Id, member: keyof Value): Value {
    const value = this.get<Value>(id);
    if (!value || !(member in value)) throw new RangeError(`${id} is of another kind`);
    return value;
  }

  /** A timeline whose items have a member of some name. */
  private timeline(id: Id, member: string): TimelineNode<Placed> | undefined {
    const node = id === null ? undefined : this.having<TimelineNode<Placed>>(id, 'span');
    if (node && !(member in firstItem(node))) throw new RangeError(`${id} is another timeline`);
    return node;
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
    if (!('height' in left && 'height' in right) || 'span' in left !== 'span' in right)
      throw new RangeError('a bad branch');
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
      case 'block':
        return this.resolver.block(checked('block', definition[1]));
      case 'derived': {
        const inputs = definition[2].map((id) => this.having<Sequence>(id, 'root'));
        const recipe = checked('recipe', this.get<Recipe>(definition[1]) as Recipe);
        const source = derive(recipe, inputs, checked('sampleRate', definition[3]), definition[4]);
        if (!Number.isSafeInteger(source.origin) || !isCount(source.frames)) throw new RangeError('a bad source');
        return source;
      }
      case 'sequence': {
        const root = definition[2] === null ? undefined : this.having<Node>(definition[2], 'height');
        if (root && 'span' in root) throw new RangeError('a bad sequence');
        return { channels: checked('channels', definition[1]), root };
      }
      case 'item':
        return timelineLeaf(spanOf(definition), checked('item', definition[2]));
      case 'clip': {
        const clip = checked('clip', definition[2]);
        clip.sequence = this.having<Sequence>(definition[3], 'root');
        if (definition[4] !== null) clip.thawed = this.timeline(definition[4], 'sequence');
        if (definition[5] !== undefined) clip.transcript = this.timeline(definition[5], 'edges');
        return timelineLeaf(spanOf(definition), clip);
      }
      case 'track': {
        const track = checked('track', definition[1]);
        track.clips = this.timeline(definition[2], 'sequence');
        (track.envelope as Fields).points = this.timeline(definition[3], 'gain');
        return this.putChain(track);
      }
      case 'data':
        return definition[1] as object;
      default:
        throw new RangeError('an unknown definition');
    }
  }
}
