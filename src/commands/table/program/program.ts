import type { Editor, Setting } from '../../../editor/index.ts';
import {
  choice,
  count,
  MODES,
  type Mode,
  preferences,
  stepFrames,
  text,
  type ValueType,
} from '../../../editor/index.ts';
import { didYouMean, Failure } from '../../../system/index.ts';
import { command, type Family, optional, rest } from '../../language/command.ts';
import { needWords } from '../words/saying.ts';
import { firstPage, helpOutcome } from './help.ts';
import { leaveAnyway, leaving } from './leaving.ts';
import { open } from './open.ts';

function enter(editor: Editor, mode: Mode): string {
  if (mode === 'words' && editor.place.mode !== mode) needWords(editor);
  editor.move({ mode });
  return `${mode[0].toUpperCase()}${mode.slice(1)} mode`;
}

/** Backs out of the innermost thing that is going on. */
function cancel(editor: Editor): string {
  const { job, place, playback } = editor;
  if (job) {
    job.cancel();
    return 'Cancelling';
  }
  if (playback.status) {
    playback.stop();
    return 'Stopped';
  }
  if (place.mode !== 'normal' && !(place.mode === 'words' && editor.range)) return enter(editor, 'normal');
  if ((place.selection.start ?? place.selection.end) === undefined) editor.move({ otherTracks: [] });
  editor.move({ selection: {}, clips: [] });
  return 'Nothing selected';
}

/** The commands about the program itself. They are given the table, of which they are a part. */
export function program(families: () => readonly Family[]): Family {
  const settings = (): Setting<unknown>[] => families().flatMap((family) => family.settings ?? []);
  const setting: ValueType<Setting<unknown>> = {
    name: 'SETTING',
    choices: () => settings().map(({ name }) => name),
    parse(typed) {
      const found = settings().find(({ name }) => name === typed.toLowerCase());
      if (found) return found;
      throw new Failure(
        `There is no setting ${typed}${didYouMean(
          typed,
          settings().map(({ name }) => name),
        )}`,
      );
    },
  };
  const { theme, colours, characters, screenReader, verbosity, shortTimes, brailleCells, clippingAlert } = preferences;
  return {
    name: 'Program',
    settings: [theme, colours, characters, screenReader, verbosity, shortTimes, brailleCells, clippingAlert],
    commands: [
      command({
        name: 'help',
        help: 'List the commands and their keys, those that match some words, or all about one',
        params: { words: rest(text, 'what to look for') },
        run: (editor, { words }) =>
          words.length > 0 || editor.frontEnd.kind === 'script'
            ? helpOutcome(editor, families(), words.join(' '))
            : firstPage(editor, families()),
      }),
      command({
        name: 'effects',
        help: 'List the effects and generators, to pick one',
        run(editor) {
          const effects = families().map((family) => ({
            ...family,
            commands: family.commands.filter(({ form }) => form),
          }));
          return { ...helpOutcome(editor, effects, ''), words: 'Effects' };
        },
      }),
      open,
      command({
        name: 'prompt',
        help: 'Type a command',
        params: { start: rest(text, 'words to start with') },
        run: (_, { start }) => ({
          words: 'Command',
          ask: { type: 'prompt', text: start.map((word) => `${word} `).join('') },
        }),
      }),
      command({
        name: 'describe key',
        help: 'Say what the next keys do, without doing it',
        run: () => ({ words: 'Describing keys', ask: { type: 'describe-key' } }),
      }),
      command({
        name: 'mode',
        help: 'Give the keys to envelopes, clips, tracks or words, or take them back',
        params: { mode: optional(choice(MODES), 'a mode', 'normal') },
        run: (editor, { mode }) => enter(editor, mode),
      }),
      command({
        name: 'modes',
        help: 'Say the mode, the step, what is going on, and the settings that differ from their defaults',
        run(editor) {
          const { place, job, work, words } = editor;
          const changed = settings().filter((one) => one.name !== 'step' && editor.settings.text(one) !== one.fallback);
          return [
            enter(editor, place.mode),
            `step ${words.length(stepFrames(editor))}`,
            ...changed.map((one) => `${one.name} ${editor.settings.text(one)}`),
            place.soloChannel !== undefined && `channel ${place.soloChannel + 1} solo`,
            editor.take ? 'recording' : editor.playback.status && 'playing',
            ...editor.badges.values(),
            job && `${job.label.toLowerCase()} ${Math.floor(100 * job.share)}%`,
            work.readOnly ? 'read-only' : work.unsaved && 'unsaved',
          ]
            .filter(Boolean)
            .join(', ');
        },
      }),
      command({
        name: 'set',
        help: 'Change a setting until the editor closes, say one, or list them all',
        params: { setting: optional(setting, 'a setting'), value: optional(text, 'its new value') },
        run(editor, { setting, value }) {
          if (setting) {
            if (value !== undefined) editor.settings.set(setting, value);
            editor.changed();
            return `${setting.name} ${editor.settings.text(setting) || 'is not set'}`;
          }
          const rows = settings().map((one) => ({
            text: `${one.name} ${editor.settings.text(one)}\t${one.help}`,
            spoken: `${one.name} ${editor.settings.text(one)}`,
            run: `prompt set ${one.name}`,
          }));
          return { words: count(rows.length, 'setting'), list: { rows } };
        },
      }),
      command({
        name: 'say again',
        help: 'Repeat the last line',
        run: () => ({ words: 'Nothing said yet', ask: { type: 'repeat' } }),
      }),
      command({
        name: 'lesson',
        help: "Repeat the tutorial's lesson",
        run: () => ({ words: 'No lesson. trimbin --tutorial starts them', ask: { type: 'lesson' } }),
      }),
      command({
        name: 'redraw',
        help: 'Draw the whole screen again',
        run: () => ({ words: 'Redrawn', ask: { type: 'redraw' } }),
      }),
      command({
        name: 'cancel',
        help: 'Cancel a job, stop playing, leave a mode or deselect, whichever comes first',
        run: cancel,
      }),
      command({
        name: 'quit',
        help: 'Leave the editor; unsaved work is kept for next time',
        params: { force: leaveAnyway },
        run: (editor, { force }) => leaving(editor, force, { words: 'Quit', ask: { type: 'quit' } }),
      }),
    ],
  };
}
