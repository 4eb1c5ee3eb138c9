import { getSystemErrorMap } from 'node:util';

/** A message that quotes a very long value keeps this much of each end, where the subject and the cause are. */
const KEPT_CHARACTERS = 900;

function shortened(message: string): string {
  if (message.length <= 2 * KEPT_CHARACTERS) return message;
  return `${message.slice(0, KEPT_CHARACTERS)}…${message.slice(-KEPT_CHARACTERS)}`;
}

/** Something went wrong that the user can act on. The message is one whole line that names the cause. */
export class Failure extends Error {
  constructor(message = '', options?: ErrorOptions) {
    super(shortened(message), options);
  }
}

const PLAINER_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EROFS: 'the file system is read-only',
  EIO: 'the disk reported an input/output error',
  EFBIG: 'the file is larger than the file system or a limit allows',
};

/** What Node makes of each byte of a name that is not UTF-8. The bytes themselves are lost to it. */
export const UNDECODED = '\ufffd';
const NOT_UTF8 = 'a name in its path is not UTF-8; rename it, or make a link to it with ln';

/** The `code` of a system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The cause of any error in plain words, with no code, path or stack. */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { code = '', errno = 0, path } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT' && `${path}`.includes(UNDECODED)) return NOT_UTF8;
  return PLAINER_CAUSES[code] ?? getSystemErrorMap().get(errno)?.[1] ?? error.message.split('\n')[0];
}

/** Runs `action`, and turns a system error into a Failure that starts with `subject`. */
export function attempt<T>(subject: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof Failure || !codeOf(error)) throw error;
    throw new Failure(`${subject}: ${causeOf(error)}`, { cause: error });
  }
}

/** The command needs a yes. A front end asks `question`, and then runs the statement again with `--force`. */
export class NeedsConsent extends Failure {
  constructor(
    message: string,
    readonly question: string,
  ) {
    super(message);
  }
}
