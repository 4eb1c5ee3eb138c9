import { assign, type Command, findCommand, spell, statementsOf, type Typed } from '../commands/index.ts';
import type { Editor, FrontEndRequest, Outcome } from '../editor/index.ts';
import { Cancelled, causeOf, NeedsConsent } from '../system/index.ts';
import type { Dialog, Host } from './dialogs/dialog.ts';
import { FormDialog, wantsForm } from './dialogs/form.ts';
import { ListDialog } from './dialogs/list.ts';
import { KeyDescriber, PlotView, Question } from './dialogs/notices.ts';
import { Prompt } from './dialogs/prompt.ts';
import type { Input } from './input/key-decoder.ts';
import { counted, type Keymap, keyLabel } from './input/keymap.ts';
import { type Order, Runner } from './runner.ts';

export interface Message {
  readonly text: string;
  /** Narration is what the screen shows anyway. News is what no command returned. */
  readonly kind: 'outcome' | 'narration' | 'news' | 'warning' | 'error';
  /** The key that it answers. */
  readonly key?: string;
  readonly command?: Command;
  /** See `Outcome`. */
  readonly live?: boolean;
}

/** What a front end is told. */
export interface Observer {
  say(message: Message): void;
  /** The dialogs or the count may have changed. */
  changed(): void;
  redraw(): void;
  /** The user is done with this editor, and perhaps wants `next` opened. */
  leave(next?: string): void;
}

/** A key that waits its turn. */
interface Waiting {
  readonly input: Input;
  /** It came before the running command began, and counts on its result. */
  readonly early: boolean;
  /** It cancels the job, if there is one before its turn comes. */
  readonly cancels: boolean;
}

const MOST_COUNT_DIGITS = 6;

/** Turns keys into statements and dialogs. The full screen and screen-reader mode are two views of one of these. */
export class Controller implements Host {
  readonly dialogs: Dialog[] = [];
  /** The digits typed before a key. */
  count = '';
  /** The tutorial, if there is one. It is told of each command that has run, and whether a count came before it. */
  teacher: { readonly lesson: string; observe(command: Command, counted: boolean): void } | undefined;
  private readonly runner: Runner;
  private inputs: Waiting[] = [];
  private readonly lastUsed = new Map<Command, Typed>();
  private formless = false;
  private counted = false;
  private key: string | undefined;
  private last: Message | undefined;
  private left = false;

  constructor(
    readonly editor: Editor,
    readonly keymap: Keymap,
    private readonly observer: Observer,
    private readonly promptHistory: string[] = [],
  ) {
    this.runner = new Runner(editor, {
      intercept: (order) => this.offerForm(order),
      done: (order, outcome) => this.done(order, outcome),
      failed: (order, error) => this.failed(order, error),
      resume: () => this.pump(),
    });
    editor.subscribe((notice) => {
      if (notice?.words) this.say({ text: notice.words, kind: 'news', live: notice.live });
      if (notice?.warning) this.say({ text: notice.warning, kind: 'warning' });
      if (editor.job && this.inputs.length > 0) queueMicrotask(() => this.pump());
    });
  }

  get dialog(): Dialog | undefined {
    return this.dialogs.at(-1);
  }

  /** Whether keys or statements are waiting for a job to end. */
  get waiting(): boolean {
    return this.runner.backlog || this.inputs.length > 0;
  }

  /** Whether a command has begun and not ended. */
  get busy(): boolean {
    return this.runner.busy;
  }

  /** Takes everything that arrived together. */
  handle(...inputs: Input[]): void {
    const [first] = inputs;
    // Only the first key can cancel. A later escape may be meant for a prompt that the others open.
    const working = this.runner.busy || this.editor.job !== undefined;
    const cancels = working && !this.dialog && 'key' in first && (first.key === 'ctrl+c' || this.cancels(first.key));
    const early = !this.runner.busy || cancels;
    for (const input of inputs) this.inputs.push({ input, early, cancels: cancels && input === first });
    this.pump();
  }

  run(line: string, asIs = false, count = 1): void {
    try {
      const statements = [...statementsOf(line)].map((statement) =>
        count > 1 ? counted(statement, count) : statement,
      );
      this.counted = count > 1;
      this.formless = asIs || statements.length > 1;
      // Only a key's last answer may give way to that of the next press. A dialog's steps are not worth hearing.
      const keyOf = (index: number): string | undefined =>
        this.dialog || index === statements.length - 1 ? this.key : undefined;
      this.runner.add(statements.map((statement, index) => ({ statement, key: keyOf(index) })));
    } catch (error) {
      this.refuse(causeOf(error));
    }
  }

  playPlace(statement: string): void {
    if (this.editor.take) {
      this.refuse('Recording is going on, stop it first');
      return;
    }
    const orders = [...statementsOf(`stop; select none; ${statement}`)].map((one) => ({ statement: one, quiet: true }));
    this.runner.add([...orders, { statement: [...statementsOf('play')][0], key: 'space' }]);
  }

  open(dialog: Dialog): void {
    this.dialogs.push(dialog);
    this.narrate(dialog.announcement);
  }

  close(words?: string): void {
    const closing = this.dialogs.pop();
    closing?.closed?.();
    this.observer.changed();
    if (words) this.say({ text: [words, this.dialog?.announcement].filter(Boolean).join('. '), kind: 'narration' });
    else if (closing?.announcement) this.narrate(this.dialog?.announcement ?? '');
  }

  narrate(text: string): void {
    if (text) this.say({ text, kind: 'narration', key: this.key });
  }

  refuse(text: string): void {
    this.say({ text, kind: 'error', key: this.key });
  }

  say(message: Message): void {
    // `say again` may itself be typed at the prompt.
    if (message.kind !== 'narration' || !(this.dialog instanceof Prompt)) this.last = message;
    this.observer.say(message);
  }

  /** Whether a key means what Escape does, in dialogs too. Some screen readers keep Escape for themselves. */
  private cancels(key: string): boolean {
    return key === 'escape' || (/^(ctrl\+|f\d)/.test(key) && this.keymap.lookUp(key, 'normal') === 'cancel');
  }

  private pump(): void {
    const { runner, editor } = this;
    const cancelAt = this.inputs.findIndex(({ cancels }) => cancels);
    // One Escape cancels one job. Any further one keeps its usual meaning, as does one that finds a dialog open.
    if (editor.job && !editor.job.signal.aborted && !this.dialog && cancelAt >= 0) {
      this.inputs.splice(0, cancelAt + 1);
      runner.clear();
      editor.job.cancel();
    }
    while (this.inputs.length > 0 && !runner.backlog && !this.left) {
      if (runner.busy && (this.inputs[0].early || !editor.job)) break;
      const { input } = this.inputs.shift() as Waiting;
      if (this.dialog) {
        // What a dialog runs was asked for in so many words, so only its narration counts as a key's.
        this.key = 'key' in input && input.key !== 'enter' ? input.key : undefined;
        this.dialog.handle('key' in input && this.cancels(input.key) ? { key: 'escape' } : input);
      } else if ('paste' in input) {
        this.open(new Prompt(this, '', this.promptHistory));
        this.dialogs[0].handle(input);
      } else {
        this.press(input.key);
      }
      this.key = undefined;
      this.observer.changed();
    }
    this.observer.changed();
  }

  private press(key: string): void {
    const line = this.keymap.lookUp(key, this.editor.place.mode);
    const { count } = this;
    this.key = key;
    this.count = '';
    if (/^\d$/.test(key) && (count || !line)) {
      this.count = (count + key).slice(0, MOST_COUNT_DIGITS);
      this.narrate(`Count ${this.count}`);
    } else if (count && this.cancels(key)) {
      this.narrate('Count cancelled');
    } else if (line) {
      this.run(line, false, Number(count || 1));
    } else {
      const { spoken } = this.editor.words;
      const [help = ':help'] = this.keymap.labelsFor('help', spoken);
      this.say({ text: `${keyLabel(key, spoken)} does nothing, ${help} lists the keys`, kind: 'outcome', key });
    }
  }

  private offerForm({ statement }: Order): boolean {
    const found = findCommand(statement);
    if (!found || this.formless) return false;
    const { command, words } = found;
    const own = words.length === 0 ? { command, spelling: command.name, typed: this.lastUsed.get(command) } : undefined;
    const request =
      command.formFor?.(
        this.editor,
        words.map(({ text }) => text),
      ) ?? own;
    if (!request || !wantsForm(request.command)) return false;
    this.open(new FormDialog(this, request.command, request.typed, request.spelling));
    return true;
  }

  private done({ statement, key, quiet }: Order, { words, warning, live, list, plot, finished, ask }: Outcome): void {
    const { command, words: given } = findCommand(statement) as NonNullable<ReturnType<typeof findCommand>>;
    if (command.form) this.lastUsed.set(command, assign(command, given));
    finished?.catch((error: unknown) => this.say({ text: causeOf(error), kind: 'error' }));
    if (ask) this.obey(ask, words);
    else if (plot && !this.editor.words.spoken) this.open(new PlotView(this, words, plot));
    else if (list && list.rows.length > 0) this.open(new ListDialog(this, words, list));
    else if (!quiet) this.say({ text: words, kind: 'outcome', key, command, live });
    if (warning) this.say({ text: warning, kind: 'warning' });
    this.teacher?.observe(command, this.counted);
  }

  private obey(request: FrontEndRequest, words: string): void {
    if (request.type === 'prompt') this.open(new Prompt(this, request.text, this.promptHistory));
    else if (request.type === 'describe-key') this.open(new KeyDescriber(this));
    else if (request.type === 'repeat') this.say({ text: this.last?.text ?? words, kind: 'outcome' });
    else if (request.type === 'lesson') this.say({ text: this.teacher?.lesson ?? words, kind: 'outcome' });
    else if (request.type === 'redraw') {
      this.observer.redraw();
      this.narrate(words);
    } else {
      this.left = true;
      this.runner.clear();
      this.observer.leave(request.type === 'open' ? request.path : undefined);
    }
  }

  private failed({ statement, key }: Order, error: unknown): void {
    if (error instanceof NeedsConsent)
      this.open(new Question(this, error.question, () => this.run(`${spell(statement)} --force`)));
    else this.say({ text: causeOf(error), kind: error instanceof Cancelled ? 'outcome' : 'error', key });
  }
}
