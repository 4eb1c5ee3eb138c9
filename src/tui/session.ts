// One stay in the editor, from taking the terminal to giving it back.

import { constants } from 'node:os';
import type { Config } from '../commands/index.ts';
import { Announcer, type Editor, preferences, TakeControl } from '../editor/index.ts';
import { bytesText, ENDING_SIGNALS } from '../system/index.ts';
import { Controller } from './controller.ts';
import { extendPromptHistory, readPromptHistory } from './dialogs/prompt-history.ts';
import type { FrontEnd } from './front-end.ts';
import { Keymap } from './input/keymap.ts';
import { FullScreen } from './screen/full-screen.ts';
import { Speech } from './speech/speech.ts';
import { Tutorial } from './tutorial.ts';

export interface SessionRequest {
  readonly editor: Editor;
  readonly config: Config;
  readonly warnings: readonly string[];
  /** Present while audio is still arriving. It says whether all of it did. */
  readonly arrival?: Promise<boolean>;
  readonly tutorial: boolean;
  /** A statement to start with. */
  readonly first?: string;
}

function openingWords({ work, words, frames, project, badges }: Editor, arriving = false): string {
  const tracks = project.tracks.length > 1 ? `, ${project.tracks.length} tracks` : '';
  const title =
    work.sources.length > 2 && work.title.includes(', ') ? `${work.title.split(', ')[0]} and more` : work.title;
  if (arriving) return `Opening ${title}`;
  if (badges.has('follow')) return work.greeting ?? `Following ${title}, ${words.length(frames)} so far`;
  return work.greeting ?? (frames > 0 ? `Opened ${title}, ${words.length(frames)}${tracks}` : 'Empty project');
}

/**
 * Gives an editor to the user until they leave it, and then closes it. Returns the path to open next, if any.
 * However the process ends, the terminal is given back first, and then `onFarewell` gets any line on how to return.
 */
export async function runSession(
  request: SessionRequest,
  onFarewell: (line: string) => void,
): Promise<string | undefined> {
  const { editor, config } = request;
  const keymap = new Keymap();
  const mistakes = keymap.configure(config);
  const spoken = editor.settings.get(preferences.screenReader);
  editor.frontEnd = { kind: spoken ? 'speech' : 'screen', keysOf: (command) => keymap.labelsFor(command, spoken) };
  editor.service(TakeControl).resumeSoon();
  editor.service(Announcer);
  const history = readPromptHistory();
  const oldLines = history.length;

  let leave: (next?: string) => void = () => {};
  const left = new Promise<string | undefined>((resolve) => {
    leave = resolve;
  });
  const controller: Controller = new Controller(
    editor,
    keymap,
    {
      say: (message) => frontEnd.say(message),
      changed: () => frontEnd.changed(),
      redraw: () => frontEnd.redraw(),
      leave,
    },
    history,
  );
  const frontEnd: FrontEnd = spoken ? new Speech(controller) : new FullScreen(controller);

  // What a decoder or Node itself prints would land in the middle of the screen.
  const { write } = process.stderr;
  process.stderr.write = () => true;

  const close = (): void => {
    frontEnd.close();
    process.stderr.write = write;
    const { work } = editor;
    // Just looking at a file leaves nothing behind.
    if (work.history.states.length > 1 && !work.readOnly && !request.tutorial)
      extendPromptHistory(history.slice(oldLines));
    const farewell = editor.close();
    if (farewell) onFarewell(work.keptBytes > 0 ? `${farewell}. It holds ${bytesText(work.keptBytes)}` : farewell);
  };
  const onSignal = (signal: (typeof ENDING_SIGNALS)[number]): void => {
    const exit = (): void => process.exit(128 + constants.signals[signal]);
    if (signal === 'SIGHUP') exit();
    else frontEnd.settle().then(exit);
  };
  process.prependListener('exit', close);
  for (const signal of ENDING_SIGNALS) process.on(signal, onSignal);
  try {
    const arriving = request.arrival !== undefined;
    controller.say({ text: openingWords(editor, arriving), kind: arriving ? 'narration' : 'news' });
    request.arrival?.then((whole) => whole && editor.changed({ words: openingWords(editor) }));
    for (const text of [...request.warnings, ...mistakes]) controller.say({ text, kind: 'warning' });
    await frontEnd.start(request.tutorial ? new Tutorial(controller, () => frontEnd.lessonChanged()) : undefined);
    if (request.first) controller.run(request.first);
    const next = await left;
    await frontEnd.settle();
    return next;
  } finally {
    process.off('exit', close);
    for (const signal of ENDING_SIGNALS) process.off(signal, onSignal);
    close();
  }
}
