import { FAMILIES, findCommand, paramsOf, paramUsage, SETTINGS, statementsOf, usageOf } from '../../commands/index.ts';
import { MODES } from '../../editor/index.ts';
import { DEFAULT_KEYS, keyLabel } from '../../tui/index.ts';
import { allSubcommands, callText, flagText } from '../usage.ts';

/** A term as it is typed, what it means, and the terms that belong to it. */
export interface Entry {
  readonly term: string;
  readonly text: string;
  readonly details?: readonly Entry[];
}

export interface Section {
  readonly title: string;
  readonly level: 1 | 2;
  readonly text?: string;
  readonly entries?: readonly Entry[];
}

const entries = (pairs: readonly (readonly [string, string])[]): Entry[] =>
  pairs.map(([term, text]) => ({ term, text }));

const VALUES = entries([
  ['90  90s  1.5  1,5  1:30.5  1:02:03  2h3m  500ms', 'A time or a length. It is rounded to the nearest frame'],
  ['48000smp  50%', 'A time in frames, or as a share of the project'],
  ['start  end  end-10  +5  -5', 'A time from the start, from the end, or from the cursor'],
  ['-6  -6dB  50%  -inf', 'A level'],
  ['80  80Hz  1.5k', 'A frequency'],
  ['u8  s16  s24  s32  f32  f64', 'A sample format. An integer x of n bits stands for x / 2^(n-1)'],
]);

const ENVIRONMENT = entries([
  ['$XDG_CONFIG_HOME/trimbin/config.toml', 'Settings and keys; under ~/.config if the variable is not set'],
  ['$XDG_STATE_HOME/trimbin', 'Unsaved work and the history of the prompt; under ~/.local/state'],
  ['$XDG_CACHE_HOME/trimbin', 'Peaks and decoded audio, which can be made again; under ~/.cache'],
  ['$XDG_RUNTIME_DIR', 'The sockets of running editors and recorders'],
  ['NO_COLOR', 'Draw without colour'],
  ['INK_SCREEN_READER', 'With true or 1, start in screen-reader mode'],
]);

function keyEntries(mode: (typeof MODES)[number]): Entry[] {
  return DEFAULT_KEYS[mode].map(([keys, line]) => ({
    term: keys
      .split(' ')
      .map((key) => keyLabel(key))
      .join('  '),
    text: `${line}: ${findCommand([...statementsOf(line)][0])?.command.help}`,
  }));
}

/** The whole reference, from the tables that the program itself runs on. */
export async function referenceSections(): Promise<Section[]> {
  const subcommands = (await allSubcommands()).map(([name, subcommand]) => ({
    term: callText(name, subcommand),
    text: subcommand.help,
    details: Object.entries(subcommand.flags).map(([flag, one]) => ({ term: flagText(flag, one), text: one.help })),
  }));
  const families = FAMILIES.map(
    ({ name, commands }): Section => ({
      title: name,
      level: 2,
      entries: commands.map((command) => ({
        term: usageOf(command),
        text: command.help,
        details: paramsOf(command).map(([key, param]) => ({
          term: paramUsage(key, param).replace(/^\[|\]$/g, ''),
          text: `${param.help}${param.fallback ? `; ${param.fallback} if left out` : ''}`,
        })),
      })),
    }),
  );
  const settings = SETTINGS.map(({ name, type, help, fallback }) => ({
    term: `${name} ${type.name}`,
    text: `${help}. Default: ${fallback || 'none'}`,
  }));
  return [
    {
      title: 'Command line',
      level: 1,
      text: 'The exit status is 0, 1 for a failure, and 2 for a wrong call. Errors and warnings go to standard error.',
      entries: subcommands,
    },
    {
      title: 'Keys',
      level: 1,
      text: 'Digits before a key are a count: 10l moves ten steps.',
      entries: keyEntries('normal'),
    },
    ...MODES.slice(1).map((mode): Section => ({ title: `In ${mode} mode`, level: 2, entries: keyEntries(mode) })),
    {
      title: 'Values',
      level: 1,
      text: 'Letter case does not matter. A range includes its start and excludes its end.',
      entries: VALUES,
    },
    {
      title: 'Commands',
      level: 1,
      text: 'They are the same at the prompt and in scripts. A semicolon or a new line ends one, quotes protect spaces and semicolons, and # starts a comment. Edits act on the selection in the selected tracks; an effect with no selection acts on the whole of them.',
    },
    ...families,
    {
      title: 'Settings',
      level: 1,
      text: 'Change one with set NAME VALUE, or for good with NAME = "VALUE" in the config file.',
      entries: settings,
    },
    { title: 'Files and environment', level: 1, entries: ENVIRONMENT },
  ];
}
