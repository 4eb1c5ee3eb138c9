import type { Recipe } from '../../../dsp/index.ts';
import { fromDecibels, recipeOf } from '../../../dsp/index.ts';
import type { ChannelPicker, Subject } from '../../../editor/index.ts';
import { number } from '../../../editor/index.ts';
import { tap } from '../../../render/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Command, command, option, optional } from '../../language/command.ts';
import type { EffectCommand } from '../../language/effect-command.ts';
import { liveEffect } from '../../language/effect-command.ts';
import { FRAMING_PARAMS, framingOf } from '../../parameters/framing.ts';
import { keepSample, profilesOf, sampleTracks } from './samples.ts';

export const noiseSample: Command = command({
  name: 'noise sample',
  help: 'Take the selection as a sample of the noise that denoise is to reduce',
  params: FRAMING_PARAMS,
  async run(editor, values) {
    const [range, framing] = [editor.needRange(), framingOf(values)];
    const { words } = editor;
    if (range.to - range.from < framing.size) {
      throw new Failure(`The selection is too short: a noise sample takes at least ${words.length(framing.size)}`);
    }
    const sample = await editor.runJob('Sampling the noise', (job) =>
      sampleTracks(editor, range, job, (stream, watcher) => tap({ name: 'noise', settings: framing, stream }, watcher)),
    );
    if (!sample.tracks.some(({ profile }) => profile.powers.some((row) => row.some(Boolean)))) {
      throw new Failure('The selection is digital silence; select some of the noise');
    }
    keepSample(editor, 'noise', sample);
    return `Noise sampled, ${words.length(range.to - range.from)}`;
  },
});

export const denoise: EffectCommand = liveEffect({
  name: 'denoise',
  help: 'Reduce steady noise that is like the noise sample',
  doing: 'Reducing noise',
  params: {
    reduction: optional(number(-60, 60, { unit: 'dB' }), 'how far the noise goes down', '12dB'),
    sensitivity: option(number(-6, 24, { unit: 'dB' }), 'how much louder than the sample noise may be', '3dB'),
  },
  design(editor, { reduction, sensitivity }) {
    const [floor, margin] = [fromDecibels(-Math.abs(reduction)), fromDecibels(sensitivity) ** 2];
    const recipe = (subject: Subject, pick: ChannelPicker): Recipe => {
      const { earlier } = subject;
      const { framing, powers } =
        earlier?.effect === 'denoise' ? earlier.settings.profile : profilesOf(editor, 'noise')(subject);
      // Where the channels do not match those of the sample, their mean serves.
      const mean = powers[0].map((_, bin) => powers.reduce((sum, row) => sum + row[bin], 0) / powers.length);
      const own = powers.length === subject.track.channels ? powers : [];
      return recipeOf('denoise', { profile: { framing, powers: pick(own, mean) }, floor, margin });
    };
    return { words: `Noise reduced by ${Math.abs(reduction)} dB`, recipe };
  },
});

export const denoiseSpeech: EffectCommand = liveEffect({
  name: 'denoise speech',
  help: 'Reduce the noise under speech, with no sample, also where the noise changes',
  neverLouder: true,
  doing: 'Reducing noise',
  params: { reduction: optional(number(-60, 60, { unit: 'dB' }), 'how far the noise goes down', '18dB') },
  design: (_, { reduction }) => ({
    words: `Noise reduced by ${Math.abs(reduction)} dB`,
    recipe: recipeOf('denoiseSpeech', { floor: fromDecibels(-Math.abs(reduction)) }),
  }),
});
