import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { frameBytes } from '../../formats/index.ts';
import { clearRange, type Range } from '../../project/index.ts';
import {
  NOTE_SUFFIX,
  newTakeSocket,
  notesIn,
  readNote,
  type StreamShape,
  TAKE_HEADER_BYTES,
  TakeLink,
  type TakeState,
  unlistTake,
} from '../../streamer/index.ts';
import { causeOf, Failure } from '../../system/index.ts';
import type { Editor } from '../editor.ts';
import type { Outcome } from '../outcome.ts';
import { spliceFade } from '../target.ts';
import { InputMonitor } from './input-monitor.ts';
import { LiveTake } from './live-take.ts';
import { keptFrames, placingOf, withTake } from './placed-take.ts';
import { lossWords } from './take-words.ts';

export interface TakeRequest {
  readonly shape: StreamShape;
  readonly input: string;
  /** One past the last is a new track. */
  readonly track: number;
  readonly position: number;
  /** Without it, the take goes on until it is stopped. */
  readonly frames?: number;
  /** With it, the project is played from `prerollFrames` before the take, and the take is lined up with what is heard. */
  readonly overdub?: { readonly prerollFrames: number; readonly latencyFrames: number };
}

const POLL_MS = 10;
/** How long the clocks of input and output are watched before they are compared. */
const SETTLING_SECONDS = 0.3;
/** Longer than starting a playback can take. */
const SPARE_SECONDS = 30;

/** An editor's takes. Each is made by a process of its own, and becomes one step of the history when it has ended. */
export class TakeControl {
  private current: { take: LiveTake; outcome: Promise<Outcome>; own: boolean; awaited: boolean } | undefined;
  private readonly shown: LiveTake[] = [];

  private resuming: NodeJS.Timeout | undefined;

  constructor(private readonly editor: Editor) {}

  /** Calls `resume` once a front end is there to tell of it. A script comes back to a take only if it asks to. */
  resumeSoon(): void {
    this.resuming = setTimeout(() => this.resume()).unref();
  }

  get take(): LiveTake | undefined {
    return this.current?.take;
  }

  /** Comes back to a take that an earlier editor left, running or ended. Says whether a take is going on now. */
  resume(): boolean {
    const { work } = this.editor;
    const folder = this.current || work.readOnly ? undefined : work.takeFolder(false);
    for (const path of folder ? notesIn(folder) : []) {
      const state = readNote(path);
      if (!state) continue;
      this.follow(new TakeLink(path, state), false);
      break;
    }
    return this.current !== undefined;
  }

  /** Settles once audio is coming in. `finished` settles when the take has been taken in, and has been reported. */
  async start(request: TakeRequest): Promise<Pick<Outcome, 'warning' | 'finished'>> {
    const { editor } = this;
    const { shape, input, track, position, frames, overdub } = request;
    editor.checkEditable();
    if (frames) editor.work.checkRoom('the take', frames * frameBytes({ ...shape, encoding: shape.format }));
    editor.playback.stop();
    // Those of the last playback would read as the take's.
    editor.badges.delete('dropouts');
    await editor.service(InputMonitor).stop();
    const base = this.freeName(editor.work.takeFolder(true) as string);
    // An overdub's start is known only once it is heard.
    const spareFrames = overdub ? overdub.prerollFrames + SPARE_SECONDS * shape.sampleRate : 0;
    const plan = {
      path: `${base}.wav`,
      replace: false,
      shape,
      input,
      socket: newTakeSocket(),
      mostFrames: frames === undefined ? undefined : frames + spareFrames,
      placing: { track, position, skipFrames: 0 },
    };
    const current = this.follow(await TakeLink.start(plan, base + NOTE_SUFFIX), true);
    const { link } = current.take;
    current.awaited = true;
    await this.until(link, () => link.state.frames > (overdub ? SETTLING_SECONDS * shape.sampleRate : 0));
    if (link.state.ended && link.state.frames === 0) await current.outcome;
    const unheard = overdub && (await this.lineUp(link, request, overdub));
    current.awaited = false;
    const finished = current.outcome.then(async (outcome) => {
      // Even a very short take is announced before it is reported.
      await sleep(0);
      if (!current.awaited) editor.changed(outcome);
    });
    finished.catch(() => undefined);
    return { warning: unheard ?? link.state.warning ?? current.take.diskWarning, finished };
  }

  /** Ends the take that is going on, and says what came of it. */
  stop(): Promise<Outcome> {
    const { current } = this;
    if (!current) throw new Failure('Not recording');
    current.awaited = true;
    current.take.link.send({ type: 'stop' });
    return current.outcome;
  }

  /** A take goes on without its editor, unless a script started it: nobody would come back to that. */
  close(): void {
    const { current, editor } = this;
    clearTimeout(this.resuming);
    if (current?.own && editor.frontEnd.kind === 'script') current.take.link.send({ type: 'stop' });
    current?.take.link.leave();
    current?.take.hide();
    for (const take of this.shown.splice(0)) take.close();
  }

  private freeName(folder: string): string {
    const known = this.editor.work.sources.map(({ path }) => Number(/\/take-(\d+)\.wav$/.exec(path)?.[1] ?? 0));
    for (let number = Math.max(0, ...known) + 1; ; number++) {
      const base = join(folder, `take-${number}`);
      if (!existsSync(`${base}.wav`) && !existsSync(base + NOTE_SUFFIX)) return base;
    }
  }

  private follow(link: TakeLink, own: boolean): NonNullable<TakeControl['current']> {
    const { editor } = this;
    const take = new LiveTake(editor, link);
    const current = { take, own, awaited: false, outcome: link.ended.then((state) => this.takeIn(take, state)) };
    this.current = current;
    this.shown.push(take);
    // Its starter learns of a failure through `start` or `finished`.
    current.outcome.catch(() => undefined);
    if (own) return current;
    current.outcome.then(
      (outcome) => current.awaited || editor.changed(outcome),
      (error: unknown) => current.awaited || editor.warn(error),
    );
    void link.answered.then(() => {
      if (link.state.ended || current.awaited) return;
      // As a warning it is spoken too, which other news is not during a take.
      const [key = 'record'] = editor.frontEnd.keysOf('record');
      editor.warn(`Still recording, at ${editor.words.time(take.head)}; ${key} stops it`);
    });
    return current;
  }

  private async until(link: TakeLink, done: () => boolean): Promise<void> {
    while (!link.state.ended && this.editor.take && !done()) await sleep(POLL_MS);
  }

  /** Plays the project, and tells the recorder which of its frames came in as `position` was heard. */
  private async lineUp(
    link: TakeLink,
    { track, position, frames, shape: { sampleRate } }: TakeRequest,
    { prerollFrames, latencyFrames }: NonNullable<TakeRequest['overdub']>,
  ): Promise<string | undefined> {
    const { project, playback, work } = this.editor;
    const range: Range = { from: Math.max(0, position - prerollFrames), to: this.editor.frames };
    let skipFrames = link.state.frames;
    let warning: string | undefined;
    if (range.from < range.to) {
      const tracks = track < project.tracks.length ? [track] : [];
      const replaced = {
        from: position,
        to: Math.max(position + 1, frames === undefined ? range.to : position + frames),
      };
      const backing = clearRange({ store: work.store, project, tracks, spliceFrames: 0 }, replaced).project;
      let over = false;
      void playback
        .audition(backing, range)
        .catch((error: unknown) => {
          warning = `Recording with nothing heard. ${causeOf(error)}`;
        })
        .finally(() => {
          over = true;
        });
      await this.until(link, () => {
        const { frame = range.from, atMs = 0 } = playback.status ?? {};
        if (frame > range.from && frame < range.to) {
          const heardAsFrame = ((atMs - link.state.zeroAtMs) * sampleRate) / 1000;
          skipFrames = Math.max(0, Math.round(heardAsFrame + position - frame + latencyFrames));
        }
        return over || frame > range.from + SETTLING_SECONDS * sampleRate;
      });
    }
    const mostFrames = frames === undefined ? undefined : skipFrames + frames;
    link.send({ type: 'place', placing: { track, position, skipFrames }, mostFrames });
    return warning;
  }

  private async takeIn(take: LiveTake, state: TakeState): Promise<Outcome> {
    const { editor } = this;
    const { work, words, settings } = editor;
    editor.playback.stop();
    if (state.killed) unlistTake(state.plan);
    try {
      const file = await work.recordings.add(take.path);
      while (editor.job) await sleep(POLL_MS);
      take.hide();
      const frames = keptFrames(state, file.frames);
      if (frames === 0) {
        rmSync(take.link.notePath, { force: true });
        return { words: 'Stopped before the take began', warning: state.cause };
      }
      const target = { store: work.store, project: editor.project, spliceFrames: settings.get(spliceFade) };
      const { project, track } = withTake(target, state, file);
      editor.commit('record', project, { track, cursor: placingOf(state).position + frames, selection: {} });
      rmSync(take.link.notePath, { force: true });
      if (editor.frontEnd.kind === 'screen') editor.scanning.start();
      const clipped = take.meter.channels.some((channel) => channel.clipped) ? ', clipped' : '';
      const cause = state.cause?.replace(state.plan.path, 'the take');
      const warning = [cause, lossWords(state, words)].filter(Boolean).join('; ') || undefined;
      return { words: `Recorded ${words.length(frames)}${clipped}, on ${project.tracks[track].name}`, warning };
    } catch (error) {
      if ((statSync(take.path, { throwIfNoEntry: false })?.size ?? 0) > TAKE_HEADER_BYTES) {
        throw new Failure(
          `${causeOf(error)}. The take is safe in ${take.path}, and record will try again to take it in`,
        );
      }
      // The recorder leaves no file if nothing came. One that was killed may have left a header alone.
      for (const path of [take.path, take.link.notePath]) rmSync(path, { force: true });
      throw new Failure(state.cause ?? 'Nothing was recorded');
    } finally {
      take.hide();
      this.current = undefined;
      editor.move({});
    }
  }
}
