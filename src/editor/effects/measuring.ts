import { measure, Survey } from '../../analysis/index.ts';
import { traitsOf } from '../../dsp/index.ts';
import type { Summary } from '../../peaks/index.ts';
import type { Project } from '../../project/index.ts';
import type { TrackAudio } from '../../render/index.ts';
import { type EffectContext, paced } from './context.ts';

/** Reading this many samples takes less time than waiting for a scan. */
const FEW_SAMPLES = 2 ** 23;

/** The summary of all that a context's effect is for, in some audio. Once its sources are scanned, that is instant. */
export async function summaryOf(context: EffectContext, audio: TrackAudio): Promise<Summary> {
  const { editor, whole, watcher } = context;
  if ((whole.to - whole.from) * audio.channels > FEW_SAMPLES) await editor.scanning.finish(watcher);
  return paced(context, measure(new Survey(audio, editor.scanning.library), whole));
}

/** The context's tracks as an export would mix them, were the others muted. */
export function mixOf({ project, tracks }: EffectContext): Project {
  return {
    ...project,
    markers: undefined,
    metadata: undefined,
    tracks: project.tracks.map((track, index) =>
      tracks.includes(index)
        ? { ...track, muted: false, soloed: false }
        : { ...track, clips: undefined, muted: true, soloed: false },
    ),
  };
}

/**
 * The command of a live effect in that mix whose work depends on the level. A gain on the clips comes before it, and
 * so changes the sound, and does not arrive as it went in.
 */
export function levelFollowerOf({ project, tracks }: EffectContext): string | undefined {
  return [...tracks.map((index) => project.tracks[index]), project]
    .flatMap(({ chain = [] }) => chain)
    .find(({ recipe, bypassed }) => !bypassed && !traitsOf(recipe, project.sampleRate).linear)?.command;
}
