import { attempt, flushFileSync, namesStandardOutput, StagedFile, writeAll } from '../system/index.ts';
import { writeOut } from './standard-output.ts';

/** Runs `produce` with a way to write the output. A file takes its name only once it is whole. */
export async function writing(
  output: string,
  produce: (write: (bytes: Uint8Array) => void | Promise<void>) => Promise<void>,
): Promise<void> {
  if (namesStandardOutput(output)) return produce(writeOut);
  const staged = new StagedFile(output, true);
  try {
    await produce((bytes) => attempt(`Cannot write ${output}`, () => writeAll(staged.fd, bytes)));
    attempt(`Cannot write ${output}`, () => flushFileSync(staged.fd));
    staged.publish();
  } finally {
    staged.discard();
  }
}
