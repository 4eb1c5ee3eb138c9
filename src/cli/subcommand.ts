import { parseArgs } from 'node:util';
import { didYouMean, Failure, printable } from '../system/index.ts';

export interface Flag {
  readonly help: string;
  /** The placeholder of its value. A switch has none. */
  readonly value?: string;
  readonly short?: string;
  readonly repeats?: boolean;
}

type FlagValue<One extends Flag> = One extends { value: string }
  ? One extends { repeats: true }
    ? string[]
    : string
  : boolean;
export type FlagValues<Flags extends Record<string, Flag>> = {
  readonly [Name in keyof Flags]?: FlagValue<Flags[Name]>;
};

/** What each file in `subcommands/` exports as its default. `--help`, the manual page and completions come from it. */
export interface Subcommand<Flags extends Record<string, Flag> = Record<string, Flag>> {
  /** What follows its name, flags aside. */
  readonly operands: string;
  readonly help: string;
  readonly flags: Flags;
  /** It gets every argument as an operand, to sort out itself. */
  readonly ownParsing?: boolean;
  /** Returns the exit status. It throws a `WrongCall` for status 2, and a `Failure` for 1. */
  run(operands: string[], flags: FlagValues<Flags>): number | Promise<number>;
}

export class WrongCall extends Failure {}

/** Gives `run` the types of its flags. */
export function subcommand<const Flags extends Record<string, Flag>>(definition: Subcommand<Flags>): Subcommand {
  return definition as unknown as Subcommand;
}

/** Writes one line to standard error. */
export function complain(line: string): void {
  // If the terminal has gone, there is nobody to tell.
  if (process.stderr.listenerCount('error') === 0) process.stderr.on('error', () => {});
  process.stderr.write(`trimbin: ${printable(line)}\n`);
}

/** Reads the value of a flag, making any failure a wrong call that names the flag. */
export function flagValue<Value>(name: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof Failure ? new WrongCall(`--${name}: ${error.message}`) : error;
  }
}

export function parseCall(
  known: Record<string, Flag>,
  args: string[],
): { operands: string[]; flags: Record<string, unknown> } {
  // Node takes a millisecond to load its parser.
  if (!args.some((arg) => arg.startsWith('-'))) return { operands: args, flags: {} };
  const options = Object.fromEntries(
    Object.entries(known).map(([name, { value, short, repeats }]) => [
      name,
      { type: value ? ('string' as const) : ('boolean' as const), multiple: repeats ?? false, ...(short && { short }) },
    ]),
  );
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, index } = token;
    if (!Object.hasOwn(known, name)) {
      const flags = Object.keys(known).map((flag) => `--${flag}`);
      const hint = rawName.startsWith('--')
        ? didYouMean(rawName, flags)
        : '; put -- before a file whose name starts with a dash';
      throw new WrongCall(`Unknown flag ${rawName.startsWith('--') ? rawName : args[index]}${hint}`);
    }
    if (known[name].value && value === undefined) throw new WrongCall(`${rawName} needs a value: ${known[name].value}`);
    if (!known[name].value && value !== undefined) throw new WrongCall(`${rawName} takes no value`);
  }
  return { operands: positionals, flags: values };
}
