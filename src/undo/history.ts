/** Told when a state enters and leaves a history, so that whatever it refers to lives as long as it does. */
export interface Retainer<State> {
  retain(state: State): void;
  release(state: State): void;
}

/** An unlimited row of immutable states, one of which is current. Moving along it copies nothing. */
export class History<State> {
  private all: State[];
  private position = 0;

  constructor(
    first: State,
    private readonly retainer: Retainer<State>,
  ) {
    retainer.retain(first);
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
    this.retainer.retain(state);
    for (const dropped of this.all.splice(++this.position, this.all.length, state)) this.retainer.release(dropped);
  }

  /** Puts other states in place of all there are. What both rows share is never let go of. */
  replace(states: readonly State[], index: number): void {
    if (!(index in states)) throw new RangeError(`no state ${index} in a history of ${states.length}`);
    const dropped = this.all;
    this.all = [...states];
    this.position = index;
    for (const state of states) this.retainer.retain(state);
    for (const state of dropped) this.retainer.release(state);
  }

  moveTo(index: number): void {
    if (!(index in this.all)) throw new RangeError(`no state ${index} in a history of ${this.all.length}`);
    this.position = index;
  }
}
