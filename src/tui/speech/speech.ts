import { type Command, FAMILIES } from '../../commands/index.ts';
import type { Editor, Job } from '../../editor/index.ts';
import { preferences } from '../../editor/index.ts';
import type { Controller, Message } from '../controller.ts';
import { hintWords } from '../dialogs/dialog.ts';
import { TextEntry } from '../dialogs/text-entry.ts';
import type { FrontEnd } from '../front-end.ts';
import { hintsOf } from '../hints.ts';
import { listenToKeyboard } from '../input/keyboard.ts';
import type { Tutorial } from '../tutorial.ts';
import { Printer, terminalPage } from './printer.ts';
import { briefly, changedPartOf, pronounceable } from './wording.ts';

/** A key that comes again within this time is being held. Keyboards repeat at 10 to 40 times a second. */
const REST_MS = 120;
const FIRST_PROGRESS_MS = 3000;
const PROGRESS_MS = 15_000;
const BELL_MS = 2000;
/** How many outcomes are said once the sound has ended. */
const MOST_WITHHELD = 3;

/** The commands that ask for words. They are answered in full, and even over playback. */
const QUERIES = new Set([
  'where',
  'selection',
  'level',
  'peak',
  'meters',
  'modes',
  'stats',
  'loudness',
  'clip info',
  'crossfade info',
  'readout',
  'clock',
  'say sentence',
]);
/** These read out the transcript, of which nothing may be left out. */
const READINGS = /^(next|previous|select|extend) (words?|sentence|speaker|match)$/;

/** By the time that it could be said, what started or steered the sound is no longer news. What it switched still is. */
function isSteering(command: Command | undefined): boolean {
  if (!command || /^(loop|scrub|playback)\b/.test(command.name)) return false;
  if (command.name.startsWith('play ')) return true;
  return FAMILIES.some(({ name, commands }) => /^(Play|Record|Audition)/.test(name) && commands.includes(command));
}

/** The editor as plain lines, each added under the last, for a screen reader to follow. */
export class Speech implements FrontEnd {
  private readonly editor: Editor;
  private readonly printer: Printer;
  /** What is being typed. When this changes, it is shown anew, so that a reader says it whole. */
  private entry: { dialog: TextEntry; version: string } | undefined;
  private readonly onResize = (): void => this.printer.resized();
  private stopListening: (() => void) | undefined;
  private tutorial: Tutorial | undefined;
  /** The answer to a key that may yet turn out to be held. */
  private resting: { message: Message; timer: NodeJS.Timeout } | undefined;
  /** What was not said because it would have been said over the sound, or into a line being typed. */
  private withheld: Message[] = [];
  private lastOutcome = '';
  private lastHints = '';
  private wasPlaying = false;
  private progress: { job: Job; dueMs: number } | undefined;
  private clipping = { lit: false, bellMs: Number.NEGATIVE_INFINITY };

  constructor(private readonly controller: Controller) {
    this.editor = controller.editor;
    this.printer = new Printer(
      terminalPage(
        process.stdout,
        () => this.editor.settings.get(preferences.brailleCells),
        (text) => this.write(text),
      ),
    );
  }

  async start(tutorial?: Tutorial): Promise<void> {
    const { controller, editor } = this;
    this.tutorial = tutorial;
    this.stopListening = listenToKeyboard(
      (inputs) => {
        const last = inputs[inputs.length - 1];
        this.printer.key = 'key' in last ? last.key : '';
        controller.handle(...inputs);
      },
      () => controller.handle({ key: 'escape' }, { key: 'ctrl+c' }),
    );
    if (process.stdout.isTTY && process.stdin.isTTY) this.write('\x1b[?2004h');
    process.stdout.on('resize', this.onResize);
    editor.subscribe(() => queueMicrotask(() => this.watch()));
    editor.scanning.start();
    if (tutorial) this.lessonChanged();
    else this.line(`Press ${editor.frontEnd.keysOf('help')[0] ?? 'colon'} for help`, true);
  }

  say(message: Message): void {
    if (this.resting && (message.key === undefined || message.key !== this.resting.message.key)) this.rest();
    if (message.key === undefined) {
      this.deliver(message);
      return;
    }
    clearTimeout(this.resting?.timer);
    this.resting = { message, timer: setTimeout(() => this.rest(), REST_MS) };
  }

  changed(): void {
    const { dialog } = this.controller;
    if (dialog instanceof TextEntry) {
      this.rest();
      const version = `${dialog.revision} ${dialog.label}`;
      if (dialog !== this.entry?.dialog || version !== this.entry.version) this.printer.endTyping();
      this.entry = { dialog, version };
      this.printer.type(dialog.label.replace(/(?<=\w): $/, ' ') + dialog.line.before, dialog.line.after);
    } else {
      this.printer.endTyping();
      this.release();
    }
  }

  lessonChanged(): void {
    if (this.tutorial) this.controller.say({ text: this.tutorial.lesson, kind: 'news' });
  }

  redraw(): void {}

  async settle(): Promise<void> {
    this.rest();
  }

  close(): void {
    clearTimeout(this.resting?.timer);
    this.printer.close();
    process.stdout.off('resize', this.onResize);
    if (this.stopListening && process.stdout.isTTY && process.stdin.isTTY) this.write('\x1b[?2004l');
    this.stopListening?.();
    this.stopListening = undefined;
  }

  private get sounding(): boolean {
    return this.editor.playback.status !== undefined || this.editor.take !== undefined;
  }

  private write(text: string): void {
    process.stdout.write(text);
  }

  private line(text: string, aside = false): void {
    this.printer.say(pronounceable(text), aside);
  }

  private rest(): void {
    const { resting } = this;
    this.resting = undefined;
    clearTimeout(resting?.timer);
    if (resting) this.deliver(resting.message);
  }

  private deliver(message: Message): void {
    const { kind, key, command } = message;
    const asked =
      kind === 'narration' || (kind === 'outcome' && (key === undefined || QUERIES.has(command?.name ?? '')));
    const urgent = kind === 'error' || kind === 'warning' || (message.live && !this.printer.typing);
    // It would be stale by the time that the line has been typed.
    if (message.live && !urgent && kind === 'news') return;
    if (!asked && !urgent && (this.sounding || this.printer.typing)) {
      if (!isSteering(command)) {
        const others = this.withheld.filter((other) => (other.command ?? other.text) !== (command ?? message.text));
        const outcomes = others.filter((other) => other.kind !== 'news').slice(1 - MOST_WITHHELD);
        this.withheld = [...others.filter((other) => other.kind === 'news' || outcomes.includes(other)), message];
      }
      return;
    }
    this.line(this.worded({ ...message, text: pronounceable(message.text) }));
    this.offerHints();
    if (this.controller.dialog instanceof TextEntry) this.changed();
  }

  private worded({ text, kind, command, live }: Message): string {
    const { settings } = this.editor;
    if (kind !== 'outcome' || !command || live || QUERIES.has(command.name) || READINGS.test(command.name)) return text;
    const before = this.lastOutcome;
    this.lastOutcome = text;
    const line = settings.get(preferences.shortTimes) ? changedPartOf(text, before) : text;
    return settings.get(preferences.verbosity) === 'brief' ? briefly(line) : line;
  }

  /** At full verbosity, says the keys that matter whenever they have changed. */
  private offerHints(): void {
    if (this.editor.settings.get(preferences.verbosity) !== 'full' || this.sounding) return;
    const hints = hintWords(hintsOf(this.controller).slice(0, 8), this.controller);
    if (hints !== this.lastHints) this.line(`Keys, ${hints}`, true);
    this.lastHints = hints;
  }

  private release(): void {
    if (this.sounding || this.printer.typing || this.withheld.length === 0) return;
    // The answer to the key that stopped the sound comes first, so that a braille display ends on the news.
    this.rest();
    for (const message of this.withheld.splice(0)) this.deliver(message);
  }

  /** Looks out for what changes with no key pressed: the end of playback, progress and clipping. */
  private watch(): void {
    if (!this.stopListening) return;
    const { job, meters, settings, playback } = this.editor;
    const nowMs = performance.now();
    if (this.wasPlaying && !playback.status) this.release();
    this.wasPlaying = playback.status !== undefined;

    if (job !== this.progress?.job) this.progress = job && { job, dueMs: nowMs + FIRST_PROGRESS_MS };
    if (this.progress && nowMs > this.progress.dueMs && !this.sounding && !this.printer.typing) {
      this.progress.dueMs = nowMs + PROGRESS_MS;
      this.line(`${this.progress.job.label} ${Math.floor(100 * this.progress.job.share)}%`);
    }

    const lit = meters?.channels.some(({ clipped }) => clipped) ?? false;
    const clipsNow = lit && (!this.clipping.lit || meters?.channels.some(({ peak }) => peak >= 0.999));
    this.clipping.lit = lit;
    if (clipsNow && nowMs - this.clipping.bellMs > BELL_MS && settings.get(preferences.clippingAlert)) {
      this.clipping.bellMs = nowMs;
      this.write('\x07');
      this.deliver({ text: `Clipping in the ${meters?.source === 'out' ? 'output' : 'input'}`, kind: 'news' });
    }
    this.editor.scanning.start();
  }
}
