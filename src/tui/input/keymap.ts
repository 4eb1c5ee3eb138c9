import {
  assign,
  COMMANDS,
  type Config,
  findCommand,
  isNamed,
  meantLine,
  paramsOf,
  type Statement,
  spell,
  statementsOf,
} from '../../commands/index.ts';
import { MODES, type Mode } from '../../editor/index.ts';
import { causeOf, didYouMean, Failure } from '../../system/index.ts';
import { DEFAULT_KEYS } from './default-keys.ts';
import { KEY_NAMES } from './key-decoder.ts';

const SHOWN_NAMES: Record<string, string | undefined> = {
  ...{ left: '←', right: '→', up: '↑', down: '↓' },
  ...{ escape: 'Esc', pageup: 'PgUp', pagedown: 'PgDn', delete: 'Del' },
};

/** Speech synthesisers skip punctuation, and say no difference between u and U. */
const SPOKEN_NAMES: Record<string, string | undefined> = {
  ...{ '[': 'left bracket', ']': 'right bracket', '{': 'left brace', '}': 'right brace', '(': 'left parenthesis' },
  ...{ ')': 'right parenthesis', '<': 'less than', '>': 'greater than', ',': 'comma', '.': 'full stop', ':': 'colon' },
  ...{ ';': 'semicolon', '?': 'question mark', '!': 'exclamation mark', "'": 'apostrophe', '"': 'quote', '+': 'plus' },
  ...{ '-': 'minus', '=': 'equals', _: 'underscore', '/': 'slash', '\\': 'backslash', '|': 'bar', '*': 'star' },
  ...{
    '&': 'ampersand',
    '#': 'hash',
    $: 'dollar',
    '%': 'percent',
    '@': 'at',
    '^': 'caret',
    '~': 'tilde',
    '`': 'backquote',
    ctrl: 'control',
    pageup: 'page up',
    pagedown: 'page down',
  },
};

/** Keys that may never arrive, and who takes them. */
const TAKEN_KEYS = {
  // Terminals scroll by the first two. The tilde is also ssh's escape, and all three signs are dead keys on many layouts.
  always: /^(shift\+(home|end)|[~^`])$/,
  // Orca takes Insert, and Fenrir the rest.
  underReader: /^(insert|escape|f[1-35-8]|(\w+\+)+(left|right|up|down))$/,
};

/** Whether a key can be counted on to reach the editor. */
export function arrives(key: string, underReader: boolean): boolean {
  return !TAKEN_KEYS.always.test(key) && !(underReader && TAKEN_KEYS.underReader.test(key));
}

const ALIASES: Record<string, string | undefined> = {
  ...{ esc: 'escape', return: 'enter', del: 'delete', pgup: 'pageup', pgdn: 'pagedown', ' ': 'space' },
};

function modifiersAndName(key: string): string[] {
  return key.split(/(?<=^(?:\w+\+)*\w+)\+(?=.)/);
}

/** A key as it is shown, or as it is spoken. */
export function keyLabel(key: string, spoken = false): string {
  const parts = modifiersAndName(key);
  if (spoken)
    return parts.map((part) => SPOKEN_NAMES[part] ?? (/^[A-Z]$/.test(part) ? `shift ${part}` : part)).join(' ');
  const capital = (part: string): string => (key.length > 1 ? part[0].toUpperCase() + part.slice(1) : part);
  return parts.map((part) => SHOWN_NAMES[part] ?? capital(part)).join('+');
}

/** The key that a config file means. */
function keyNamed(written: string): string {
  if ([...written].length === 1) return ALIASES[written] ?? written;
  const parts = modifiersAndName(written.toLowerCase().replace(/(ctrl|shift|alt)-/g, '$1+'));
  const last = parts.pop() as string;
  const name = ALIASES[last] ?? last;
  const held = ['ctrl', 'alt', 'shift'].filter((modifier) => parts.includes(modifier));
  const letter = /^[a-z]$/.test(name);
  if (held.length === parts.length) {
    if (letter && String(held) === 'shift') return name.toUpperCase();
    if (letter && String(held) === 'ctrl' && !'hijm'.includes(name)) return `ctrl+${name}`;
    if (/^[!-9;-~]$/.test(name) && String(held) === 'alt') return `alt+${name}`;
    const key = [...held, name].join('+');
    const takesModifiers = KEY_NAMES.includes(name) && !/^(space|enter|tab|backspace|escape)$/.test(name);
    if (KEY_NAMES.includes(key) || takesModifiers) return key;
  }
  throw new Failure(`${written} is not a key that terminals can send${didYouMean(written, KEY_NAMES)}`);
}

/** The statement with its number of steps multiplied by `count`, if it has such a number. */
export function counted(statement: Statement, count: number): Statement {
  const found = findCommand(statement);
  if (!found) return statement;
  const positional = paramsOf(found.command).filter(([, param]) => !isNamed(param));
  const index = positional.findIndex(([, { fallback }]) => fallback === '1');
  const { words } = found;
  if (index < 0 || index > words.length || words.some(({ text }) => text.startsWith('--'))) return statement;
  const text = String(count * Number(words[index]?.text ?? 1));
  return statement.toSpliced(statement.length - words.length + index, 1, { text, quoted: false, start: 0 });
}

/** Which statements the keys run, in each mode. */
export class Keymap {
  private readonly modes = new Map(
    MODES.map((mode) => {
      const pairs = DEFAULT_KEYS[mode].flatMap(([keys, line]) => keys.split(' ').map((key) => [key, line] as const));
      return [mode, new Map(pairs)];
    }),
  );

  /** The line that a key runs. */
  lookUp(key: string, mode: Mode): string | undefined {
    return (this.bindings(mode).get(key) ?? this.bindings('normal').get(key)) || undefined;
  }

  /** The keys that run exactly this line in a mode. */
  keysFor(line: string, mode: Mode): string[] {
    const keys = new Set([...this.bindings(mode).keys(), ...this.bindings('normal').keys()]);
    return [...keys].filter((key) => this.lookUp(key, mode) === line);
  }

  /** The key to tell a user for a line: one that is sure to arrive, and if it can be, with no modifier. */
  plainestKey(line: string, mode: Mode, spoken: boolean): string | undefined {
    const keys = this.keysFor(line, mode);
    const sure = keys.filter((key) => arrives(key, spoken));
    return sure.find((key) => modifiersAndName(key).length === 1) ?? sure[0] ?? keys[0];
  }

  /** That key, as it is shown or spoken. */
  labelFor(line: string, mode: Mode, spoken: boolean): string | undefined {
    const key = this.plainestKey(line, mode, spoken);
    return key && keyLabel(key, spoken);
  }

  /** For help: a key for each of the first few lines that run a command, with the mode if it is not normal. */
  labelsFor(command: string, spoken: boolean): string[] {
    return MODES.flatMap((mode) => {
      const lines = [...new Set(this.bindings(mode).values())].filter((line) => {
        const meant = meantLine(line);
        if (!meant.startsWith(command.split(' ')[0]) || (mode !== 'normal' && line === 'mode normal')) return false;
        return findCommand([...statementsOf(meant)][0] ?? [])?.command.name === command;
      });
      const plainest = lines.flatMap((line) => this.plainestKey(line, mode, spoken) ?? []);
      const keys = plainest.some((key) => arrives(key, spoken))
        ? plainest.filter((key) => arrives(key, spoken))
        : plainest;
      const labels = keys.filter((key, index) => index < 2 || key.length === 1).map((key) => keyLabel(key, spoken));
      if (mode === 'normal' || labels.length === 0) return labels;
      return spoken ? labels.with(0, `${mode} mode ${labels[0]}`) : labels.with(-1, `${labels.at(-1)} (${mode})`);
    });
  }

  /** Takes over a config's `[keys]` and `[keys.MODE]` tables. Returns a line for each mistake. */
  configure({ entries }: Config): string[] {
    return entries.flatMap(({ path, text, where }) => {
      if (path[0] !== 'keys') return [];
      try {
        const mode = path.length === 2 ? 'normal' : MODES.find((known) => known === path[1] && path.length === 3);
        if (!mode) throw new Failure(`keys go under [keys], or [keys.MODE] for ${MODES.join(', ')}`);
        const statements = text.split('\n').flatMap((line) => [...statementsOf(line)]);
        for (const statement of statements) {
          const found = findCommand(statement);
          if (!found)
            throw new Failure(`Unknown command ${text}${didYouMean(statement[0].text, [...COMMANDS.keys()])}`);
          assign(found.command, found.words);
        }
        this.bindings(mode).set(keyNamed(path.at(-1) as string), statements.map(spell).join('; '));
        return [];
      } catch (error) {
        return `${where}: ${causeOf(error)}`;
      }
    });
  }

  private bindings(mode: Mode): Map<string, string> {
    return this.modes.get(mode) as Map<string, string>;
  }
}
