import type { Flag, Subcommand } from './subcommand.ts';
import { loadSubcommand, SUBCOMMANDS } from './subcommands.ts';

export function callText(name: string, { operands }: Subcommand): string {
  return ['trimbin', name === 'open' ? '' : name, operands].filter(Boolean).join(' ');
}

export function flagText(name: string, { short, value }: Flag): string {
  return `${short ? `-${short}, ` : ''}--${name}${value ? ` ${value}` : ''}`;
}

export async function allSubcommands(): Promise<[string, Subcommand][]> {
  return Promise.all(
    SUBCOMMANDS.map(async (name): Promise<[string, Subcommand]> => [name, await loadSubcommand(name)]),
  );
}

function table(rows: [string, string][]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}\n`).join('');
}

/** What `--help` prints. */
export async function usageText(name: string, subcommand: Subcommand): Promise<string> {
  const flags = Object.entries(subcommand.flags).map(([flag, one]): [string, string] => [
    flagText(flag, one),
    one.help,
  ]);
  const own = `Usage: ${callText(name, subcommand)}\n${subcommand.help}\n${flags.length > 0 ? `\n${table(flags)}` : ''}`;
  if (name !== 'open') return own;
  const others = (await allSubcommands()).slice(1).map(([other, { help }]): [string, string] => [other, help]);
  return `${own}\nSubcommands, each with its own --help:\n${table(others)}\nIn the editor, ? lists the keys. So does: trimbin edit -e help\n`;
}
