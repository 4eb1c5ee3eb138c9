import {
  type Command,
  isNamed,
  kebab,
  outcomeOf,
  type Param,
  type Plot,
  paramsOf,
  quote,
  type Typed,
  valuesOf,
} from '../../commands/index.ts';
import { causeOf } from '../../system/index.ts';
import type { Input } from '../input/key-decoder.ts';
import { CurveDialog } from './curve.ts';
import { type Dialog, type Hints, type Host, hintWords } from './dialog.ts';
import { TextEntry } from './prompt.ts';

export interface Field {
  readonly key: string;
  readonly label: string;
  readonly param: Param;
  /** As typed. It is empty for a value that is left out, and for a flag that is off. */
  text: string;
}

/** Whether a command that is given no arguments has enough to choose to be worth a form. */
export function wantsForm(command: Command): boolean {
  const params = paramsOf(command);
  return command.form !== undefined && (params.length > 1 || params.some(([, param]) => !isNamed(param)));
}

export function fieldValue({ param, text }: Field): string {
  return param.kind === 'flag' ? (text ? 'on' : 'off') : text || 'not set';
}

/** The parameters of an effect, to adjust, preview and apply. */
export class FormDialog implements Dialog {
  readonly fields: Field[];
  index = 0;
  previewing = false;
  bypassed = false;
  /** The response for the values as they are, if the effect has one. */
  plot: Plot | undefined;

  constructor(
    private readonly host: Host,
    readonly command: Command,
    lastUsed: Typed = {},
  ) {
    this.fields = paramsOf(command).map(([key, param]) => {
      const needed = param.kind === 'required' || (param.kind === 'rest' && param.type?.curve);
      const first = param.fallback ?? (needed ? param.type?.choices?.(host.editor)[0] : undefined) ?? '';
      const words = lastUsed[key]?.map((word) => (param.kind === 'rest' && !param.type?.curve ? quote(word) : word));
      return {
        key,
        label: kebab(key),
        param,
        text: param.kind === 'flag' ? (words ? 'on' : '') : (words?.join(' ') ?? first),
      };
    });
    this.refresh(false);
  }

  get hints(): Hints {
    const preview: Hints = this.command.form?.preview
      ? [
          ['Space', 'preview'],
          ['b', 'bypass'],
        ]
      : [];
    const edit = this.field.param.type?.curve ? 'edit curve' : 'type';
    return [['↑↓', 'field'], ['←→', 'adjust'], ['e', edit], ...preview, ['Enter', 'apply'], ['Esc', 'cancel']];
  }

  get announcement(): string {
    return `${this.command.name} form; ${this.fieldWords()}`;
  }

  handle(input: Input): void {
    const { host, field } = this;
    const key = 'key' in input ? input.key : '';
    if (/^(up|k|shift\+tab|down|j|tab)$/.test(key)) {
      this.index = (this.index + (/^(down|j|tab)$/.test(key) ? 1 : this.fields.length - 1)) % this.fields.length;
      host.narrate(this.fieldWords());
    } else if (/^(left|h|right|l)$/.test(key)) {
      this.step(key === 'left' || key === 'h' ? -1 : 1);
    } else if (key === 'e' && field.param.type?.curve) {
      host.open(
        new CurveDialog(host, field.label, field.param.type.curve, field.text, (text) => this.change(text, false)),
      );
    } else if ('paste' in input || /^([\d.+e-]|backspace|delete)$/.test(key)) {
      this.type(input);
    } else if (key === 'space' || key === 'b') {
      if (key === 'b') this.bypassed = !this.bypassed;
      this.previewing = key === 'b' || !this.previewing;
      if (!this.previewing) host.editor.playback.stop();
      host.narrate(this.previewing ? (this.bypassed ? 'Bypassed' : 'Preview') : 'Stopped');
      this.refresh(true);
    } else if (key === 'enter') {
      if (!this.refresh(true, false)) return;
      host.close();
      host.run(this.statement(), true);
    } else if (/^(escape|q|ctrl\+c)$/.test(key)) {
      host.close('Cancelled');
    } else {
      host.narrate(hintWords(this.hints));
    }
  }

  closed(): void {
    if (this.previewing) this.host.editor.playback.stop();
    this.previewing = false;
  }

  private get field(): Field {
    return this.fields[this.index];
  }

  private fieldWords(): string {
    const { field } = this;
    return `${field.label} ${fieldValue(field)}, ${field.param.help.replace(/, such as .*/, '')}; ${this.index + 1} of ${this.fields.length}`;
  }

  private statement(): string {
    const words = this.fields
      .filter(({ text }) => text)
      .toSorted((a, b) => Number(isNamed(b.param)) - Number(isNamed(a.param)));
    const spelt = words.map(({ label, param: { kind }, text }) => {
      if (kind === 'flag' || kind === 'option') return kind === 'flag' ? `--${label}` : `--${label} ${quote(text)}`;
      return kind === 'rest' ? text : quote(text);
    });
    return [this.command.name, ...spelt].join(' ');
  }

  private type(first: Input): void {
    const { host, field } = this;
    const keeps = 'key' in first && /^(e|backspace)$/.test(first.key);
    const entry = new TextEntry(host, `${field.label}: `, keeps ? field.text : '', (text) => this.change(text.trim()));
    if (!('key' in first && first.key === 'e')) entry.line.edit(first);
    host.open(entry);
  }

  private step(direction: 1 | -1): void {
    const { param, text } = this.field;
    const choices = param.kind === 'flag' ? ['', 'on'] : (param.type?.choices?.(this.host.editor) ?? []);
    const stepped = text && !param.type?.curve ? param.type?.step?.(text, direction) : undefined;
    const at = choices.indexOf(text);
    const next =
      stepped ??
      (param.type?.curve ? undefined : choices[at < 0 ? 0 : (at + direction + choices.length) % choices.length]);
    if (next === undefined) this.host.refuse(`Press e to edit ${this.field.label}`);
    else this.change(next);
  }

  /** Takes a new value for the chosen field, unless it is out of range. */
  private change(text: string, aloud = true): void {
    const { field, host } = this;
    try {
      if (text && field.param.kind !== 'rest') field.param.type?.parse(text, host.editor);
    } catch (error) {
      host.refuse(causeOf(error));
      return;
    }
    field.text = text;
    if (aloud) host.narrate(`${field.label} ${fieldValue(field)}`);
    this.refresh(this.previewing);
  }

  /** Brings the plot and the preview up to the values. Says whether those make sense together. */
  private refresh(complain: boolean, hear: boolean = this.previewing): boolean {
    const { host, command } = this;
    const fail = (error: unknown): void => {
      this.previewing &&= host.editor.playback.status !== undefined;
      if (complain) host.refuse(causeOf(error));
    };
    try {
      const filled = this.fields.filter(({ text }) => text);
      const typed = Object.fromEntries(
        filled.map(({ key, param, text }) => [key, param.kind === 'rest' ? text.split(/\s+/) : [text]]),
      );
      const values = valuesOf(command, typed, host.editor);
      this.plot = undefined;
      this.plot = command.form?.plot?.(host.editor, values);
      const result = hear ? command.form?.preview?.(host.editor, values, this.bypassed) : undefined;
      Promise.resolve(result ?? '')
        .then((preview) => {
          // The form may have closed while the preview was being made.
          if (hear && !this.previewing) host.editor.playback.stop();
          return outcomeOf(preview).finished;
        })
        .catch(fail);
      return true;
    } catch (error) {
      fail(error);
      return false;
    }
  }
}
