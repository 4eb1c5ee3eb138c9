import type { Summary } from '../../peaks/index.ts';
import type { Project, TrackAudio } from '../../project/index.ts';
import { measure, Survey } from '../../project/inspect/index.ts';
import { paced, type Stage } from './stage.ts';

/** Reading this many samples takes less time than waiting for a scan. */
const FEW_SAMPLES = 2 ** 23;

/** The summary of all that a stage's effect is for, in some audio. Once its sources are scanned, that is instant. */
export async function summaryOf(stage: Stage, audio: TrackAudio): Promise<Summary> {
  const { editor, whole, watcher } = stage;
  if ((whole.to - whole.from) * audio.channels > FEW_SAMPLES) await editor.scanning.finish(watcher);
  return paced(stage, measure(new Survey(audio, editor.scanning.library), whole));
}

/** The stage's tracks as an export would mix them, were the others muted. */
export function mixOf({ project, tracks }: Stage): Project {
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
