// The part of a session that needs the table of commands: keys, the controller, speech and the tutorial.

import type { Config } from '../commands/index.ts';
import { Announcer, type Editor, TakeControl } from '../editor/index.ts';
import type { TerminalSize } from '../system/index.ts';
import { Controller } from './controller.ts';
import { extendPromptHistory, readPromptHistory } from './dialogs/prompt-history.ts';
import type { FrontEnd } from './front-end.ts';
import { Keymap } from './input/keymap.ts';
import type { FullScreen } from './screen/full-screen.ts';
import { Speech } from './speech/speech.ts';
import { Tutorial } from './tutorial.ts';

export interface SessionRequest {
  readonly editor: Editor;
  readonly config: Config;
  readonly warnings: readonly string[];
  /** Present while audio is still arriving. It says whether all of it did. */
  readonly arrival?: Promise<boolean>;
  readonly tutorial: boolean;
  /** If it is known already, a first picture need not wait for the keyboard to be taken. */
  readonly terminalSize?: TerminalSize;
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

/** Puts an editor under the user's keys. Without a screen, it speaks. */
export class Controls {
  readonly frontEnd: FrontEnd;
  private readonly controller: Controller;
  private readonly mistakes: string[];
  private readonly history = readPromptHistory();
  private readonly oldLines = this.history.length;

  constructor(
    private readonly request: SessionRequest,
    screen: FullScreen | undefined,
    leave: (next?: string) => void,
  ) {
    const { editor, config } = request;
    const keymap = new Keymap();
    this.mistakes = keymap.configure(config);
    editor.frontEnd = { ...editor.frontEnd, keysOf: (command) => keymap.labelsFor(command, !screen) };
    editor.service(TakeControl).resumeSoon();
    editor.service(Announcer);
    this.controller = new Controller(
      editor,
      keymap,
      {
        say: (message) => this.frontEnd.say(message),
        changed: () => this.frontEnd.changed(),
        redraw: () => this.frontEnd.redraw(),
        leave,
      },
      this.history,
    );
    screen?.attach(this.controller);
    this.frontEnd = screen ?? new Speech(this.controller);
  }

  /** Says what has been opened, and starts to take keys. */
  async start(): Promise<void> {
    const { controller, frontEnd, request } = this;
    const { editor } = request;
    const arriving = request.arrival !== undefined;
    controller.say({ text: openingWords(editor, arriving), kind: arriving ? 'narration' : 'news' });
    request.arrival?.then((whole) => whole && editor.changed({ words: openingWords(editor) }));
    for (const text of [...request.warnings, ...this.mistakes]) controller.say({ text, kind: 'warning' });
    await frontEnd.start(request.tutorial ? new Tutorial(controller, () => frontEnd.lessonChanged()) : undefined);
    if (request.first) controller.run(request.first);
  }

  keepPromptHistory(): void {
    const { work } = this.request.editor;
    // Just looking at a file leaves nothing behind.
    if (work.history.states.length > 1 && !work.readOnly && !this.request.tutorial)
      extendPromptHistory(this.history.slice(this.oldLines));
  }
}
