import type { Editor } from './editor.ts';
import type { Outcome } from './outcome.ts';

/** Tells the user what happens to the files behind the work: with the next outcome, or at once between commands. */
export class FileWarnings {
  private waiting: string[] = [];
  private commandsRunning = 0;

  constructor(private readonly editor: Editor) {
    editor.work.monitor.listen(() => {
      this.look();
      if (this.commandsRunning === 0) this.warn();
    });
  }

  /** Comes before a command, so that a source which has changed is refused and not read. */
  before(): void {
    this.commandsRunning++;
    this.look();
  }

  /** Comes after a command that gave an outcome, and adds any news to it. */
  succeeded(outcome: Outcome): Outcome {
    this.after();
    if (outcome.ask?.type === 'quit' || outcome.ask?.type === 'open') this.editor.work.isQuitting = true;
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
    if (!this.editor.job) this.editor.work.settle();
    this.look();
  }

  private look(): void {
    const { work, playback } = this.editor;
    const lines = work.monitor.take();
    this.waiting.push(...lines.filter((line) => !this.waiting.includes(line)));
    // The threads that play have their own copy of each source, which knows of no fault.
    if (lines.length > 0 && work.sources.some(({ fault }) => fault && lines.includes(fault))) playback.stop();
  }

  private warn(): void {
    for (const warning of this.waiting.splice(0)) this.editor.changed({ words: '', warning });
  }
}
