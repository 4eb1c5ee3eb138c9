import { constants } from 'node:os';
import { type Input, KeyDecoder } from './key-decoder.ts';

/** Takes standard input key by key, until the function that it returns is called. */
export function listenToKeyboard(
  onInputs: (inputs: Input[]) => void,
  onEnd: () => void,
  onReply?: (reply: string) => void,
): () => void {
  const { stdin } = process;
  let burst: Input[] | undefined;
  const decoder = new KeyDecoder((input) => (burst ? burst.push(input) : onInputs([input])), onReply);
  const onData = (bytes: Buffer): void => {
    const inputs: Input[] = [];
    burst = inputs;
    decoder.push(bytes);
    burst = undefined;
    if (inputs.length > 0) onInputs(inputs);
  };
  const hangUp = (): void => process.exit(128 + constants.signals.SIGHUP);
  const end = stdin.isTTY ? hangUp : onEnd;
  if (stdin.isTTY) stdin.setRawMode(true);
  stdin.on('data', onData).on('end', end).on('error', hangUp).resume();
  return () => {
    decoder.close();
    stdin.off('data', onData).off('end', end).off('error', hangUp).pause();
    // A terminal that has hung up has no mode to restore, and says so with an error.
    const ignore = (): void => {};
    if (stdin.isTTY) stdin.on('error', ignore).setRawMode(false).off('error', ignore);
  };
}
