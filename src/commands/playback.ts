import type { Change, Project, Range } from '../project/index.ts';
import { type PlaybackStatus, Player } from '../streamer/index.ts';
import type { Editor } from './editor.ts';
import { showing } from './view.ts';

/** An editor's playback: it keeps the player on the current project, and the view on the playhead. */
export class Playback {
  private readonly player: Player;
  private auditioned: { project: Project; range: Range; finished: Promise<unknown> } | undefined;

  constructor(private readonly editor: Editor) {
    this.player = new Player(editor.work.keeper, () => this.follow());
  }

  /** Undefined when nothing is playing. */
  get status(): PlaybackStatus | undefined {
    return this.player.status;
  }

  play(range: Pick<Range, 'from'> & Partial<Range>): Promise<unknown> {
    this.auditioned = undefined;
    return this.player.play(this.editor.project, range);
  }

  /**
   * Plays a project other than the editor's, until it ends or something else is played. Its blocks are kept meanwhile.
   * Called again with the same range while that loops, it swaps the audio without a gap.
   */
  audition(project: Project, range: Range, { loop = false } = {}): Promise<unknown> {
    const { auditioned: last, player } = this;
    if (loop && last && player.status && last.range.from === range.from && last.range.to === range.to) {
      last.project = project;
      player.edit(project, []);
      return last.finished;
    }
    const audition = { project, range, finished: Promise.resolve() };
    audition.finished = (async (): Promise<void> => {
      while ((await player.play(audition.project, range)) === 'ended' && loop);
    })();
    this.auditioned = audition;
    return audition.finished;
  }

  /** If something is playing, goes on from `frame`. */
  seek(frame: number): Promise<unknown> | undefined {
    const { status, endFrame } = this.player;
    return status && this.play({ from: frame, to: endFrame !== undefined && frame < endFrame ? endFrame : undefined });
  }

  edit(project: Project, changes: readonly Change[]): void {
    if (this.auditioned) this.stop();
    else this.player.edit(project, changes);
  }

  stop(): void {
    this.player.stop();
  }

  close(): void {
    this.player.close();
  }

  private follow(): void {
    const { editor, status } = this;
    const view = status ? showing(editor.place.view, editor.window, status.frame, 0) : editor.place.view;
    if (view === editor.place.view) editor.changed();
    else editor.move({ view });
  }
}
