import type { Pcm } from '../../formats/index.ts';
import type { Clip, Placed, Timeline, Track } from '../../project/index.ts';
import type { Source } from '../../sequence/index.ts';
import { type Block, isBlock, isDerived, isLeaf, type Sequence, type Tree } from '../../sequence/index.ts';
import type { SourceFacts } from '../sources/facts.ts';
import type { Dictionary } from './dictionary.ts';
import type { Definition, Entry, Id, Snapshot, Step } from './entries.ts';

/** Gives the facts of a recording, covering at least its first `frames` frames. */
export type Describe = (recording: Pcm, frames: number) => SourceFacts;

/** Entries on their way into a log. Until `commit`, the dictionary is untouched, so a failed write costs nothing. */
export class LogEncoder {
  readonly entries: Entry[] = [];
  /** The blocks that these entries are the first to name. */
  readonly blocks: Block[] = [];
  private readonly fresh = new Map<object, number>();
  private definitions: Definition[] = [];

  constructor(
    private readonly dictionary: Dictionary,
    private readonly describe: Describe,
  ) {}

  /** The values that these entries define, in their order. */
  get defined(): Iterable<object> {
    return this.fresh.keys();
  }

  add(entry: Entry): void {
    this.entries.push(this.definitions.length > 0 ? { define: this.definitions, ...entry } : entry);
    this.definitions = [];
  }

  addStep(at: number, { label, project, changes, cursor, hasPosition }: Step): void {
    const { metadata } = project;
    const stored = {
      ...project,
      tracks: project.tracks.map((track) => this.track(track)),
      markers: this.timeline(project.markers),
      metadata: this.data(metadata) ?? null,
      chain: this.data(project.chain),
    };
    this.add({ step: { at, label, changes, cursor, hasPosition, project: stored } });
  }

  /** Adds all that differs between two snapshots. */
  addChanges(from: Snapshot | undefined, to: Snapshot): void {
    let shared = 0;
    while (shared < to.steps.length && from?.steps[shared] === to.steps[shared]) shared++;
    for (let at = shared; at < to.steps.length; at++) this.addStep(at, to.steps[at]);
    this.add({ index: to.index });
    this.addBesidesSteps(from, to);
  }

  /** Adds what differs between two snapshots that have the same history. */
  addBesidesSteps(from: Snapshot | undefined, to: Snapshot): void {
    for (const [name, excerpt] of to.clipboards) {
      if (from?.clipboards.get(name) === excerpt) continue;
      this.add({ clipboard: { name, ...excerpt, tracks: excerpt.tracks.map((track) => this.track(track)) } });
    }
    if (to.samples !== from?.samples) this.add({ samples: to.samples });
    if (to.saved !== from?.saved) this.add({ saved: to.saved ? to.steps.indexOf(to.saved) : -1 });
    if (to.written !== from?.written) this.add({ written: to.written ?? '' });
    if (to.place !== from?.place) this.add({ place: to.place });
  }

  /** Call it once the entries have been written. */
  commit(): void {
    this.dictionary.add(this.defined);
  }

  private define(value: object, definitionOf: () => Definition): number {
    const known = this.fresh.get(value) ?? this.dictionary.idOf(value);
    if (known !== undefined) return known;
    const definition = definitionOf();
    const id = this.dictionary.nextId + this.fresh.size;
    this.definitions.push(definition);
    this.fresh.set(value, id);
    return id;
  }

  private data(value: object | undefined): number | undefined {
    return value && this.define(value, () => ['data', value]);
  }

  private source(source: Source | undefined, endFrame: number): Id {
    if (!source) return null;
    if (isDerived(source)) {
      return this.define(source, () => {
        const { recipe, inputs, sampleRate, origin } = source;
        return [
          'derived',
          this.data(recipe) as number,
          inputs.map((input) => this.sequence(input)),
          sampleRate,
          origin,
        ];
      });
    }
    if (!isBlock(source)) {
      const facts = this.describe(source, endFrame);
      return this.define(facts, () => ['source', facts]);
    }
    return this.define(source, () => {
      const { checksum, encoding, channels, validBits, frames, dataOffsetBytes, summary } = source;
      this.blocks.push(source);
      return ['block', { checksum, encoding, channels, validBits, frames, dataOffsetBytes, summary }];
    });
  }

  private tree(node: Tree): Id {
    if (!node) return null;
    return this.define(node, () =>
      isLeaf(node)
        ? ['run', this.source(node.source, node.startFrame + node.frames), node.startFrame, node.frames]
        : [this.tree(node.left) as number, this.tree(node.right) as number],
    );
  }

  private sequence(sequence: Sequence): number {
    return this.define(sequence, () => ['sequence', sequence.channels, this.tree(sequence.root)]);
  }

  private timeline(node: Timeline<Placed>): Id {
    if (!node) return null;
    return this.define(node, () => {
      if (!('value' in node)) return [this.timeline(node.left) as number, this.timeline(node.right) as number];
      if (!('sequence' in node.value)) return ['item', node.span, node.value];
      const { sequence, thawed, transcript, ...value } = node.value as Omit<Clip, 'position'>;
      const clip = ['clip', node.span, value, this.sequence(sequence), this.timeline(thawed)] as const;
      return transcript ? [...clip, this.timeline(transcript)] : [...clip];
    });
  }

  private track(track: Track): number {
    return this.define(track, () => {
      const { clips, envelope, ...value } = track;
      const { points, ...shape } = envelope;
      return [
        'track',
        { ...value, chain: this.data(track.chain), envelope: shape },
        this.timeline(clips),
        this.timeline(points),
      ];
    });
  }
}
