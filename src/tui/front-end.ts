import type { Observer } from './controller.ts';
import type { Tutorial } from './tutorial.ts';

/** One way of showing an editor to its user: the full screen, or lines for a screen reader. */
export interface FrontEnd extends Omit<Observer, 'leave'> {
  start(tutorial?: Tutorial): Promise<void>;
  lessonChanged(): void;
  /** Finishes what it was saying or showing. Only `close` follows. */
  settle(): Promise<void>;
  /** Gives the terminal back as it was. It does not wait, since it also runs as the process dies. */
  close(): void;
}
