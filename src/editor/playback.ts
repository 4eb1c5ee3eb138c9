import { rmSync } from 'node:fs';
import { type Change, newTrack, type Project, projectChannels, type Range, wholeClip } from '../project/index.ts';
import { silence } from '../sequence/index.ts';
import {
  BEEP_SECONDS,
  type Cue,
  type LevelMeter,
  NO_DEVICE,
  newStationPath,
  type PlaybackStatus,
  Player,
} from '../streamer/index.ts';
import { Cancelled, causeOf, Failure, mayHaveSound, optional } from '../system/index.ts';
import { landmarksOf } from './landmarks.ts';
import { cacheDisk } from './scanning.ts';
import { output } from './sound-settings.ts';
import type { EditorState } from './state.ts';
import { showing } from './view.ts';
import { count } from './words.ts';

function howToHear(): string {
  return process.env.TRIMBIN_TAG
    ? 'trimbin ssh is not listening yet, so try again'
    : 'To hear this over SSH, start it with trimbin ssh HOST FILE, or run: ssh HOST trimbin listen | ffplay -';
}

/** Buffering for no longer than this is not worth a badge. */
const USUAL_START_MS = 300;
/** The sound device is tried once the first screen is out of the way. */
const WARM_UP_MS = 250;

/** One or two may be a stall of the disk. */
const FEWEST_TELLING_DROPOUTS = 3;

/** What is being played, beyond what the player knows. */
interface Run {
  /** A snippet is too short to follow, so it does not count as playing. An audition is of another project. */
  readonly kind: 'project' | 'snippet' | 'audition';
  readonly finished: Promise<unknown>;
  /** Where a frame of an audition lies in the editor's project. */
  readonly locate?: (frame: number) => number;
}

/** What listeners are told of a project. */
function shapeOf(project: Project): string {
  return `${project.sampleRate} ${projectChannels(project)} ${project.channelMask} ${project.format}`;
}

/** An editor's playback: it keeps the player on the current project, and the view, meters and badges on the player. */
export class Playback {
  private readonly player: Player;
  private run: Run | undefined;
  private station: { path: string; startedAt: number } | undefined;
  private playing = { sampleRate: 0, sinceMs: 0 };
  private announcedShape = '';
  private hinted = false;
  private dropoutsSeen = 0;
  private listened = false;
  private readonly firstLook: NodeJS.Timeout;
  private readonly warming: NodeJS.Timeout;

  constructor(private readonly editor: EditorState) {
    this.player = new Player(
      {
        retain: (project) => editor.work.retainer.retain(project),
        release: (project) => editor.work.retainer.release(project),
      },
      (warning) => this.follow(warning),
    );
    // By then the editor is whole, and knows its front end.
    this.firstLook = setTimeout(() => editor.frontEnd.kind === 'script' || this.openSocket()).unref();
    this.warming = setTimeout(() => {
      const playsHere = editor.frontEnd.kind !== 'script' && editor.settings.get(output) !== NO_DEVICE;
      if (playsHere && mayHaveSound()) this.player.prepare();
    }, WARM_UP_MS).unref();
  }

  /** Undefined when nothing is playing. */
  get status(): PlaybackStatus | undefined {
    const { run, player } = this;
    if (!player.status || run?.kind === 'snippet') return undefined;
    return run?.locate ? { ...player.status, frame: run.locate(player.status.frame) } : player.status;
  }

  /** How the editor's own project is being played, if it is. */
  get cue(): Cue | undefined {
    return this.run?.kind === 'project' ? this.player.cue : undefined;
  }

  /** The project that is being played, which in an audition is not the editor's, and the frame that it has reached. */
  get heard(): { project: Project; frame: number } | undefined {
    const { project, status } = this.player;
    return this.status && project && status && { project, frame: status.frame };
  }

  /** Of what is playing, or else was played last. */
  get meter(): LevelMeter | undefined {
    return this.player.meter;
  }

  /** Plays the editor's project, and follows its edits. It settles when that ends, and rejects if it fails. */
  play(cue: Cue): Promise<unknown> {
    return this.start('project', this.editor.project, { keepPitch: true, ...cue, solo: this.solo, beeps: this.beeps });
  }

  /** Plays a moment of the project, with no playhead. */
  snippet(range: Range): Promise<unknown> {
    return this.start('snippet', this.editor.project, { ...range, solo: this.solo });
  }

  /** Plays a short tone, unless something is being played. */
  beep(frequencyHz: number): Promise<unknown> | undefined {
    if (this.player.status) return undefined;
    const { project } = this.editor;
    const channels = projectChannels(project);
    const pause = wholeClip('', silence(channels, Math.ceil(1.5 * BEEP_SECONDS * project.sampleRate)), 0);
    const silent = { ...project, tracks: [newTrack('', channels, [pause])] };
    return this.start('snippet', silent, { from: 0, beeps: [{ frame: 0, frequencyHz }] });
  }

  /**
   * Plays a project other than the editor's, until it ends or something else is played. Its blocks are kept meanwhile.
   * Called again with the same range while that loops, it swaps the audio without a gap.
   */
  audition(
    project: Project,
    { from, to }: Range,
    { loop = false, start, locate }: { loop?: boolean; start?: number } & Pick<Run, 'locate'> = {},
  ): Promise<unknown> {
    const { run, player, solo } = this;
    const laps = loop ? Number.POSITIVE_INFINITY : 1;
    if (
      loop &&
      run?.kind === 'audition' &&
      player.cue?.laps === laps &&
      player.cue.from === from &&
      player.cue.to === to
    ) {
      player.edit(project, [], { solo });
      return run.finished;
    }
    return this.start('audition', project, { from, to, start, laps, solo }, locate);
  }

  /** Plays the editor's project on, or else from the cursor, but with the sound of another until the next edit. */
  tryOut(project: Project): Promise<unknown> {
    const { range, place, frames } = this.editor;
    const whole = { from: 0, start: place.cursor < frames ? place.cursor : 0 };
    const cue = { ...(range ?? whole), laps: Number.POSITIVE_INFINITY, keepPitch: true, solo: this.solo };
    if (!this.cue || !this.run) return this.start('project', project, cue);
    this.player.edit(project, [], { solo: this.solo });
    return this.run.finished;
  }

  /** If something is playing, goes on from `frame`: within its range if that holds the frame, or else to the end. */
  seek(frame: number): Promise<unknown> | undefined {
    const { cue, editor } = this;
    if (!this.status || editor.take) return undefined;
    const { from = 0, to, laps = 1 } = cue ?? {};
    const inside = frame >= from && frame < (to ?? editor.frames);
    const range = inside ? { from, to } : { from: 0, to: laps === 1 && frame < from ? to : undefined };
    return this.play({ ...cue, ...range, start: frame });
  }

  /** Changes how often what is playing goes round, with no gap. A shuttle does not loop. */
  setLaps(laps: number): void {
    if (this.cue?.keepPitch) this.player.edit(this.editor.project, [], { laps });
  }

  edit(project: Project, changes: readonly Change[]): void {
    if (this.cue && project.sampleRate === this.playing.sampleRate)
      this.player.edit(project, changes, { solo: this.solo, beeps: this.beeps });
    else this.stop();
    if (shapeOf(project) !== this.announcedShape) this.announce();
  }

  stop(): void {
    this.player.stop();
  }

  /** Lets `trimbin listen` find this editor. Any but a script's does so by itself. */
  openSocket(): void {
    this.station ??= { path: '', startedAt: Date.now() };
    this.announce();
  }

  /** The first time that it is asked under SSH with nobody listening, a line on how to hear. */
  hint(): string | undefined {
    // The listener of `trimbin ssh` may still be on its way.
    if (this.hinted || !this.unheard || (process.env.TRIMBIN_TAG && !this.listened)) return undefined;
    this.hinted = true;
    return howToHear();
  }

  close(): void {
    clearTimeout(this.firstLook);
    clearTimeout(this.warming);
    this.player.close();
    if (this.station?.path) rmSync(this.station.path, { force: true });
    this.station = undefined;
  }

  private get unheard(): boolean {
    return Boolean(process.env.SSH_CONNECTION && this.station) && this.player.listeners === 0;
  }

  private get beeps(): Cue['beeps'] {
    return landmarksOf(this.editor, 'tone');
  }

  private get solo(): Cue['solo'] {
    const { place, track } = this.editor;
    const channel = place.soloChannel;
    return channel !== undefined && channel < (track?.channels ?? 0) ? { track: place.track, channel } : undefined;
  }

  private start(kind: Run['kind'], project: Project, cue: Cue, locate?: Run['locate']): Promise<unknown> {
    this.announce();
    this.player.device = this.editor.settings.get(output);
    this.playing = { sampleRate: project.sampleRate, sinceMs: performance.now() };
    const finished = this.player.play(project, cue).catch((error: unknown) => {
      const hidesHint = this.unheard && /no sound card|libasound/.test(causeOf(error));
      throw hidesHint ? new Failure(`No sound here. ${howToHear()}`) : error;
    });
    // Whoever waits for it is told. If nobody does, the failure must still not end the process.
    finished.catch(() => undefined);
    this.run = { kind, finished, locate };
    this.follow();
    return finished;
  }

  /** It is repeated, because the project's shape may change, and a logout may take the socket's folder away. */
  private announce(): void {
    const { station, editor, player } = this;
    if (!station) return;
    const { sampleRate, channelMask, format } = editor.project;
    try {
      station.path = newStationPath(station.path);
    } catch (error) {
      this.station = undefined;
      editor.warn(error);
      return;
    }
    this.announcedShape = shapeOf(editor.project);
    const facts = { pid: process.pid, title: editor.work.title, tag: process.env.TRIMBIN_TAG };
    player.device = editor.settings.get(output);
    player.announce({
      ...station,
      ...facts,
      sampleRate,
      channels: projectChannels(editor.project),
      channelMask,
      format,
    });
  }

  private follow(warning?: string): void {
    const { editor, status, player, cue } = this;
    this.listened ||= player.listeners > 0;
    const dropouts = status?.dropouts ?? 0;
    const speed = cue?.speed ?? 1;
    const overload = dropouts >= this.dropoutsSeen + FEWEST_TELLING_DROPOUTS ? this.computeAhead() : undefined;
    if (dropouts < this.dropoutsSeen || dropouts >= this.dropoutsSeen + FEWEST_TELLING_DROPOUTS)
      this.dropoutsSeen = dropouts;
    const badges = {
      listeners: player.listeners > 0 && count(player.listeners, 'listener'),
      unheard: status && player.listeners === 0 && player.device === NO_DEVICE && 'no output',
      shuttle: cue && !cue.keepPitch && speed !== 1 && `${speed < 0 ? 'backwards' : 'forwards'} ${Math.abs(speed)}x`,
      buffering: status?.buffering && performance.now() - this.playing.sinceMs > USUAL_START_MS && 'buffering',
      // The count stays after the run, since the user may have been looking elsewhere.
      dropouts: status ? dropouts > 0 && count(dropouts, 'dropout') : editor.badges.get('dropouts'),
    };
    for (const [key, text] of Object.entries(badges)) {
      if (text) editor.badges.set(key, text);
      else editor.badges.delete(key);
    }
    if (editor.meters?.source !== 'in') {
      if (status && player.meter) editor.meters = { source: 'out', channels: player.meter.channels };
      else if (editor.meters?.source === 'out') editor.meters = undefined;
    }
    if (cue && (JSON.stringify(cue.solo) !== JSON.stringify(this.solo) || cue.beeps !== this.beeps))
      this.edit(editor.project, []);
    const { view } = editor.place;
    const paged = status && !editor.take ? showing(view, editor.window, status.frame, speed < 0 ? 1 : 0) : view;
    if (paged !== view) editor.move({ view: paged });
    const news = warning ?? overload;
    editor.changed(news === undefined ? undefined : { words: '', warning: news });
  }

  /** Computes the project's effects ahead, from where playing began, so that it is smooth the next time. Says so if it does. */
  private computeAhead(): string | undefined {
    const { editor, cue, player } = this;
    const { project, work, badges, settings } = editor;
    const show = (text?: string): void => {
      if (text === badges.get('ahead')) return;
      if (text) badges.set('ahead', text);
      else badges.delete('ahead');
      editor.changed();
    };
    const progress = (share: number): void => show(`computing ahead ${Math.floor(100 * share)}%`);
    const from = cue?.start ?? cue?.from ?? 0;
    const computed = cue && optional(() => player.computeAhead(project, from, settings.get(cacheDisk), progress));
    if (!computed) return undefined;
    work.retainer.retain(project);
    void computed
      .catch((error: unknown) => error instanceof Cancelled || editor.warn(error))
      .finally(() => {
        work.retainer.release(project);
        show();
      });
    // It is called from a report of the player, which must end before the player is given more.
    setImmediate(() => this.cue && editor.project === project && this.edit(project, []));
    return 'Effects are too many to play in time. Computing them ahead, so that playing again is smooth';
  }
}
