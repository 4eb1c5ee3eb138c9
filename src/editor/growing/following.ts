import { fstatSync } from 'node:fs';
import { type AudioFile, endBytesOf, frameBytes, isDecodedCopy } from '../../formats/index.ts';
import { emptySummary, statsOf } from '../../peaks/index.ts';
import type { Growth } from '../../storage/index.ts';
import { causeOf, Failure } from '../../system/index.ts';
import type { Editor } from '../editor.ts';
import type { Meters } from '../live.ts';
import { showing } from '../view.ts';
import { refreshSources, regrow } from './growth.ts';

const TICK_MS = 200;
/** The least time without new audio after which the writer is said to have stopped. */
const PATIENCE_SECONDS = 3;
/** Some writers hold this much back before they write, as ffmpeg does. */
const BURST_BYTES = 256 * 1024;
/** The live level is that of what has just arrived, but of no more than this. */
const LEVEL_SECONDS = 1;
const HOLD_MS = 2000;
const TAIL_SECONDS_PER_COLUMN = 0.2;

/** `tail -f` for audio. While the cursor is at the end it stays there, and the view keeps up with it. */
export class Following {
  private timer: NodeJS.Timeout | undefined;
  /** The step of the history that was current at the last look. */
  private seen: unknown;
  private grewMs = 0;
  private patienceMs = 0;
  private stalled = false;
  /** The sources hold more than the project, which cannot change under a job or a take. */
  private behind = false;
  private holds: { peak: number; untilMs: number; clipped: boolean }[] = [];

  constructor(private readonly editor: Editor) {}

  get on(): boolean {
    return this.timer !== undefined;
  }

  /** With `toTail`, it also shows the last seconds and puts the cursor at the end. */
  start(toTail: boolean): void {
    const { editor, files } = this;
    if (files.length === 0) throw new Failure('Nothing to follow: that takes a recording which is read in place');
    refreshSources(editor, files);
    editor.work.recordings.lookForNextFiles();
    if (editor.job) this.behind = true;
    else if (!regrow(editor))
      throw new Failure('Cannot follow after an edit or a save; open the file with --fresh --follow');
    this.seen = editor.work.history.current;
    if (!this.on) {
      const burstSeconds = Math.max(...files.map((file) => BURST_BYTES / frameBytes(file) / file.sampleRate));
      this.expectAfter(burstSeconds);
      this.timer = setInterval(() => this.tick(), TICK_MS).unref();
    }
    if (!toTail) return;
    const { view } = editor.place;
    const framesPerColumn = view.framesPerColumn || TAIL_SECONDS_PER_COLUMN * editor.project.sampleRate;
    editor.move({ view: { ...view, framesPerColumn } });
    this.keepUp();
  }

  stop(): void {
    const { editor } = this;
    this.close();
    editor.badges.delete('follow');
    this.showMeters(undefined);
    editor.changed();
  }

  close(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private get files(): AudioFile[] {
    return this.editor.work.sources.filter(
      (file) => !isDecodedCopy(file) && file.fd >= 0 && !file.fault && !file.parts,
    );
  }

  private tick(): void {
    const { editor, files } = this;
    try {
      const before = files.map(({ frames }) => frames);
      const [grown] = refreshSources(editor, files);
      const next = editor.work.recordings.lookForNextFiles();
      if (next) this.goOn(next);
      if (grown) this.arrived(grown, grown.frames - before[files.indexOf(grown)]);
      else if (next?.file) this.arrived(next.file, next.frames);
      else this.waited();
      const { history } = editor.work;
      if ((!this.behind && history.current === this.seen) || editor.job || editor.take) return;
      const atEnd = editor.place.cursor >= editor.frames && editor.frontEnd.kind !== 'script';
      this.behind = false;
      if (!regrow(editor)) throw new Failure('An edited or saved project cannot grow with its file');
      this.seen = history.current;
      if (atEnd && !editor.playback.status) this.keepUp();
    } catch (error) {
      this.stop();
      editor.warn(`${causeOf(error)}; stopped following`);
    }
  }

  private goOn({ file, entered, warnings }: Growth): void {
    const { editor } = this;
    if (file && editor.frontEnd.kind !== 'script') editor.scanning.library.grow(file);
    for (const warning of warnings) editor.warn(warning);
    if (entered.length > 0) editor.changed({ words: `Next file, ${entered.at(-1)}` });
  }

  private keepUp(): void {
    const { editor } = this;
    editor.move({ cursor: editor.frames, view: showing(editor.place.view, editor.window, editor.frames, 0.6) });
  }

  /** Notes that audio has come, and that the next may take as long again as `burstSeconds`. */
  private expectAfter(burstSeconds: number): void {
    this.grewMs = performance.now();
    this.patienceMs = 1000 * Math.max(PATIENCE_SECONDS, 1.5 * burstSeconds);
    this.stalled = false;
    this.editor.badges.set('follow', 'following');
  }

  private arrived(file: AudioFile, frames: number): void {
    const { editor, stalled } = this;
    // A writer that is faster than real time adds hours at once, and is not slow to add more.
    this.expectAfter(Math.min(frames, (2 * BURST_BYTES) / frameBytes(file)) / file.sampleRate);
    this.behind = true;
    const measured = Math.min(frames, LEVEL_SECONDS * file.sampleRate);
    const summary = emptySummary(file.channels);
    editor.scanning.library.add(summary, file, file.frames - measured, file.frames, Number.POSITIVE_INFINITY);
    const nowMs = performance.now();
    const channels = statsOf(summary, measured).map(({ min, max, clipped }, channel) => {
      const peak = Math.max(-min, max);
      const held = this.holds[channel];
      if (!held || peak >= held.peak || nowMs > held.untilMs) {
        this.holds[channel] = { peak, untilMs: nowMs + HOLD_MS, clipped: clipped > 0 };
      }
      return { peak, hold: this.holds[channel].peak, clipped: this.holds[channel].clipped };
    });
    this.showMeters({ source: 'live', channels });
    editor.changed(stalled ? { words: 'Growing again' } : undefined);
  }

  private waited(): void {
    const { editor } = this;
    const cut = this.files.find((file) => fstatSync(file.fd).size < endBytesOf(file));
    if (cut) throw new Failure(`${cut.path} has become shorter`);
    if (this.stalled || performance.now() - this.grewMs < this.patienceMs) return;
    this.stalled = true;
    editor.badges.set('follow', 'following, writer stopped');
    this.showMeters(undefined);
    editor.changed({ words: `Writer stopped, at ${editor.words.time(editor.frames)}` });
  }

  /** Playback and recording have the first right to the meters. */
  private showMeters(meters: Meters | undefined): void {
    const { editor } = this;
    if (!editor.meters || editor.meters.source === 'live') editor.meters = meters;
  }
}
