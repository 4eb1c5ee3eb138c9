// Runs statements in order, and holds back those that must wait for a job.
import { execute, type Statement } from '../commands/index.ts';
import { Busy, type Editor, type Outcome } from '../editor/index.ts';

export interface Order {
  readonly statement: Statement;
  /** The key that it came from, if it was not typed or chosen. */
  readonly key?: string;
  /** It only prepares for the next, so its outcome is not said. */
  readonly quiet?: boolean;
}

export interface RunnerEvents {
  /** May deal with an order itself, and then returns true. */
  intercept(order: Order): boolean;
  done(order: Order, outcome: Outcome): void;
  failed(order: Order, error: unknown): void;
  /** Something that was being waited for has ended. */
  resume(): void;
}

/** Runs statements in order. One that meets a job waits for it, and a failure drops those after it. */
export class Runner {
  private waiting: Order[] = [];
  private running = 0;
  private blocked = false;

  constructor(
    private readonly editor: Editor,
    private readonly events: RunnerEvents,
  ) {
    editor.subscribe(() => {
      if (!this.blocked || editor.job) return;
      this.blocked = false;
      // The job's own command commits its result first.
      setImmediate(() => this.proceed());
    });
  }

  /** Whether a statement has been given that has not begun. */
  get backlog(): boolean {
    return this.waiting.length > 0;
  }

  /** Whether a command has begun and not ended. */
  get busy(): boolean {
    return this.running > 0;
  }

  add(orders: readonly Order[]): void {
    this.waiting.push(...orders);
    this.advance();
  }

  /** Forgets what has not begun. */
  clear(): void {
    this.waiting = [];
    this.blocked = false;
  }

  private proceed(): void {
    this.advance();
    this.events.resume();
  }

  private advance(): void {
    while (this.waiting.length > 0 && !this.blocked) {
      const order = this.waiting.shift() as Order;
      try {
        if (this.events.intercept(order)) continue;
        const result = execute(this.editor, order.statement);
        if (result instanceof Promise) {
          this.await(order, result);
          return;
        }
        this.events.done(order, result);
      } catch (error) {
        this.fail(order, error);
      }
    }
  }

  private await(order: Order, result: Promise<Outcome>): void {
    this.running++;
    result
      .then(
        (outcome) => this.events.done(order, outcome),
        (error: unknown) => this.fail(order, error),
      )
      .finally(() => {
        this.running--;
        this.proceed();
      });
  }

  private fail(order: Order, error: unknown): void {
    if (error instanceof Busy && this.editor.job) {
      this.waiting.unshift(order);
      this.blocked = true;
    } else {
      this.waiting = [];
      this.events.failed(order, error);
    }
  }
}
