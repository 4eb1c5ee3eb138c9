// The numbers that a log gives to the values it defines.
/** Which values a log has defined, and under which numbers. A log that continues another has it as its parent. */
export class Dictionary {
  private lazyIds: WeakMap<object, number> | undefined;
  private count: number;

  /** `replayed` are the values that were read from the log. They are indexed only if something is written to it. */
  constructor(
    private readonly parent?: Dictionary,
    private replayed: readonly object[] = [],
  ) {
    this.count = replayed.length;
  }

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
    for (let i = 0; i < this.replayed.length; i++) ids.set(this.replayed[i], firstId + i);
    this.replayed = [];
    this.lazyIds = ids;
    return ids;
  }
}
