import { type Flag, parseCall, WrongCall } from './subcommand.ts';

export interface SshCall {
  /** trimbin's own, which are the long ones before the host. */
  readonly flags: Record<string, unknown>;
  readonly sshOptions: string[];
  readonly host: string;
  /** For the trimbin on the host. */
  readonly args: string[];
}

/** The options of OpenSSH that take a value. */
const VALUED = 'BbcDEeFIiJLlmOoPpQRSWw';
/** Those that would keep it from running the editor. */
const UNFIT = 'fGNnOQsTVW';

export function parseSshCall(known: Record<string, Flag>, args: string[]): SshCall {
  const rest = [...args];
  const [own, sshOptions]: string[][] = [[], []];
  while (rest[0]?.startsWith('-')) {
    const word = rest.shift() as string;
    if (word === '--') break;
    if (word.startsWith('--')) {
      own.push(word, ...(known[word.slice(2)]?.value ? rest.splice(0, 1) : []));
      continue;
    }
    const letters = [...word.slice(1)];
    const valuedAt = letters.findIndex((letter) => VALUED.includes(letter));
    const unfit = letters.slice(0, valuedAt < 0 ? undefined : valuedAt + 1).find((letter) => UNFIT.includes(letter));
    if (unfit) throw new WrongCall(`ssh's -${unfit} cannot be used here`);
    sshOptions.push(word, ...(valuedAt === letters.length - 1 ? rest.splice(0, 1) : []));
  }
  const { flags } = parseCall(known, own);
  const host = rest.shift();
  if (!host || host.startsWith('-')) throw new WrongCall('ssh needs a host: trimbin ssh [SSH-OPTIONS] HOST FILE…');
  return { flags, sshOptions, host, args: rest };
}
