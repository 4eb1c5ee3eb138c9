import { causeOf } from '../../system/index.ts';
import type { Input } from '../input/key-decoder.ts';
import type { Dialog, Hints, Host } from './dialog.ts';
import { Line } from './line.ts';

/** Readers say by themselves what these keys remove. */
const CHARACTER_DELETES = /^(backspace|delete|ctrl\+d)$/;

/** Asks for a line of text. */
export class TextEntry implements Dialog {
  readonly line = new Line();
  readonly announcement: string = '';
  readonly hints: Hints = [
    ['Enter', 'accept'],
    ['Esc', 'cancel'],
  ];
  /** While set, what is typed takes the place of the whole text. Any other editing key keeps the text. */
  selected = false;
  /** Rises when the text is swapped for another, which a reader should then say whole. */
  revision = 0;
  /** Why the text was refused, until it is edited. */
  refusal: string | undefined;

  /** `check` throws to refuse a text, and the entry stays open. `accept` is called once it has closed. */
  constructor(
    protected readonly host: Host,
    private readonly question: string,
    text: string,
    private readonly accept: (text: string) => void,
    private readonly check: (text: string) => void = () => {},
  ) {
    this.line.set(text);
  }

  get label(): string {
    return this.refusal ? `Refused, retype ${this.question}` : this.question;
  }

  handle(input: Input): void {
    const key = 'key' in input ? input.key : '';
    if (key === 'escape' || key === 'ctrl+c') this.host.close('Cancelled');
    else if (key === 'enter') this.submit();
    else this.edit(input, key);
  }

  private submit(): void {
    const { host, line } = this;
    try {
      this.check(line.text);
    } catch (error) {
      this.selected = true;
      this.refusal = causeOf(error);
      host.refuse(this.refusal);
      return;
    }
    host.close();
    this.accept(line.text);
  }

  private edit(input: Input, key: string): void {
    const { line } = this;
    if (this.selected && line.text && ('paste' in input || [...key].length === 1)) {
      line.set('');
      this.revision++;
    }
    const { before, text } = line;
    if (!line.edit(input)) return;
    [this.selected, this.refusal] = [false, undefined];
    const start = Math.min(before.length, line.before.length);
    const removed = text.slice(start, start + Math.max(0, text.length - line.text.length));
    if (removed && !CHARACTER_DELETES.test(key)) this.host.narrate(`Deleted ${removed.trim() || 'space'}`);
  }
}
