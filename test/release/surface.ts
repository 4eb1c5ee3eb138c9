// Every name that a script or a config file can use, read from the program's own tables.
import { loadSubcommand, SUBCOMMANDS } from '../../src/cli/subcommands.ts';
import { COMMANDS, kebab, paramsOf, SETTINGS } from '../../src/commands/index.ts';
import { DEFAULT_KEYS } from '../../src/tui/input/default-keys.ts';

function choicesOf(type) {
  return type?.name.includes('|') ? type.name.split('|') : [];
}

function commandLines(command) {
  let place = 0;
  return paramsOf(command).flatMap(([key, { kind, type, fallback }]) => {
    const name = kind === 'option' || kind === 'flag' ? `${kind} --${kebab(key)}` : `operand ${++place} ${kebab(key)}`;
    const line = `command ${command.name}: ${name}`;
    return [
      line,
      ...(kind === 'optional' || kind === 'rest' ? [`${line} may be left out`] : []),
      ...(fallback === undefined ? [] : [`${line} defaults to ${fallback}`]),
      ...choicesOf(type).map((choice) => `${line} takes ${choice}`),
    ];
  });
}

/** One line for each promise, so that a later release may add lines and must drop none. */
export async function surface() {
  const lines = [];
  for (const name of SUBCOMMANDS) {
    lines.push(`subcommand ${name}`);
    for (const [flag, { value, short }] of Object.entries((await loadSubcommand(name)).flags)) {
      lines.push(`subcommand ${name}: ${value ? 'option' : 'flag'} --${flag}`);
      if (short) lines.push(`subcommand ${name}: -${short} is --${flag}`);
    }
  }
  for (const command of COMMANDS.values()) lines.push(`command ${command.name}`, ...commandLines(command));
  for (const { name, type, fallback } of SETTINGS) {
    lines.push(
      `setting ${name} defaults to ${fallback}`,
      ...choicesOf(type).map((one) => `setting ${name} takes ${one}`),
    );
  }
  for (const [mode, bindings] of Object.entries(DEFAULT_KEYS)) {
    for (const [keys, statement] of bindings) {
      lines.push(...keys.split(' ').map((key) => `key ${key} in ${mode} mode runs ${statement}`));
    }
  }
  return lines;
}

/** The path and type of every field in some JSON. */
export function fieldsOf(value, path) {
  if (Array.isArray(value)) return [...new Set(value.flatMap((item) => fieldsOf(item, `${path}[]`)))];
  if (typeof value !== 'object' || value === null) return [`${path} is a ${typeof value}`];
  return Object.entries(value).flatMap(([key, field]) => fieldsOf(field, `${path}.${key}`));
}
