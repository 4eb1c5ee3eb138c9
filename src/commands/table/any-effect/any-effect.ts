import type { Editor } from '../../../editor/index.ts';
import { hertzText, type Plot, Previews, previewLength, text } from '../../../editor/index.ts';
import { Failure } from '../../../system/index.ts';
import { valuesOf } from '../../language/arguments.ts';
import { type Command, command, type Family, rest } from '../../language/command.ts';
import { type EffectCommand, isEffect, LastEffect, readEffect } from '../../language/effect-command.ts';
import { pipe, pipeFormat } from './pipe.ts';

/** The standard octave bands. */
const OCTAVES_HZ = [31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000, 32000];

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
      help: 'Loop the selection as an effect would make them, and change nothing',
      params: { effect: rest(text, 'an effect and its values') },
      run(editor, { effect }) {
        const [found, typed] = readEffect(effects, effect, 'an effect');
        return found.preview(editor, valuesOf(found, typed, editor), false);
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
        const [found, typed] = readEffect(filters, filter, 'a filter');
        const plot = found.form?.plot?.(editor, valuesOf(found, typed, editor)) as Plot;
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
