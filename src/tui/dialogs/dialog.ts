import type { Editor } from '../../editor/index.ts';
import type { Input } from '../input/key-decoder.ts';
import { type Keymap, keyLabel } from '../input/keymap.ts';

/** Keys, and what they do in a word or two. */
export type Hints = readonly (readonly [keys: string, action: string])[];

/** Something that has the keyboard for a while. It holds state alone: the screen draws it, and speech tells it. */
export interface Dialog {
  readonly hints: Hints;
  /** What to say when it gets the keyboard, or gets it back. */
  readonly announcement: string;
  handle(input: Input): void;
  /** Called when it is closed, by whomever. */
  closed?(): void;
}

/** What a dialog can ask of the controller. */
export interface Host {
  readonly editor: Editor;
  readonly keymap: Keymap;
  /** Runs a line as if typed. With `asIs`, an effect with no arguments is applied, and opens no form. */
  run(line: string, asIs?: boolean): void;
  /** Plays from the place that a statement goes to, or what it selects. */
  playPlace(statement: string): void;
  open(dialog: Dialog): void;
  /** Closes the innermost dialog. `words` are said if nothing else will be. */
  close(words?: string): void;
  /** Says what the screen shows anyway. */
  narrate(words: string): void;
  refuse(words: string): void;
}

/** Hints as a line, for a key that was not meant for a dialog. */
export function hintWords(hints: Hints, { editor, keymap }: Pick<Host, 'editor' | 'keymap'>): string {
  const { spoken } = editor.words;
  const said = (key: string): string => {
    if (key === 'Esc' && spoken) return keymap.labelFor('cancel', 'normal', true) ?? key;
    return { '↑↓': 'up and down', '←→': 'left and right' }[key] ?? (key.length === 1 ? keyLabel(key, spoken) : key);
  };
  return hints.map(([keys, action]) => `${said(keys)} ${action}`).join(', ');
}
