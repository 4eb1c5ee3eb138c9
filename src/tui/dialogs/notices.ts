import { findCommand, meantLine, statementsOf } from '../../commands/index.ts';
import type { Plot } from '../../editor/index.ts';
import type { Input } from '../input/key-decoder.ts';
import { keyLabel } from '../input/keymap.ts';
import type { Dialog, Hints, Host } from './dialog.ts';

/** A question that only y answers with yes. */
export class Question implements Dialog {
  readonly hints: Hints = [
    ['y', 'yes'],
    ['n', 'no'],
  ];

  constructor(
    private readonly host: Host,
    readonly question: string,
    private readonly onYes: () => void,
  ) {}

  get announcement(): string {
    return `${this.question} y or n`;
  }

  handle(input: Input): void {
    const yes = 'key' in input && /^y$/i.test(input.key);
    this.host.close(yes ? undefined : 'Cancelled');
    if (yes) this.onYes();
  }
}

/** Says what keys do, without doing it. */
export class KeyDescriber implements Dialog {
  readonly hints: Hints = [['Esc', 'stop describing keys']];
  announcement: string;

  constructor(private readonly host: Host) {
    const ending = host.keymap.labelFor('cancel', 'normal', host.editor.words.spoken) ?? 'Escape';
    this.announcement = `Describing keys, until ${ending}`;
  }

  handle(input: Input): void {
    if (!('key' in input)) return;
    const { host } = this;
    if (input.key === 'escape') {
      host.close('Keys act again');
      return;
    }
    const line = host.keymap.lookUp(input.key, host.editor.place.mode);
    const help = line && findCommand([...statementsOf(meantLine(line))][0] ?? [])?.command.help;
    const idle = /^[1-9]$/.test(input.key) ? 'starts a count for the next key' : 'does nothing';
    this.announcement = `${keyLabel(input.key, host.editor.words.spoken)}: ${line ? `${line}. ${help}` : idle}`;
    host.narrate(this.announcement);
  }
}

/** Shows a plot until the next key. */
export class PlotView implements Dialog {
  readonly hints: Hints = [['Any key', 'close']];

  constructor(
    private readonly host: Host,
    readonly announcement: string,
    readonly plot: Plot,
  ) {}

  handle(): void {
    this.host.close();
  }
}
