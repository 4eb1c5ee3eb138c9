import type { Edit, Project, Range } from '../../project/index.ts';
import type { Destination } from '../../render/index.ts';
import { Cancelled, type Watcher } from '../../system/index.ts';
import type { Editor } from '../editor.ts';

/** What an effect works on and with, whether it is being applied or only previewed. */
export interface EffectContext {
  readonly editor: Editor;
  readonly project: Project;
  /** Indices of tracks, rising. */
  readonly tracks: readonly number[];
  /** What the effect is for. Curves, fades and measurements span it. */
  readonly whole: Range;
  /** What it is applied to: all of `whole`, or a short part of it for the preview of an effect that is stored. */
  readonly range: Range;
  /** The one channel that it acts on, counted from 0. */
  readonly channel?: number;
  /** How long it takes to blend in and out. */
  readonly blendFrames: number;
  /** Set if the result is only to be heard or measured, and not kept. */
  readonly isTrial?: boolean;
  readonly destination: Destination;
  readonly watcher: Watcher;
}

/** An effect's result, not yet committed. */
export interface Applied extends Edit {
  /** The start of the outcome, such as "High-pass at 80 Hz". */
  readonly words: string;
  readonly warning?: string;
  /** Where the new audio lies. */
  readonly range: Range;
  /** Where the cursor belongs, if it moves. */
  readonly cursor?: number;
  /** A factor that it gives everything, which is no part of its gain reduction. */
  readonly makeup?: number;
}

/** The context for one step of several, whose progress covers the shares from `from` to `to` of the whole job's. */
export function during<Context extends Pick<EffectContext, 'watcher'>>(
  context: Context,
  from: number,
  to: number,
): Context {
  const { watcher } = context;
  return {
    ...context,
    watcher: { signal: watcher.signal, progress: (share) => watcher.progress(from + share * (to - from)) },
  };
}

const SLICE_MS = 8;

/** Takes many small steps on the interface's thread, and lets it draw and take keys between them. */
export async function paced<Item, Result>(
  { watcher }: Pick<EffectContext, 'watcher'>,
  steps: Iterator<Item, Result>,
  take: (item: Item) => void = () => {},
): Promise<Result> {
  for (let endMs = performance.now() + SLICE_MS; ; ) {
    if (watcher.signal.aborted) throw new Cancelled('Cancelled');
    const step = steps.next();
    if (step.done) return step.value;
    take(step.value);
    if (performance.now() < endMs) continue;
    await new Promise(setImmediate);
    endMs = performance.now() + SLICE_MS;
  }
}
