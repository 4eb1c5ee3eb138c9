import manifest from '../../package.json' with { type: 'json' };
import { causeOf, codeOf } from '../system/index.ts';
import { complain, parseCall, WrongCall } from './subcommand.ts';
import { loadSubcommand, SUBCOMMANDS } from './subcommands.ts';

/** `peaks` has audiowaveform's -h for a height, which has a number after it. */
function helpOrHeight(arg: string, at: number, args: readonly string[]): string {
  return arg === '-h' && !/^\d+$/.test(args[at + 1] ?? '') && !args.slice(0, at).includes('--') ? '--help' : arg;
}

async function main(args: string[]): Promise<number> {
  if (args[0] === '--version' || args[0] === '-V') {
    process.stdout.write(`trimbin ${manifest.version}\n`);
    return 0;
  }
  if (args[0]?.startsWith('--link')) {
    const { ASK_PROTOCOL, BE_FAR_END, beFarEnd, PROTOCOL } = await import('../link/far/index.ts');
    if (args[0] === BE_FAR_END && args.length === 2) return beFarEnd(args[1]);
    if (args[0] === ASK_PROTOCOL) {
      process.stdout.write(`${PROTOCOL}\n`);
      return 0;
    }
  }
  const named = SUBCOMMANDS.includes(args[0]);
  const name = named ? args[0] : 'open';
  const rest = named ? args.slice(1) : args;
  const subcommand = await loadSubcommand(name);
  const { operands, flags } = subcommand.ownParsing
    ? { operands: rest, flags: { help: rest[0] === '--help' } }
    : parseCall({ ...subcommand.flags, help: { short: 'h', help: '' } }, rest.map(helpOrHeight));
  if (!flags.help) return subcommand.run(operands, flags as Record<string, boolean>);
  const { usageText } = await import('./usage.ts');
  process.stdout.write(await usageText(name, subcommand));
  return 0;
}

function fail(error: unknown): number {
  // A reader that has seen enough, such as head, is no failure.
  if (codeOf(error) === 'EPIPE') return 0;
  complain(causeOf(error));
  return error instanceof WrongCall ? 2 : 1;
}

process.on('uncaughtException', (error) => {
  // As the last listener, so that the message comes after the terminal has been given back.
  process.on('exit', () => {
    process.exitCode = fail(error);
  });
  process.exit();
});
process.exitCode = await main(process.argv.slice(2)).catch(fail);
