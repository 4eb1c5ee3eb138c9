import { constants } from 'node:os';
import { followJobControl } from '../../system/index.ts';
import { type Asker, type Input, KeyDecoder } from './key-decoder.ts';

/** Takes standard input key by key, until the function that it returns is called. */
export function listenToKeyboard(onInputs: (inputs: Input[]) => void, onEnd: () => void, asker?: Asker): () => void {
  const { stdin } = process;
  let burst: Input[] | undefined;
  const decoder = new KeyDecoder((input) => (burst ? burst.push(input) : onInputs([input])), asker);
  const onData = (bytes: Buffer): void => {
    const inputs: Input[] = [];
    burst = inputs;
    decoder.push(bytes);
    burst = undefined;
    if (inputs.length > 0) onInputs(inputs);
  };
  const hangUp = (): void => process.exit(128 + constants.signals.SIGHUP);
  const end = stdin.isTTY ? hangUp : onEnd;
  const setRaw = (isRaw: boolean): void => {
    // A terminal that has hung up has no mode to set, and says so with an error.
    const ignore = (): void => {};
    if (stdin.isTTY) stdin.on('error', ignore).setRawMode(isRaw).off('error', ignore);
  };
  setRaw(true);
  const unfollow = followJobControl({
    release: () => setRaw(false),
    // Node would skip a mode that it believes to be set.
    retake: () => [false, true].forEach(setRaw),
  });
  stdin.on('data', onData).on('end', end).on('error', hangUp).resume();
  return () => {
    decoder.close();
    stdin.off('data', onData).off('end', end).off('error', hangUp).pause();
    unfollow();
    setRaw(false);
  };
}
