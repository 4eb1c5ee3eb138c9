import type { GainReduction } from '../../analysis/index.ts';
import { measureReduction } from '../../analysis/index.ts';
import type { Project, Range } from '../../project/index.ts';
import type { Sequence } from '../../sequence/index.ts';
import type { Watcher } from '../../system/index.ts';
import { Failure } from '../../system/index.ts';
import type { Editor } from '../editor.ts';
import type { Outcome } from '../outcome.ts';
import type { Setting } from '../settings.ts';
import { spliceFade } from '../target.ts';
import { secondsBetween } from '../values/quantities.ts';
import type { Applied, EffectContext } from './context.ts';
import { destinationOf } from './rendering.ts';

export const previewLength: Setting<number> = {
  name: 'preview-length',
  help: 'How much a preview plays in a script, or of stretch, pitch and pipe; any other plays all of the selection',
  type: secondsBetween(0.1, 60),
  fallback: '6s',
};

/** An effect with its values. */
export interface BoundEffect {
  /** Set if its result must be computed before it can be heard. */
  readonly stores?: boolean;
  readonly neverLouder?: boolean;
  readonly channel?: number;
  rangeOf(editor: Editor): Range;
  apply(context: EffectContext): Promise<Applied>;
}

/** The context in which an effect is applied to what is selected now. */
export function contextOf(editor: Editor, making: BoundEffect, watcher: Watcher): EffectContext {
  const { project, tracks, settings } = editor;
  const whole = making.rangeOf(editor);
  const [blendFrames, destination] = [settings.get(spliceFade), destinationOf(editor)];
  return { editor, project, tracks, whole, range: whole, channel: making.channel, blendFrames, destination, watcher };
}

/** What a preview says when something newer has taken its place. */
const DROPPED: Outcome = { words: '' };

const BADGE = 'preview';
/** A preview that takes longer than this to make, as one that must measure a long selection does, says so. */
const PATIENCE_MS = 1000;

/** While a preview plays, its gain reduction is that of this long before the playhead. */
const REDUCTION_SECONDS = 3;

/** A preview whose audio can be laid beside the project's. */
interface Trial {
  readonly project: Project;
  readonly applied: Applied;
  readonly heard: Range;
  readonly channel: number | undefined;
}

/** Plays effects before they are applied. It takes no job, so other commands go on, and sweep the store, meanwhile. */
export class Previews {
  private controller = new AbortController();
  /** Settles when the latest render has, and with it all before. */
  private settled: Promise<unknown> = Promise.resolve();
  /** What was rendered for the preview that plays, and since. A new render may find its blocks among these. */
  private readonly held: Sequence[] = [];
  private latest: { readonly making: BoundEffect; readonly bypass: boolean } | undefined;
  private trial: Trial | undefined;

  constructor(private readonly editor: Editor) {}

  /** Loops the effect's range, from the cursor if that is within it, or else a short stretch of it from there. */
  async play(making: BoundEffect, bypass: boolean): Promise<Outcome> {
    const { editor } = this;
    editor.checkEditable();
    const { project, place } = editor;
    const whole = making.rangeOf(editor);
    const previewFrames = editor.settings.get(previewLength);
    const start = place.cursor < whole.to ? Math.min(place.cursor, whole.to - previewFrames) : whole.from;
    const from = Math.max(whole.from, start);
    const isShort = making.stores || editor.frontEnd.kind === 'script' || editor.settings.isSet(previewLength);
    const range = isShort ? { from, to: Math.min(whole.to, from + previewFrames) } : whole;
    if (bypass && range.from === range.to) throw new Failure('There is nothing to compare: no audio is replaced');

    this.latest = { making, bypass };
    const earlier = this.cancel();
    const { signal } = this.controller;
    const playing = earlier.then(async () => {
      if (signal.aborted) return DROPPED;
      if (bypass) return this.audition('Bypassed', project, range, from, signal);
      const [staleCount, wasPlaying] = [this.held.length, editor.playback.status !== undefined];
      const destination = { ...destinationOf(editor), keep: (piece: Sequence) => this.hold(piece) };
      const watcher = { signal, progress: this.progressShown() };
      const applied = await making
        .apply({
          ...contextOf(editor, making, watcher),
          range: making.stores ? range : whole,
          destination,
          isTrial: true,
        })
        .finally(() => editor.badges.delete(BADGE) && editor.changed());
      if (signal.aborted) return DROPPED;
      // An edit or a stop came in between.
      const unwanted = editor.project !== project || (wasPlaying && !editor.playback.status);
      this.release(unwanted ? this.held.length : staleCount);
      if (unwanted) return DROPPED;
      const made = applied.range;
      const shifted = Math.round(((from - whole.from) * (made.to - made.from)) / (whole.to - whole.from) || 0);
      const first = making.stores ? made.from : Math.min(made.from + shifted, made.to - 1);
      const heard = isShort && !making.stores ? { from: first, to: Math.min(made.to, first + previewFrames) } : made;
      const inStep = !making.stores && made.from === whole.from && made.to === whole.to;
      this.trial = inStep ? { project, applied, heard, channel: making.channel } : undefined;
      return this.audition(`Previewing, ${applied.words}`, applied.project, heard, first, signal);
    });
    this.settled = playing.catch(() => {});
    return playing.catch((error: unknown) => (signal.aborted ? DROPPED : Promise.reject(error)));
  }

  /** Plays the latest preview again, the other way. */
  toggle(): Promise<Outcome> {
    if (!this.latest) throw new Failure('Nothing has been previewed yet');
    return this.play(this.latest.making, !this.latest.bypass);
  }

  /** Of the latest preview on the current track: just before the playhead while it plays, and else from its start. */
  async reduction(): Promise<GainReduction | undefined> {
    await this.settled;
    const { trial, editor } = this;
    const { project, place, playback, settings } = editor;
    if (!this.latest) throw new Failure('Nothing has been previewed yet');
    if (!trial) throw new Failure('This effect has no gain reduction');
    if (trial.project !== project) throw new Failure('The project has changed since the preview');
    const { sampleRate } = project;
    const { applied, heard, channel } = trial;
    // Where the effect blends in and out, only a part of its make-up gain is there.
    const blendFrames = Math.min(settings.get(spliceFade), Math.floor((heard.to - heard.from) / 4));
    const [first, last] = [heard.from + blendFrames, heard.to - blendFrames];
    const head = playback.status?.frame;
    const frames = head === undefined ? settings.get(previewLength) : REDUCTION_SECONDS * sampleRate;
    const from = Math.max(first, Math.min(head ?? 0, last) - frames);
    const range = { from, to: Math.min(last, from + frames) };
    const [before, after] = [project, applied.project].map(({ tracks }) => tracks[place.track]);
    return measureReduction({ before, after, sampleRate, range, channel, makeup: applied.makeup ?? 1 });
  }

  /** Drops any render, and lets go of all blocks. Playback keeps those that it still needs. */
  async stop(): Promise<void> {
    const earlier = this.cancel();
    this.settled = earlier.then(() => this.release(this.held.length));
    await this.settled;
  }

  close(): void {
    this.controller.abort();
  }

  private progressShown(): (share: number) => void {
    const { editor } = this;
    const dueMs = performance.now() + PATIENCE_MS;
    return (share) => {
      if (performance.now() < dueMs) return;
      const isNews = !editor.badges.has(BADGE) && editor.frontEnd.kind === 'speech';
      editor.badges.set(BADGE, `making preview ${Math.floor(100 * share)}%`);
      editor.changed(isNews ? { words: 'Still making the preview' } : undefined);
    };
  }

  private cancel(): Promise<unknown> {
    this.controller.abort();
    this.controller = new AbortController();
    return this.settled;
  }

  private audition(words: string, project: Project, range: Range, start: number, signal: AbortSignal): Outcome {
    const { playback, frontEnd } = this.editor;
    const finished = playback.audition(project, range, { loop: frontEnd.kind !== 'script', start });
    const letGo = (): unknown => signal.aborted || this.release(this.held.length);
    finished.then(letGo, letGo);
    return { words, finished };
  }

  private hold(piece: Sequence): void {
    this.editor.work.store.retain(piece);
    this.held.push(piece);
  }

  /** Lets go of the oldest pieces. */
  private release(count: number): void {
    for (const piece of this.held.splice(0, count)) this.editor.work.store.release(piece);
  }
}
