import type { Command } from '../commands/index.ts';
import type { Editor } from '../editor/index.ts';
import type { Controller } from './controller.ts';

interface Lesson {
  /** `{line}` stands for the key that runs that line. */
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
    text: 'This is a tune of three phrases, made for practice. {lesson} repeats a lesson. Press {play} to play, and again to stop. With no sound here, go on anyway.',
    done: ran('play'),
  },
  {
    text: 'The arrows {move left} and {move right} move the cursor. Move it past 1 second.',
    done: (_, editor) => !editor.playback.status && seconds(editor) >= 1,
  },
  {
    text: 'A number before a key repeats it. Type 3, then {move right}.',
    done: (command, _, counted) => command === 'move' && counted,
  },
  { text: 'Every action is also a command. Press {prompt}, type goto 3.5 and press Enter.', done: ran('goto') },
  {
    text: 'This is the pause after the first phrase. Press {mark in} to start a selection here.',
    done: ran('mark in'),
  },
  {
    text: 'Move right by about half a second or more, then press {mark out} to end the selection. {select silence} would select the whole pause.',
    done: (_, editor) => editor.range !== undefined,
  },
  { text: 'Press {where} to be told where you are and what is selected.', done: ran('where') },
  { text: 'Press {play cut} to hear the cut before you make it. Then press {cut} to cut.', done: ran('cut') },
  { text: 'Nothing is final. Press {undo} to undo.', done: ran('undo') },
  { text: 'Press {redo} to redo.', done: ran('redo') },
  {
    text: 'One note is too loud. Press {prompt}, type loudest and press Enter. Tab completes words.',
    done: ran('loudest'),
  },
  { text: 'Press {marker add} to leave a marker there.', done: ran('marker add') },
  {
    text: 'Press {mode envelope} for envelope mode, where up and down set the level at the cursor. Press down a few times, then {cancel}.',
    done: (_, { place, track }) => place.mode === 'normal' && track.envelope.points !== undefined,
  },
  {
    text: 'An effect with no arguments opens a form. Press {prompt}, type normalize and press Enter, then Enter again to apply it.',
    done: ran('normalize'),
  },
  { text: 'Press {help} for the main keys, and again for all commands. {cancel} closes the list.', done: ran('help') },
  {
    text: 'That is all. On your own files, {prompt export} exports and {overwrite} replaces the original. Press {quit} to quit. Your work is always kept.',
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
