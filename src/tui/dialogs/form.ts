import {
  type Command,
  isNamed,
  isPointsType,
  kebab,
  ONE_CHANNEL,
  outcomeOf,
  type Param,
  paramsOf,
  quote,
  type Typed,
  valuesOf,
} from '../../commands/index.ts';
import type { Curve } from '../../dsp/index.ts';
import { count, type Plot, Previews } from '../../editor/index.ts';
import { causeOf } from '../../system/index.ts';
import type { Input } from '../input/key-decoder.ts';
import { CurveDialog, type CurveOwner, type Sketch } from './curve.ts';
import { type Dialog, type Hints, type Host, hintWords } from './dialog.ts';
import { TextEntry } from './text-entry.ts';

export interface Field {
  readonly key: string;
  readonly label: string;
  readonly param: Param;
  /** As typed. It is empty for a value that is left out, and for a flag that is off. */
  text: string;
}

/** Whether a command that is given no arguments has enough to choose to be worth a form. */
export function wantsForm(command: Command): boolean {
  const params = paramsOf(command).filter(([, param]) => param !== ONE_CHANNEL);
  return command.form !== undefined && (params.length > 1 || params.some(([, param]) => !isNamed(param)));
}

export function fieldValue({ param, text }: Field): string {
  return param.kind === 'flag' ? (text ? 'on' : 'off') : text || 'not set';
}

/** Screen readers drop a hyphen at their usual level of punctuation, and would spell out a list of points. */
function spokenField(field: Field): string {
  if (isPointsType(field.param.type)) return count(field.text.split('=').length - 1, 'point');
  const value = fieldValue(field);
  const plain = value.replace(/^-(?=[\d.])/, 'minus ').replace(/(?<=[\dk])-(?=\d)/, ' to ');
  return `${field.label} ${field.param.kind === 'rest' ? value : plain}`;
}

/** The parameters of an effect, to adjust, preview and apply. */
export class FormDialog implements Dialog, CurveOwner {
  readonly fields: Field[];
  index = 0;
  previewing = false;
  bypassed = false;
  /** The effect's curve or else its response, for the values as they are. */
  plot: Plot | Sketch | undefined;

  constructor(
    private readonly host: Host,
    readonly command: Command,
    lastUsed: Typed = {},
    private readonly spelling: string = command.name,
  ) {
    this.fields = paramsOf(command).map(([key, param]) => {
      const needed = param.kind === 'required' || isPointsType(param.type);
      const first = param.fallback ?? (needed ? param.type?.choices?.(host.editor)[0] : undefined) ?? '';
      const words = lastUsed[key]?.map((word) =>
        param.kind === 'rest' && !isPointsType(param.type) ? quote(word) : word,
      );
      return {
        key,
        label: kebab(key),
        param,
        text: param.kind === 'flag' ? (words ? 'on' : '') : (words?.join(' ') ?? first),
      };
    });
    this.previewing = Boolean(command.form?.playsOn && host.editor.playback.cue);
    this.refresh(false);
  }

  get hints(): Hints {
    const edit: Hints = isPointsType(this.field.param.type)
      ? [['e', 'edit curve']]
      : [
          ['←→', 'adjust'],
          ['e', 'type'],
        ];
    const preview: Hints = [
      ['Space', this.previewing ? 'stop' : 'preview'],
      ['b', 'bypass'],
      ...(this.previewing ? [['r', 'reduction'] as const] : []),
    ];
    // A narrow screen drops the last.
    const heard = this.command.form?.preview ? preview : [];
    return [['↑↓', 'field'], ...edit, ['Enter', 'apply'], ...heard, ['Esc', 'cancel']];
  }

  get announcement(): string {
    return `${this.command.name} form. ${this.fieldWords()}`;
  }

  get shape(): Curve['shape'] {
    return this.shapeField?.text.toLowerCase() === 'spline' ? 'spline' : 'linear';
  }

  handle(input: Input): void {
    const { host, field } = this;
    const { type } = field.param;
    const key = 'key' in input ? input.key : '';
    if (this.listen(key)) return;
    if (/^(up|k|shift\+tab|down|j|tab)$/.test(key)) {
      this.index = (this.index + (/^(down|j|tab)$/.test(key) ? 1 : this.fields.length - 1)) % this.fields.length;
      host.narrate(this.fieldWords());
    } else if (isPointsType(type) && /^(e|left|h|right|l)$/.test(key)) {
      // Points from an earlier use may not fit this selection, and can then only be typed.
      if (this.plot) host.open(new CurveDialog(host, this, type, field.text));
      else this.type({ key: 'e' });
    } else if (/^(left|h|right|l)$/.test(key)) {
      this.step(key === 'left' || key === 'h' ? -1 : 1);
    } else if (field.param.kind === 'flag' && key === 'e') {
      this.step(1);
    } else if (field.param.kind !== 'flag' && ('paste' in input || /^([\d.+e-]|backspace|delete)$/.test(key))) {
      this.type(input);
    } else if (key === 'enter') {
      if (!this.refresh(true, false)) return;
      host.close();
      host.run(this.statement(), true);
    } else if (/^(escape|q|ctrl\+c)$/.test(key)) {
      host.close('Cancelled');
    } else {
      host.narrate(hintWords(this.hints, host));
    }
  }

  listen(key: string): boolean {
    const question = key === 'r' ? 'preview reduction' : (this.host.keymap.lookUp(key, 'normal') ?? '');
    if (this.previewing && /^(preview reduction|loudness now|meters)$/.test(question)) {
      this.host.run(question);
      return true;
    }
    if (!this.command.form?.preview || (key !== 'space' && key !== 'b')) return false;
    if (key === 'space' && this.previewing) {
      this.stop();
      this.host.narrate('Stopped');
      return true;
    }
    this.bypassed = key === 'b' && !this.bypassed;
    this.previewing = true;
    this.host.narrate(this.bypassed ? 'Bypassed' : 'Preview');
    this.refresh(true);
    return true;
  }

  setPoints(text: string): void {
    this.field.text = text;
    this.refresh(true);
  }

  switchShape(): void {
    if (this.shapeField) this.shapeField.text = this.shape === 'linear' ? 'spline' : 'linear';
    this.refresh(true);
  }

  closed(): void {
    const { playback, project } = this.host.editor;
    if (this.command.form?.playsOn) playback.edit(project, []);
    else this.stop();
  }

  private get field(): Field {
    return this.fields[this.index];
  }

  private get shapeField(): Field | undefined {
    return this.fields.find(({ key }) => key === 'shape');
  }

  /** Ends the preview, also one that is still being made. */
  private stop(): void {
    if (!this.previewing) return;
    const { editor } = this.host;
    this.previewing = false;
    editor.playback.stop();
    void editor.service(Previews).stop();
  }

  private fieldWords(): string {
    const { field } = this;
    const help = isPointsType(field.param.type)
      ? 'e edits the curve'
      : field.param.help.replace(/[,;] (such as|the setting) .*/, '');
    const position = this.fields.length > 1 ? `, ${this.index + 1} of ${this.fields.length}` : '';
    return `${spokenField(field)}${position}, ${help}`;
  }

  private statement(): string {
    const words = this.fields
      .filter(({ text }) => text)
      .toSorted((a, b) => Number(isNamed(b.param)) - Number(isNamed(a.param)));
    const spelt = words.map(({ label, param: { kind }, text }) => {
      if (kind === 'flag' || kind === 'option') return kind === 'flag' ? `--${label}` : `--${label} ${quote(text)}`;
      return kind === 'rest' ? text : quote(text);
    });
    return [this.spelling, ...spelt].join(' ');
  }

  private type(first: Input): void {
    const { host, field } = this;
    const key = 'key' in first ? first.key : '';
    const entry = new TextEntry(
      host,
      `${field.label}: `,
      /^(e|backspace)$/.test(key) ? field.text : '',
      (text) => this.change(text.trim()),
      (text) => this.check(text.trim()),
    );
    if (key === 'e') entry.selected = true;
    else entry.line.edit(first);
    host.open(entry);
  }

  private step(direction: 1 | -1): void {
    const { param, text, label } = this.field;
    const choices = param.kind === 'flag' ? ['', 'on'] : (param.type?.choices?.(this.host.editor) ?? []);
    const at = choices.indexOf(text);
    const stepped = text ? param.type?.step?.(text, direction) : undefined;
    const next = stepped ?? choices[at < 0 ? 0 : (at + direction + choices.length) % choices.length];
    if (next === undefined) this.host.refuse(`Press e to type the ${label}`);
    else this.change(next);
  }

  /** Throws unless the text is a value for the chosen field. */
  private check(text: string): void {
    const { type, kind } = this.field.param;
    if (isPointsType(type)) type.drawnPoints(text, this.host.editor);
    else if (text && kind !== 'rest') type?.parse(text, this.host.editor);
  }

  /** Takes a new value for the chosen field, unless it is out of range. An emptied field goes back to its default. */
  private change(text: string): void {
    const { field, host } = this;
    try {
      this.check(text);
    } catch (error) {
      host.refuse(causeOf(error));
      return;
    }
    field.text = text || (field.param.fallback ?? '');
    host.narrate(spokenField(field));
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
      this.plot = undefined;
      const filled = this.fields.filter(({ text }) => text);
      const typed = Object.fromEntries(filled.map(({ key, text }) => [key, [text]]));
      const values = valuesOf(command, typed, host.editor);
      this.plot = this.sketch() ?? command.form?.plot?.(host.editor, values);
      const result = hear ? command.form?.preview?.(host.editor, values, this.bypassed) : undefined;
      Promise.resolve(result ?? '')
        .then((preview) => outcomeOf(preview).finished)
        .catch(fail);
      return true;
    } catch (error) {
      fail(error);
      return false;
    }
  }

  private sketch(): Sketch | undefined {
    for (const { param, text } of this.fields) {
      if (!isPointsType(param.type)) continue;
      return { axes: param.type.curve, shape: this.shape, points: param.type.drawnPoints(text, this.host.editor) };
    }
    return undefined;
  }
}
