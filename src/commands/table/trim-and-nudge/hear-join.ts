import type { Editor, Outcome, Setting } from '../../../editor/index.ts';
import { onOff } from '../../../editor/index.ts';

/** How much is played on each side of a join. */
const AROUND_SECONDS = 1;
/** Longer than the pause between the repeats of a held key. */
const SETTLE_MS = 150;

export const audition: Setting<boolean> = {
  name: 'audition',
  help: 'Play the join after each nudge, trim, slide or change to a crossfade',
  type: onOff,
  fallback: 'off',
};

/** Plays around a frame once the keys have come to rest, so that a held key does not start playback at each repeat. */
class Auditioner {
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly editor: Editor) {}

  play(frame: number): Promise<unknown> {
    const { project, frames, playback } = this.editor;
    const reach = AROUND_SECONDS * project.sampleRate;
    return playback.play({ from: Math.max(0, frame - reach), to: Math.min(frames, frame + reach) });
  }

  playSoon(frame: number): void {
    const { editor } = this;
    const { project } = editor;
    clearTimeout(this.timer);
    this.timer = setTimeout(async () => {
      try {
        if (editor.project === project && !editor.take) await this.play(frame);
      } catch (error) {
        editor.warn(error);
      }
    }, SETTLE_MS);
  }

  close(): void {
    clearTimeout(this.timer);
  }
}

/** The outcome of a change at `frame`, which is then heard if the setting asks for that. */
export function auditioned(editor: Editor, frame: number, outcome: Outcome): Outcome {
  if (!editor.settings.get(audition)) return outcome;
  const auditioner = editor.service(Auditioner);
  if (editor.frontEnd.kind === 'script') return { ...outcome, finished: auditioner.play(frame) };
  auditioner.playSoon(frame);
  return outcome;
}
