import type { Subcommand } from './subcommand.ts';

/** Each is a file in `subcommands/`. `open` is what a call that names none of them means. */
export const SUBCOMMANDS = [
  'open',
  'edit',
  'info',
  'view',
  'peaks',
  'repair',
  'play',
  'listen',
  'ssh',
  'record',
  'work',
  'doctor',
  'completions',
  'manual',
];

/** Loads one subcommand, and with it only what that one needs. */
export async function loadSubcommand(name: string): Promise<Subcommand> {
  return ((await import(`./subcommands/${name}.ts`)) as { default: Subcommand }).default;
}
