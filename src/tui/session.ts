// One stay in the editor, from taking the terminal to giving it back.

import { constants } from 'node:os';
import { preferences } from '../editor/index.ts';
import { bytesText, ENDING_SIGNALS } from '../system/index.ts';
import type { Controls, SessionRequest } from './controls.ts';
import { FullScreen } from './screen/full-screen.ts';

/** What a decoder or Node itself prints would land in the middle of the screen. Returns what undoes this. */
function muteStandardError(): () => void {
  const { write } = process.stderr;
  process.stderr.write = () => true;
  return () => {
    process.stderr.write = write;
  };
}

/**
 * Gives an editor to the user until they leave it, and then closes it. Returns the path to open next, if any.
 * However the process ends, the terminal is given back first, and then `onFarewell` gets any line on how to return.
 */
export async function runSession(
  request: SessionRequest,
  onFarewell: (line: string) => void,
): Promise<string | undefined> {
  const { editor } = request;
  const spoken = editor.settings.get(preferences.screenReader);
  editor.frontEnd = { kind: spoken ? 'speech' : 'screen', keysOf: () => [] };
  const screen = spoken ? undefined : new FullScreen(editor, request.tutorial, request.terminalSize);
  let controls: Controls | undefined;
  let leave: (next?: string) => void = () => {};
  const left = new Promise<string | undefined>((resolve) => {
    leave = resolve;
  });

  let unmute = (): void => {};

  const close = (): void => {
    (controls?.frontEnd ?? screen)?.close();
    unmute();
    const { work } = editor;
    controls?.keepPromptHistory();
    const farewell = editor.close();
    if (farewell) onFarewell(work.keptBytes > 0 ? `${farewell}. It holds ${bytesText(work.keptBytes)}` : farewell);
  };
  const onSignal = (signal: (typeof ENDING_SIGNALS)[number]): void => {
    const exit = (): void => process.exit(128 + constants.signals[signal]);
    const frontEnd = controls?.frontEnd ?? screen;
    if (signal === 'SIGHUP' || !frontEnd) exit();
    else frontEnd.settle().then(exit);
  };
  process.prependListener('exit', close);
  for (const signal of ENDING_SIGNALS) process.on(signal, onSignal);
  try {
    screen?.showFirst();
    unmute = muteStandardError();
    controls = new (await import('./controls.ts')).Controls(request, screen, leave);
    await controls.start();
    const next = await left;
    await controls.frontEnd.settle();
    return next;
  } finally {
    process.off('exit', close);
    for (const signal of ENDING_SIGNALS) process.off(signal, onSignal);
    close();
  }
}
