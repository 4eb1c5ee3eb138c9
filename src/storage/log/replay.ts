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
import { BLOCK_NAME, blockName, join, leaf, type Node } from '../../sequence/index.ts';
import type { SourceFacts } from '../sources/facts.ts';
import type { BlockFacts, Definition, Entry, Fields, Id, Snapshot, Step, StoredStep } from './entries.ts';

/** Finds the audio that a log names. */
export interface Resolver {
  source(facts: Pick<SourceFacts, 'key'>): Pcm;
  block(facts: BlockFacts): Pcm;
}

/** The facts of every recording that some entries name, by key. The last word on each holds. */
export function sourcesIn(entries: readonly Entry[]): Map<string, SourceFacts> {
  const sources = new Map<string, SourceFacts>();
  for (const { define = [] } of entries) {
    for (const definition of define) if (definition[0] === 'source') sources.set(definition[1].key, definition[1]);
  }
  return sources;
}

/** A run of a source. Frames past its end, as in a shorter file that was accepted in its place, are silence. */
export function runOf(source: Pcm | undefined, startFrame: number, frames: number): Node {
  if (!Number.isSafeInteger(startFrame + frames) || startFrame < 0 || frames <= 0) throw new RangeError('a bad run');
  const there = source ? Math.min(frames, source.frames - startFrame) : 0;
  if (there === frames) return leaf(source, startFrame, frames);
  if (there <= 0) return leaf(undefined, 0, frames);
  return join(leaf(source, startFrame, there), leaf(undefined, 0, frames - there)) as Node;
}

/** Builds a history from entries. It throws if they do not make one. */
export class Replay {
  /** What has been defined, by number. */
  readonly values: object[] = [];
  editList: string | undefined;
  private readonly steps: Step[] = [];
  private readonly clipboards = new Map<string, Excerpt>();
  private rest: Omit<Snapshot, 'steps' | 'clipboards'> = { index: 0 };
  /** The recording that each definition of a source stands for. */
  private readonly recordings = new Map<object, Pcm>();

  constructor(private readonly resolver: Resolver) {}

  get snapshot(): Snapshot {
    if (!(this.rest.index in this.steps)) throw new RangeError('no current step');
    return { ...this.rest, steps: [...this.steps], clipboards: new Map(this.clipboards) };
  }

  apply(entry: Entry): void {
    const { define = [], step, index = step?.at, clipboard, place, saved, written } = entry;
    for (const definition of define) this.values.push(this.build(definition));
    if (step) this.addStep(step);
    if (clipboard) {
      const { name, tracks, ...excerpt } = clipboard;
      this.clipboards.set(name, { ...excerpt, tracks: this.tracks(tracks) });
    }
    if (index !== undefined) this.rest = { ...this.rest, index };
    if (place !== undefined) this.rest = { ...this.rest, place };
    if (saved !== undefined) this.rest = { ...this.rest, saved: this.steps[saved] };
    if (written !== undefined) this.rest = { ...this.rest, written: written || undefined };
    this.editList = entry.editList ?? this.editList;
  }

  private addStep({ at, project: stored, ...step }: StoredStep): void {
    if (!(at >= 0 && at <= this.steps.length) || stored.tracks.length === 0) throw new RangeError('a bad step');
    const project = {
      ...stored,
      tracks: this.tracks(stored.tracks),
      markers: this.get(stored.markers),
      metadata: this.get(stored.metadata),
    };
    this.steps.length = at;
    this.steps.push({ ...step, project: project as unknown as Project });
  }

  private tracks(ids: readonly number[]): Track[] {
    return ids.map((id) => this.get<Track>(id) as Track);
  }

  private get<Value>(id: Id): Value | undefined {
    if (id === null) return undefined;
    const value = this.values[id];
    if (value === undefined) throw new RangeError(`${id} is not defined`);
    return value as Value;
  }

  private branch(left: object | undefined, right: object | undefined): object {
    if (!left || !right) throw new RangeError('half a branch');
    if ('span' in left) return timelineBranch(left as TimelineNode<Placed>, right as TimelineNode<Placed>);
    return join(left as Node, right as Node) as Node;
  }

  private build(definition: Definition): object {
    switch (definition[0]) {
      case 'run': {
        const source = this.get<Pcm>(definition[1]);
        return runOf(source && (this.recordings.get(source) ?? source), definition[2], definition[3]);
      }
      case 'source':
        this.recordings.set(definition[1], this.resolver.source(definition[1]));
        return definition[1];
      case 'block': {
        const facts = definition[1];
        if (!BLOCK_NAME.test(blockName(facts)) || !ENCODINGS[facts.encoding]) throw new RangeError('a bad block');
        return this.resolver.block(facts);
      }
      case 'sequence':
        return { channels: definition[1], root: this.get(definition[2]) };
      case 'item':
        return timelineLeaf(definition[1], definition[2]);
      case 'clip': {
        const [, span, value, sequence, thawed] = definition;
        const hidden = thawed === null ? undefined : { thawed: this.get(thawed) };
        const clip: Fields = { ...value, sequence: this.get(sequence), ...hidden };
        return timelineLeaf(span, clip);
      }
      case 'track': {
        const [, value, clips, points] = definition;
        const envelope = { ...(value.envelope as Fields), points: this.get(points) };
        return { ...value, clips: this.get(clips), envelope };
      }
      case 'data':
        return definition[1] as object;
      default:
        return this.branch(this.get(definition[0]), this.get(definition[1]));
    }
  }
}
