/** Told when a state enters and leaves a history, so that whatever it refers to lives as long as it does. */
export interface Keeper<State> {
  retain(state: State): void;
  release(state: State): void;
}

/** An unlimited row of immutable states, one of which is current. Moving along it copies nothing. */
export class History<State> {
  private readonly all: State[];
  private position = 0;

  constructor(
    first: State,
    private readonly keeper: Keeper<State>,
  ) {
    keeper.retain(first);
    this.all = [first];
  }

  get states(): readonly State[] {
    return this.all;
  }

  /** The index of the current state, which is also how many steps can be undone. */
  get index(): number {
    return this.position;
  }

  get current(): State {
    return this.all[this.position];
  }

  get redoable(): number {
    return this.all.length - 1 - this.position;
  }

  /** Makes `state` current, and lets go of whatever could have been redone. */
  push(state: State): void {
    this.keeper.retain(state);
    for (const dropped of this.all.splice(++this.position, this.all.length, state)) this.keeper.release(dropped);
  }

  /** Makes `state` the only one. */
  reset(state: State): void {
    this.keeper.retain(state);
    for (const dropped of this.all.splice(0, this.all.length, state)) this.keeper.release(dropped);
    this.position = 0;
  }

  moveTo(index: number): void {
    if (!(index in this.all)) throw new RangeError(`no state ${index} in a history of ${this.all.length}`);
    this.position = index;
  }
}
