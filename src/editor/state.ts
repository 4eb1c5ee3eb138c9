import { MAX_FRAMES } from '../formats/index.ts';
import {
  type Change,
  type Edit,
  invertChanges,
  mapThrough,
  type Project,
  projectFrames,
  type Range,
  type Track,
} from '../project/index.ts';
import type { Work } from '../storage/index.ts';
import { causeOf, Failure } from '../system/index.ts';
import { Busy, Job } from './job.ts';
import type { Meters, Take } from './live.ts';
import type { Outcome } from './outcome.ts';
import { mapSelection, type Place, rangeOf, restoredPlace, storedPlace } from './place.ts';
import { Settings } from './settings.ts';
import { showing, type Window, windowOf } from './view.ts';
import { Words } from './words.ts';

/** What commands may know of the front end that runs them. */
export interface FrontEnd {
  readonly kind: 'screen' | 'speech' | 'script';
  /** The keys that run a command, as they are shown. */
  keysOf(command: string): string[];
}

/** Told when anything that is shown may have changed, with an outcome if it is news that no command returned. */
export type Listener = (notice?: Outcome) => void;

/** The state that commands work on. Every change to it goes through `move`, `commit` or `travel`. */
export abstract class EditorState {
  readonly settings: Settings = new Settings(this);
  /** The width of the waveform, which the front end sets. */
  columns = 72;
  frontEnd: FrontEnd = { kind: 'script', keysOf: () => [] };
  /** Shown in place of the project while it is still arriving, as during a take. Set it through `show`. */
  preview: Project | undefined;
  job: Job | undefined;
  take: Take | undefined;
  meters: Meters | undefined;
  /** Short words on what is going on, such as "following", each under a key of its owner's. Front ends show them. */
  readonly badges = new Map<string, string>();
  private current: Place;
  /** True only from the end of such a job until its command has committed. */
  private selectedDuringJob = false;
  protected readonly listeners = new Set<Listener>();

  constructor(readonly work: Work) {
    this.current = this.fitted(restoredPlace(work.place));
  }

  get project(): Project {
    return this.work.history.current.project;
  }

  get place(): Place {
    return this.current;
  }

  /** The length of the project. */
  get frames(): number {
    return projectFrames(this.preview ?? this.project);
  }

  get track(): Track {
    return this.project.tracks[this.place.track];
  }

  /** The indices of the tracks that an edit acts on, rising. */
  get tracks(): number[] {
    return [...new Set([this.place.track, ...this.place.otherTracks])].sort((a, b) => a - b);
  }

  /** The selection, if both of its edges are set. */
  get range(): Range | undefined {
    return rangeOf(this.place.selection);
  }

  get window(): Window {
    return windowOf(this.place.view, this.frames, this.columns, this.project.sampleRate);
  }

  get words(): Words {
    return new Words(this.project.sampleRate, this.frontEnd.kind === 'speech');
  }

  /** The selection, for a command that cannot do without one. */
  needRange(): Range {
    const { range, place } = this;
    if (range) return range;
    if (place.selection.start !== undefined) throw new Failure('The selection has a start but no end yet');
    throw new Failure(
      place.selection.end === undefined ? 'Nothing is selected' : 'The selection has an end but no start yet',
    );
  }

  /** Changes the place. The view follows a cursor that moves, unless it is given too. */
  move(changes: Partial<Place>): void {
    const before = this.current;
    const cleared = changes.selection && !rangeOf(changes.selection) && rangeOf(before.selection);
    const byWords = before.byWords && !changes.selection;
    this.current = this.fitted({ ...before, byWords, ...(cleared && { lastSelection: before.selection }), ...changes });
    if (changes.cursor !== undefined && !changes.view) {
      this.current = { ...this.current, view: showing(this.current.view, this.window, this.current.cursor) };
    }
    this.work.setPlace(storedPlace(this.current));
    this.changed();
  }

  /** Fails if the project cannot be changed now. A command calls it before any slow or lasting work of its own. */
  checkEditable(): void {
    this.work.checkWritable();
    if (this.take) throw new Failure('Recording is going on; stop it first');
    if (this.job) throw new Busy(`${this.job.label} is still going on`);
  }

  /**
   * Makes an edit one step of the history. `label` completes "Undid …".
   * The cursor and selection are mapped through the edit, unless `after` sets them.
   * An edit of everything has no position to show in the history.
   */
  commit(label: string, edit: Edit | Project, after: Partial<Place> = {}, { hasPosition = true } = {}): void {
    this.checkEditable();
    const { project, changes } = 'changes' in edit ? edit : { project: edit, changes: [] };
    if (projectFrames(project) > MAX_FRAMES) throw new Failure('That would be longer than any project can be');
    this.work.push({ label, project, changes, cursor: this.range?.from ?? this.place.cursor, hasPosition });
    // What the user selected while a job ran is theirs to keep.
    const { selection, cursor, ...others } = after;
    this.arrive(changes, this.selectedDuringJob ? others : after);
    this.selectedDuringJob = false;
  }

  /** Goes to another step of the history. */
  travel(index: number): void {
    this.checkEditable();
    const { states, index: from } = this.work.history;
    const passed = states.slice(Math.min(from, index) + 1, Math.max(from, index) + 1);
    const forwards = passed.flatMap((step) => step.changes);
    this.work.moveTo(index);
    const cursor = (index < from ? passed[0] : passed.at(-1))?.cursor ?? this.place.cursor;
    this.arrive(index < from ? invertChanges(forwards) : forwards, { cursor, selection: {} });
  }

  /** Runs `action` once some steps of the history are in memory. Far back in a long one, getting them is a job. */
  withSteps<Result>(from: number, to: number, action: () => Result): Result | Promise<Result> {
    if (this.work.hasRead(from, to)) return action();
    return this.runJob('Reading the history', (job) => this.work.readHistory(job)).then((loss) => {
      if (loss) throw new Failure(loss);
      return action();
    });
  }

  /** Runs long work, which the user can watch and cancel. Commit its result straight after it settles. */
  async runJob<Result>(label: string, work: (job: Job) => Promise<Result>): Promise<Result> {
    if (this.job) throw new Busy(`${this.job.label} is still going on`);
    const { selection } = this.place;
    this.job = new Job(label, () => this.changed());
    this.changed();
    try {
      return await work(this.job);
    } finally {
      this.job = undefined;
      this.selectedDuringJob = selection !== this.place.selection;
      setImmediate(() => {
        this.selectedDuringJob = false;
      });
      this.changed();
    }
  }

  show(preview: Project | undefined): void {
    this.preview = preview;
    this.move({});
  }

  subscribe(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Tells the front end to draw again, and gives it any news. */
  changed(notice?: Outcome): void {
    for (const listener of this.listeners) listener(notice);
  }

  /** Reports a failure that came about between commands. */
  warn(error: unknown): void {
    this.changed({ words: '', warning: causeOf(error) });
  }

  /** Called when another step has become current, before the place follows it. */
  protected abstract projectChanged(changes: readonly Change[]): void;

  private arrive(changes: readonly Change[], after: Partial<Place>): void {
    const { cursor, selection } = this.place;
    this.projectChanged(changes);
    this.move({
      cursor: mapThrough(cursor, changes),
      selection: mapSelection(selection, changes),
      clips: [],
      ...after,
    });
  }

  /** Brings a place within the project. */
  private fitted(place: Place): Place {
    const { frames } = this;
    const trackCount = this.project.tracks.length;
    const track = Math.min(place.track, trackCount - 1);
    const { start = 0, end = 0 } = place.selection;
    const beyond = Math.max(start, end) - frames;
    return {
      ...place,
      track,
      otherTracks: place.otherTracks.filter((other) => other < trackCount && other !== track),
      cursor: Math.max(0, Math.min(place.cursor, frames)),
      selection:
        beyond > 0
          ? mapSelection(place.selection, [{ from: frames, to: frames + beyond, inserted: 0 }])
          : place.selection,
    };
  }
}
