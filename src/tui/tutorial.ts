import type { Command } from '../commands/index.ts';
import type { Editor } from '../editor/index.ts';
import type { Controller } from './controller.ts';

interface Lesson {
  /** What to do comes first, on the row that a braille display rests on. `{line}` stands for the key that runs that line. */
  readonly text: string;
  /** Whether the command that has just run completes it. */
  done(command: string, editor: Editor, counted: boolean): boolean;
}

const seconds = ({ place, project }: Editor): number => place.cursor / project.sampleRate;
const ran =
  (name: string) =>
  (command: string): boolean =>
    command === name;

const LESSONS: readonly Lesson[] = [
  {
    text: 'Press {play} to play, and again to stop. This is a tune of three phrases, made for practice. {lesson} repeats a lesson. With no sound here, go on anyway.',
    done: ran('play'),
  },
  {
    text: 'Move the cursor past 1 second with the arrow {move right}. The arrow {move left} moves it back.',
    done: (_, editor) => !editor.playback.status && seconds(editor) >= 1,
  },
  {
    text: 'Type 3, then {move right}. A number before a key repeats it.',
    done: (command, _, counted) => command === 'move' && counted,
  },
  { text: 'Press {prompt}, type goto 3.5 and press Enter. Every action is also a command.', done: ran('goto') },
  {
    text: 'Press {mark in} to start a selection here, in the pause after the first phrase.',
    done: ran('mark in'),
  },
  {
    text: 'Move right half a second or more, then press {mark out}. That ends the selection. {select silence} would select the whole pause.',
    done: (_, editor) => editor.range !== undefined,
  },
  { text: 'Press {where} to be told where you are and what is selected.', done: ran('where') },
  { text: 'Press {play cut} to hear the cut first, then {cut} to cut.', done: ran('cut') },
  { text: 'Press {undo} to undo. Nothing is final.', done: ran('undo') },
  { text: 'Press {redo} to redo.', done: ran('redo') },
  {
    text: 'Press {prompt}, type loudest and press Enter. That finds a note that is too loud. Tab completes words.',
    done: ran('loudest'),
  },
  { text: 'Press {marker add} to leave a marker there.', done: ran('marker add') },
  {
    text: 'Press {mode envelope}, then down a few times, then {cancel}. That is envelope mode, where up and down set the level at the cursor.',
    done: (_, { place, track }) => place.mode === 'normal' && track.envelope.points !== undefined,
  },
  {
    text: 'Press {prompt}, type normalize and press Enter twice. An effect with no arguments opens a form, and Enter applies it.',
    done: ran('normalize'),
  },
  {
    text: 'Press {help} for the main keys. {cancel} closes them, and {help} again lists all commands.',
    done: ran('help'),
  },
  {
    text: 'That is all. Press {quit} to quit. On your own files, {prompt export} exports and {overwrite} replaces the original. Your work is always kept.',
    done: () => false,
  },
];

/** Lessons on the demo tune, each of which waits for the user to do it. */
export class Tutorial {
  private index = 0;

  /** `onLesson` is called when the lesson changes. */
  constructor(
    private readonly controller: Controller,
    private readonly onLesson: () => void,
  ) {
    controller.teacher = this;
  }

  observe({ name }: Command, counted: boolean): void {
    if (!LESSONS[this.index].done(name, this.controller.editor, counted)) return;
    this.index++;
    this.onLesson();
  }

  get lesson(): string {
    return `Lesson ${this.index + 1} of ${LESSONS.length}. ${this.text}`;
  }

  private get text(): string {
    const { keymap, editor } = this.controller;
    return LESSONS[this.index].text.replace(
      /\{(.*?)\}/g,
      (_, line: string) => keymap.labelFor(line, 'normal', editor.words.spoken) ?? `:${line}`,
    );
  }
}
