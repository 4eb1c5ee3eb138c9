import type { SourceFile } from '../storage/index.ts';
import type { Editor } from './editor.ts';
import { growthText } from './growing/catching-up.ts';
import type { Outcome } from './outcome.ts';
import { workFolder } from './work-folder.ts';

/** Tells the user what happens to the files behind the work: with the next outcome, or at once between commands. */
export class FileWarnings {
  private waiting: string[] = [];
  private commandsRunning = 0;
  private readonly toldAt = new WeakMap<SourceFile, number>();

  constructor(private readonly editor: Editor) {
    editor.work.monitor.listen(() => {
      this.look();
      if (this.commandsRunning > 0) return;
      if (!editor.job) editor.work.rescuer.start();
      this.warn();
    });
  }

  /** What to say on opening of the recordings that have grown since the work was stored. */
  opened(): string[] {
    for (const source of this.editor.work.usedSources) source.hasGained = true;
    return this.growth();
  }

  /** Comes before a command, so that a source which has changed is refused and not read. */
  before(): void {
    this.commandsRunning++;
    this.moveWork();
    this.look();
  }

  /** Comes after a command that gave an outcome, and adds any news to it. */
  succeeded(outcome: Outcome): Outcome {
    this.after();
    if (outcome.ask?.type === 'quit' || outcome.ask?.type === 'open') this.editor.work.isQuitting = true;
    // The prompt would cover the news, so it waits for the command that is typed there.
    if (outcome.ask?.type === 'prompt') return outcome;
    const news = this.waiting.splice(0).filter((line) => line !== outcome.warning);
    return news.length > 0 ? { ...outcome, warning: [outcome.warning ?? [], news].flat().join('. ') } : outcome;
  }

  /** Comes after a command that threw. */
  failed(error: unknown): never {
    this.after();
    const cause = error instanceof Error ? error.message : '';
    this.waiting = this.waiting.filter((line) => !cause.includes(line.replace(/^Read-only now/, '')));
    this.warn();
    throw error;
  }

  /** An export knows how much silence it wrote for damaged blocks, but not where. This finds out. */
  async locateDamage(outcome: Outcome, inSelection: boolean): Promise<Outcome> {
    if (!outcome.warning?.includes('of damaged blocks')) return outcome;
    const { work, project, range } = this.editor;
    const damage = await work.monitor.verify(project, inSelection ? range : undefined);
    if (damage && !this.waiting.includes(damage)) this.waiting.push(damage);
    return outcome;
  }

  private after(): void {
    this.commandsRunning--;
    this.look();
    this.moveWork();
    if (!this.editor.job) this.editor.work.settle();
  }

  private moveWork(): void {
    const { work, job, take, settings } = this.editor;
    if (!job && !take) work.keepIn(settings.get(workFolder));
  }

  /** Each recording is named once, however long it goes on growing, until the editor has caught up with it. */
  private growth(): string[] {
    const { editor, toldAt } = this;
    const { work, badges } = editor;
    if (badges.has('follow') || !(work.unsaved || work.projectPath || work.history.states.length > 1)) return [];
    return work.usedSources.flatMap((source) => {
      if (!source.hasGained || toldAt.get(source) === source.seenFrames) return [];
      source.hasGained = false;
      const line = growthText(editor, source);
      if (line) toldAt.set(source, source.seenFrames);
      return line ?? [];
    });
  }

  private look(): void {
    const { work, playback } = this.editor;
    const { projectPath } = work;
    const lines = [...work.monitor.take(), ...this.growth()];
    // Playback knows blocks by their paths.
    if (work.projectPath !== projectPath && playback.cue) playback.edit(this.editor.project, []);
    this.waiting.push(...lines.filter((line) => !this.waiting.includes(line)));
    // The threads that play have their own copy of each source, which knows of no fault.
    if (lines.length > 0 && work.sources.some(({ fault }) => fault && lines.includes(fault))) playback.stop();
  }

  private warn(): void {
    for (const warning of this.waiting.splice(0)) this.editor.changed({ words: '', warning });
  }
}
