import type { Worker } from 'node:worker_threads';
import {
  type Change,
  isAudible,
  mapThrough,
  type Project,
  projectChannels,
  projectFrames,
  type Range,
} from '../project/index.ts';
import { causeOf, Failure, startWorker } from '../system/index.ts';
import type { Keeper } from '../undo/index.ts';
import type { FromAudio, FromServer, Programme, ToAudio, ToServer } from './messages.ts';
import { RequestPool } from './request-pool.ts';

export interface PlaybackStatus {
  /** The frame that is being heard. */
  readonly frame: number;
  readonly buffering: boolean;
  readonly dropouts: number;
}

interface Run {
  status: PlaybackStatus;
  /** Where to stop. Without it, at the end of the project, wherever edits move that. */
  endFrame: number | undefined;
  resolve(end: 'ended' | 'stopped'): void;
  reject(failure: Failure): void;
}

/** Playback as the interface thread sees it. Its two threads start with the first `play`. */
export class Player {
  private threads: { audio: Worker; server: Worker } | undefined;
  private run: Run | undefined;
  private revision = 0;
  private lastSource = 0;
  private readFailure = 'Cannot read the audio';
  /** The projects that the threads may still be reading, by revision. Their blocks must stay. */
  private readonly lent = new Map<number, { project: Project; sources: number[] }>();

  constructor(
    private readonly keeper: Keeper<Project>,
    private readonly onStatus: () => void,
  ) {}

  /** Undefined when nothing is playing. */
  get status(): PlaybackStatus | undefined {
    return this.run?.status;
  }

  /** Where this run will stop, if not at the end of the project. */
  get endFrame(): number | undefined {
    return this.run?.endFrame;
  }

  /** Starts playing, in place of whatever was. Settles when playback ends or is stopped, and rejects if it fails. */
  play(project: Project, { from, to }: Pick<Range, 'from'> & Partial<Range>): Promise<'ended' | 'stopped'> {
    this.finish()?.resolve('stopped');
    return new Promise((resolve, reject) => {
      this.run = { status: { frame: from, buffering: true, dropouts: 0 }, endFrame: to, resolve, reject };
      this.post({ type: 'play', programme: this.lend(project, to), startFrame: from });
    });
  }

  /** Plays on with an edited project, from the same place in the audio. */
  edit(project: Project, changes: readonly Change[]): void {
    const { run } = this;
    if (!run) return;
    run.status = { ...run.status, frame: mapThrough(run.status.frame, changes) };
    if (run.endFrame !== undefined) run.endFrame = mapThrough(run.endFrame, changes, 'before');
    this.post({ type: 'edit', programme: this.lend(project, run.endFrame), changes });
  }

  stop(): void {
    if (!this.run) return;
    this.post({ type: 'stop' });
    this.finish()?.resolve('stopped');
  }

  /** Stops, and lets the process end. */
  close(): void {
    this.stop();
    void this.threads?.server.terminate();
    this.threads = undefined;
  }

  private start(): { audio: Worker; server: Worker } {
    if (this.threads) return this.threads;
    const { shared } = RequestPool.create();
    const audio = startWorker('audio', { workerData: shared });
    const server = startWorker('io-server', { workerData: shared });
    audio.on('message', (report: FromAudio) => this.receive(report));
    server.on('message', ({ cause }: FromServer) => {
      this.readFailure = cause;
    });
    for (const worker of [audio, server]) {
      worker.on('error', (error) => {
        this.fail(`No sound: ${causeOf(error)}`);
        audio.postMessage({ type: 'stop' } satisfies ToAudio);
        this.close();
      });
    }
    server.unref();
    this.threads = { audio, server };
    return this.threads;
  }

  private post(message: ToAudio): void {
    const { audio } = this.start();
    audio.ref();
    audio.postMessage(message);
  }

  private lend(project: Project, endFrame: number | undefined): Programme {
    const { server } = this.start();
    const tracks = project.tracks.map((track) => {
      const { clips, channels, envelope, gain, pan } = track;
      const source = ++this.lastSource;
      server.postMessage({ source, audio: { clips, channels } } satisfies ToServer);
      return { source, channels, envelope, pan, gain: isAudible(project, track) ? gain : 0 };
    });
    this.keeper.retain(project);
    this.lent.set(++this.revision, { project, sources: tracks.map((track) => track.source) });
    return {
      revision: this.revision,
      sampleRate: project.sampleRate,
      channels: projectChannels(project),
      channelMask: project.channelMask,
      tracks,
      endFrame: Math.min(endFrame ?? Number.POSITIVE_INFINITY, projectFrames(project)),
    };
  }

  private reclaimBefore(oldestRevision: number): void {
    for (const [revision, { project, sources }] of this.lent) {
      if (revision >= oldestRevision) break;
      this.lent.delete(revision);
      this.keeper.release(project);
      for (const source of sources) this.threads?.server.postMessage({ source } satisfies ToServer);
    }
  }

  private receive(report: FromAudio): void {
    if (!this.run) return;
    if (report.type === 'failed') {
      this.fail(report.cause);
    } else if (report.type === 'progress') {
      this.reclaimBefore(report.oldestRevision);
      if (report.revision !== this.revision) return;
      this.run.status = report;
      this.onStatus();
    } else if (this.lent.has(report.revision)) {
      if (report.type === 'ended') this.finish()?.resolve('ended');
      else this.fail(this.readFailure);
    }
  }

  private fail(cause: string): void {
    this.finish()?.reject(new Failure(cause));
  }

  private finish(): Run | undefined {
    const { run } = this;
    if (!run) return undefined;
    this.run = undefined;
    this.reclaimBefore(Number.POSITIVE_INFINITY);
    this.threads?.audio.unref();
    this.onStatus();
    return run;
  }
}
