// The numbers that a log gives to the values it defines.

/** Values that were read from a log: all of them in their order, or some by their numbers. */
type Replayed = readonly object[] | ReadonlyMap<number, object>;

/** V8 gives objects hashes of 21 bits, so a weak map of millions takes minutes to fill. */
const MOST_IN_A_MAP = 2 ** 19;

/** Which values a log has defined, and under which numbers. A log that continues another has it as its parent. */
export class Dictionary {
  /** The latest comes first. */
  private readonly maps: WeakMap<object, number>[] = [];
  private indexed = 0;

  /** `replayed` is indexed only if something is written to the log. A value that it lacks is then defined again. */
  constructor(
    private readonly parent?: Dictionary,
    private replayed?: Replayed,
    private count = replayed && 'length' in replayed ? replayed.length : 0,
  ) {}

  /** The number that the next definition gets. */
  get nextId(): number {
    return (this.parent?.nextId ?? 0) + this.count;
  }

  idOf(value: object): number | undefined {
    this.indexReplayed();
    for (const map of this.maps) {
      const id = map.get(value);
      if (id !== undefined) return id;
    }
    return this.parent?.idOf(value);
  }

  /** Notes values whose definitions have been written, in their order. */
  add(values: Iterable<object>): void {
    this.indexReplayed();
    for (const value of values) {
      this.index(value, this.nextId);
      this.count++;
    }
  }

  private index(value: object, id: number): void {
    if (this.indexed++ % MOST_IN_A_MAP === 0) this.maps.unshift(new WeakMap());
    this.maps[0].set(value, id);
  }

  private indexReplayed(): void {
    if (!this.replayed) return;
    const firstId = this.parent?.nextId ?? 0;
    this.replayed.forEach((value, at) => {
      this.index(value, firstId + at);
    });
    this.replayed = undefined;
  }
}
