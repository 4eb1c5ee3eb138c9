import type { Editor } from '../../../editor/index.ts';
import { hertzText, type Plot, Previews, previewLength, text } from '../../../editor/index.ts';
import { didYouMean, Failure } from '../../../system/index.ts';
import { assign, valuesOf } from '../../language/arguments.ts';
import { type Command, command, type Family, rest } from '../../language/command.ts';
import { type EffectCommand, isEffect, LastEffect } from '../../language/effect-command.ts';
import { pipe, pipeFormat } from './pipe.ts';

/** The standard octave bands. */
const OCTAVES_HZ = [31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000, 32000];

/** The effect that some words name, and the values that follow its name. */
function readEffect(
  editor: Editor,
  effects: readonly EffectCommand[],
  words: readonly string[],
  what: string,
): [EffectCommand, Record<string, unknown>] {
  for (const length of [2, 1]) {
    const found = effects.find(({ name }) => name === words.slice(0, length).join(' ').toLowerCase());
    if (!found) continue;
    const tokens = words.slice(length).map((word) => ({ text: word, quoted: false, start: 0 }));
    return [found, valuesOf(found, assign(found, tokens), editor)];
  }
  if (words.length === 0) throw new Failure(`Name ${what} and its values, such as highpass 80`);
  const names = effects.map(({ name }) => name);
  throw new Failure(`${words[0]} is not ${what}${didYouMean(words[0], names)}`);
}

function responseRows({ words }: Editor, { toHz, decibelsAt }: Plot): { text: string }[] {
  return OCTAVES_HZ.filter((frequencyHz) => frequencyHz < toHz).map((frequencyHz) => ({
    text: `${hertzText(frequencyHz)}\t${words.level(10 ** (decibelsAt(frequencyHz) / 20))}`,
  }));
}

/** The commands that work on other effects. */
function commandsOn(effects: readonly EffectCommand[]): Command[] {
  const filters = effects.filter(({ form }) => form?.plot);
  return [
    command({
      name: 'repeat',
      help: 'Apply the last effect again, with the same values',
      run(editor) {
        const { last } = editor.service(LastEffect);
        if (!last) throw new Failure('No effect has been applied yet');
        if (last.sampleRate === editor.project.sampleRate) return last.run();
        throw new Failure(`The last effect was for a rate of ${hertzText(last.sampleRate)}`);
      },
    }),
    command({
      name: 'preview',
      help: 'Loop a few seconds as an effect would make them, and change nothing',
      params: { effect: rest(text, 'an effect and its values') },
      run(editor, { effect }) {
        const [found, values] = readEffect(editor, effects, effect, 'an effect');
        return found.preview(editor, values, false);
      },
    }),
    command({
      name: 'preview bypass',
      help: 'Switch a preview between the audio as it is and as it would be',
      run: (editor) => editor.service(Previews).toggle(),
    }),
    command({
      name: 'preview stop',
      help: 'End a preview, also one that is still being made',
      async run(editor) {
        editor.playback.stop();
        await editor.service(Previews).stop();
        return 'Stopped';
      },
    }),
    command({
      name: 'response',
      help: 'Show what a filter would do to each frequency',
      params: { filter: rest(text, 'a filter and its values') },
      run(editor, { filter }) {
        const [found, values] = readEffect(editor, filters, filter, 'a filter');
        const plot = found.form?.plot?.(editor, values) as Plot;
        return { words: `Response of ${filter.join(' ')}`, plot, list: { rows: responseRows(editor, plot) } };
      },
    }),
  ];
}

/** It is given the families whose effects it can repeat and preview. */
export function anyEffect(families: readonly Family[]): Family {
  const effects = families.flatMap(({ commands }) => commands.filter(isEffect));
  return {
    name: 'Any effect',
    commands: [...commandsOn([...effects, pipe]), pipe],
    settings: [previewLength, pipeFormat],
  };
}
