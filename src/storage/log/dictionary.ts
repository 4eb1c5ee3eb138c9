// The numbers that a log gives to the values it defines.

/** Values that were read from a log: all of them in their order, or some by their numbers. */
type Replayed = readonly object[] | ReadonlyMap<number, object>;

/** Which values a log has defined, and under which numbers. A log that continues another has it as its parent. */
export class Dictionary {
  private lazyIds: WeakMap<object, number> | undefined;

  /** `replayed` is indexed only if something is written to the log. A value that it lacks is then defined again. */
  constructor(
    private readonly parent?: Dictionary,
    private replayed: Replayed = [],
    private count = 'length' in replayed ? replayed.length : 0,
  ) {}

  /** The number that the next definition gets. */
  get nextId(): number {
    return (this.parent?.nextId ?? 0) + this.count;
  }

  idOf(value: object): number | undefined {
    return this.ids.get(value) ?? this.parent?.idOf(value);
  }

  /** Notes values whose definitions have been written, in their order. */
  add(values: Iterable<object>): void {
    for (const value of values) {
      this.ids.set(value, this.nextId);
      this.count++;
    }
  }

  private get ids(): WeakMap<object, number> {
    if (this.lazyIds) return this.lazyIds;
    const ids = new WeakMap<object, number>();
    const firstId = this.parent?.nextId ?? 0;
    this.replayed.forEach((value, at) => {
      ids.set(value, firstId + at);
    });
    this.replayed = [];
    this.lazyIds = ids;
    return ids;
  }
}
