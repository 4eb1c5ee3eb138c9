import type { NoiseProfile } from '../../../dsp/fourier/index.ts';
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

/** The noise that was sampled last, in each track that was selected then. */
class NoiseSamples {
  sampleRate = 0;
  tracks: { readonly index: number; readonly name: string; readonly profile: NoiseProfile }[] = [];

  /** A track that was not sampled goes by the first that was. */
  profileOf({ index, track }: Subject): NoiseProfile {
    const named = this.tracks.filter(({ name }) => name === track.name);
    return (named.find((one) => one.index === index) ?? named[0] ?? this.tracks[0]).profile;
  }
}

export const noiseSample: Command = command({
  name: 'noise sample',
  help: 'Take the selection as a sample of the noise that denoise is to reduce',
  params: FRAMING_PARAMS,
  async run(editor, values) {
    const [range, framing] = [editor.needRange(), framingOf(values)];
    const { project, tracks, words } = editor;
    const { sampleRate } = project;
    if (range.to - range.from < framing.size) {
      throw new Failure(`The selection is too short: a noise sample takes at least ${words.length(framing.size)}`);
    }
    const sampled = await editor.runJob('Sampling the noise', async (job) => {
      const found: NoiseSamples['tracks'] = [];
      for (const index of tracks) {
        const { name, channels, clips } = project.tracks[index];
        const stream = { lanes: [{ channels, clips }], range, sampleRate };
        const watcher = {
          signal: job.signal,
          progress: (share: number) => job.progress((found.length + share) / tracks.length),
        };
        found.push({ index, name, profile: await tap({ name: 'noise', settings: framing, stream }, watcher) });
      }
      return found;
    });
    if (!sampled.some(({ profile }) => profile.powers.some((row) => row.some(Boolean)))) {
      throw new Failure('The selection is digital silence; select some of the noise');
    }
    Object.assign(editor.service(NoiseSamples), { sampleRate, tracks: sampled });
    editor.move({ selection: {} });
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
    const samples = editor.service(NoiseSamples);
    if (samples.sampleRate !== editor.project.sampleRate) {
      throw new Failure('There is no noise sample; select some noise alone, and run noise sample');
    }
    const [floor, margin] = [fromDecibels(-Math.abs(reduction)), fromDecibels(sensitivity) ** 2];
    const recipe = (subject: Subject, pick: ChannelPicker): Recipe => {
      const { framing, powers } = samples.profileOf(subject);
      // Where the channels do not match those of the sample, their mean serves.
      const mean = powers[0].map((_, bin) => powers.reduce((sum, row) => sum + row[bin], 0) / powers.length);
      const own = powers.length === subject.track.channels ? powers : [];
      return recipeOf('denoise', { profile: { framing, powers: pick(own, mean) }, floor, margin });
    };
    return { words: `Noise reduced by ${Math.abs(reduction)} dB`, recipe };
  },
});
