import type { NoiseProfile } from '../../../dsp/fourier/index.ts';
import { fromDecibels } from '../../../dsp/index.ts';
import { applyRecipe, number, type TrackLayout } from '../../../editor/index.ts';
import { routingOf } from '../../../project/index.ts';
import { tap } from '../../../render/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Command, command, option, optional } from '../../language/command.ts';
import { type EffectCommand, effect } from '../../language/effect-command.ts';
import { FRAMING_PARAMS, framingOf } from '../../parameters/framing.ts';

/** The noise that was sampled last, in each track that was selected then. */
class NoiseSamples {
  sampleRate = 0;
  tracks: { readonly index: number; readonly name: string; readonly profile: NoiseProfile }[] = [];

  /** A track that was not sampled goes by the first that was. */
  profileOf({ index, track }: TrackLayout): NoiseProfile {
    const named = this.tracks.filter(({ name }) => name === track.name);
    return (named.find((one) => one.index === index) ?? named[0] ?? this.tracks[0]).profile;
  }
}

/** A profile's powers for each channel of each lane. Where the channels do not match, their mean serves. */
function powersByLane({ powers }: NoiseProfile, { track, layout }: TrackLayout): Float64Array[] {
  const mean = powers[0].map((_, bin) => powers.reduce((sum, row) => sum + row[bin], 0) / powers.length);
  const own = powers.length === track.channels ? powers : [];
  return layout.lanes.flatMap(({ channels }, lane) => {
    const member = layout.members.find(({ span }) => span?.lane === lane);
    const routing = member ? routingOf(member.voice.clip) : [];
    return Array.from({ length: channels }, (_, channel) => own[routing.indexOf(channel)] ?? mean);
  });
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

export const denoise: EffectCommand = effect({
  name: 'denoise',
  help: 'Reduce steady noise that is like the noise sample',
  doing: 'Reducing noise',
  params: {
    reduction: optional(number(-60, 60, { unit: 'dB' }), 'how far the noise goes down', '12dB'),
    sensitivity: option(number(-6, 24, { unit: 'dB' }), 'how much louder than the sample noise may be', '3dB'),
  },
  apply(context, { reduction, sensitivity }) {
    const samples = context.editor.service(NoiseSamples);
    if (samples.sampleRate !== context.project.sampleRate) {
      throw new Failure('There is no noise sample; select some noise alone, and run noise sample');
    }
    const [floor, margin] = [fromDecibels(-Math.abs(reduction)), fromDecibels(sensitivity) ** 2];
    return applyRecipe(context, `Noise reduced by ${Math.abs(reduction)} dB`, (subject) => {
      const own = samples.profileOf(subject);
      const profile = { framing: own.framing, powers: powersByLane(own, subject) };
      return { recipe: { effect: 'denoise', settings: { profile, floor, margin } } };
    });
  },
});
