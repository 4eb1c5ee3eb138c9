import type { Worker } from 'node:worker_threads';
import { type Change, mapThrough, type Project, projectFrames } from '../../project/index.ts';
import { causeOf, Failure, startWorker } from '../../system/index.ts';
import type { Retainer } from '../../undo/index.ts';
import { nowMs } from '../clock.ts';
import { LevelMeter } from '../levels.ts';
import type { Station } from '../remote/broadcast.ts';
import type { FromAudio, Progress, ToAudio } from './messages.ts';
import { hasEffects } from './playable.ts';
import { type Cue, heardTracks, ProjectsInPlay, playablesOf } from './projects-in-play.ts';
import { Servers } from './servers.ts';

export type PlaybackStatus = Pick<Progress, 'frame' | 'atMs' | 'buffering' | 'dropouts'>;

/** Each needs two of the pool's blocks on each of two decks. */
const MOST_TRACKS = 512;

interface Run {
  status: PlaybackStatus;
  project: Project;
  cue: Cue;
  readonly firstRevision: number;
  resolve(end: 'ended' | 'stopped'): void;
  reject(failure: Failure): void;
}

/** Playback as the interface thread sees it. Its threads start when they are first needed. */
export class Player {
  /** The name of the sound device for the next run. Empty is the system's default. */
  device = '';
  listeners = 0;
  /** Of the run that is going on, or else the last. */
  meter: LevelMeter | undefined;
  private readonly projects: ProjectsInPlay;
  private readonly servers = new Servers((error) => this.fail(error));
  private audio: Worker | undefined;
  private run: Run | undefined;

  /** `onChange` gets a line if something has gone wrong that ends no run. */
  constructor(
    retainer: Retainer<Project>,
    private readonly onChange: (warning?: string) => void,
  ) {
    this.projects = new ProjectsInPlay(retainer, this.servers);
  }

  /** Undefined when nothing is playing. */
  get status(): PlaybackStatus | undefined {
    return this.run?.status;
  }

  get project(): Project | undefined {
    return this.run?.project;
  }

  /** That of the run that is going on, mapped through the edits since it began. */
  get cue(): Cue | undefined {
    return this.run?.cue;
  }

  /** Starts all that a first play on this machine would otherwise wait for. */
  prepare(): void {
    this.servers.first();
    this.post({ type: 'prepare' });
  }

  /** Starts playing, in place of whatever was. Settles when playback ends or is stopped, and rejects if it fails. */
  play(project: Project, cue: Cue): Promise<'ended' | 'stopped'> {
    if (heardTracks(project, cue).length > MOST_TRACKS) {
      throw new Failure(`At most ${MOST_TRACKS} tracks can be heard at once; mute some`);
    }
    const programme = this.projects.add(project, cue);
    const { revision } = programme;
    this.projects.releaseBefore(revision);
    this.run?.resolve('stopped');
    this.meter = new LevelMeter(project.format);
    const frame = cue.start ?? cue.from;
    this.post({ type: 'play', programme, startFrame: frame, device: this.device }).ref();
    return new Promise((resolve, reject) => {
      const status = { frame, atMs: nowMs(), buffering: true, dropouts: 0 };
      this.run = { status, project, cue, firstRevision: revision, resolve, reject };
    });
  }

  /** Plays on with an edited project or cue, from the same place in the audio. The speed stays. */
  edit(project: Project, changes: readonly Change[], update: Partial<Cue> = {}): void {
    const { run } = this;
    if (!run) return;
    const { from, to } = run.cue;
    run.project = project;
    run.status = { ...run.status, frame: mapThrough(run.status.frame, changes) };
    run.cue = {
      ...run.cue,
      from: mapThrough(from, changes, 'before'),
      to: to === undefined ? undefined : mapThrough(to, changes, 'before'),
      ...update,
    };
    if (heardTracks(project, run.cue).length > MOST_TRACKS) this.stop();
    else this.post({ type: 'edit', programme: this.projects.add(project, run.cue), changes });
  }

  stop(): void {
    if (!this.run) return;
    this.post({ type: 'stop' });
    this.finish()?.resolve('stopped');
  }

  /** Opens the socket that listeners come to if it is not there, and sets what they are told. */
  announce(station: Station): void {
    this.post({ type: 'station', station, device: this.device });
  }

  /**
   * Has another thread compute a project's effects from a frame on, for the next start or edit of what is playing.
   * Undefined if it has none, or they are being computed there already.
   */
  computeAhead(
    project: Project,
    from: number,
    limitBytes: number,
    progress: (share: number) => void,
  ): Promise<unknown> | undefined {
    const { ahead } = this.projects;
    const playables = playablesOf(project, { from, ...this.cue }).filter(hasEffects);
    if (playables.length === 0 || ahead.covers(playables, from)) return undefined;
    return ahead.start(playables, { from, to: projectFrames(project) }, limitBytes, progress);
  }

  /** Stops, and lets the process end. */
  close(): void {
    this.projects.ahead.close();
    this.finish()?.resolve('stopped');
    this.servers.close();
    void this.audio?.terminate();
    [this.audio, this.listeners] = [undefined, 0];
  }

  private fail(error: Error): void {
    this.finish()?.reject(new Failure(`No sound: ${causeOf(error)}`));
    this.close();
  }

  private startAudio(): Worker {
    const worker = startWorker('audio')
      .on('error', (error) => this.fail(error))
      .on('message', (report: FromAudio) => this.receive(report));
    worker.unref();
    return worker;
  }

  private post(message: ToAudio): Worker {
    this.audio ??= this.startAudio();
    this.audio.postMessage(message);
    return this.audio;
  }

  private receive(report: FromAudio): void {
    const { run, projects } = this;
    if (!this.audio) return;
    if (report.type === 'listeners') {
      // A listener's first sound should not wait for a thread to start.
      this.servers.first();
      this.listeners = report.count;
      this.onChange();
    } else if (report.type === 'warning') {
      this.onChange(report.cause);
    } else if (!run || report.revision < run.firstRevision) {
      return;
    } else if (report.type === 'progress') {
      projects.releaseBefore(report.oldestRevision);
      this.meter?.add(report.peaks);
      if (report.revision === projects.revision) run.status = report;
      this.onChange();
    } else if (report.type === 'ended') {
      this.finish()?.resolve('ended');
    } else {
      this.finish()?.reject(new Failure(report.type === 'failed' ? report.cause : this.servers.takeReadFailure()));
    }
  }

  private finish(): Run | undefined {
    const { run } = this;
    if (!run) return undefined;
    this.run = undefined;
    this.projects.releaseBefore(Number.POSITIVE_INFINITY);
    this.audio?.unref();
    this.onChange();
    return run;
  }
}
