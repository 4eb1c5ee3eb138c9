import { FADE_SHAPES, type FadeShape } from '../../../dsp/index.ts';
import type { Editor } from '../../../editor/index.ts';
import { choice, chosenClips, clipsWords, commitClips, duration, number, text } from '../../../editor/index.ts';
import { MAX_FRAMES } from '../../../formats/index.ts';
import {
  type Clip,
  type Crossfade,
  changeClips,
  clipOf,
  endOfItem,
  fadeAt,
  voiceOf,
  withFade,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Command, command, type Family, option, optional, required } from '../../language/command.ts';
import { steps } from '../move.ts';
import { gripJoin } from '../trim-and-nudge/edges.ts';
import { dragTo } from '../trim-and-nudge/trim-and-nudge.ts';
import { adjust, crossfade, crossfadeOutcome, currentCrossfades, resized } from './crossfading.ts';
import { FREEZING } from './freezing.ts';

function setFade(editor: Editor, way: 'in' | 'out', length: number | undefined, shape: FadeShape | undefined): string {
  const { project, place, words } = editor;
  const refs = chosenClips(editor);
  const side = way === 'in' ? 'start' : 'end';
  for (const ref of refs) {
    const clip = clipOf(project, ref);
    if (length !== 0 && voiceOf(project.tracks[ref.track].clips, clip)[way === 'in' ? 'entering' : 'leaving']) {
      throw new Failure(`${clip.name} has a crossfade there; crossfade remove takes it away`);
    }
  }
  const framesFor = (clip: Clip): number => {
    // A shape alone changes the fade that is there.
    const given = length ?? (shape && fadeAt(clip, side)?.frames);
    const frames = given ?? (way === 'in' ? place.cursor - clip.position : endOfItem(clip) - place.cursor);
    if (given === undefined && (frames <= 0 || frames > clip.frames)) {
      throw new Failure(
        `Put the cursor inside ${clip.name} where the fade should ${way === 'in' ? 'end' : 'start'}, or give a length`,
      );
    }
    if (frames > clip.frames) {
      throw new Failure(
        `${clip.name} is only ${words.length(clip.frames)} long, too short for a fade of ${words.length(frames)}`,
      );
    }
    return frames;
  };
  const faded = changeClips(project, refs, (clip) => {
    const frames = framesFor(clip);
    return withFade(
      clip,
      side,
      frames > 0 ? { frames, shape: shape ?? fadeAt(clip, side)?.shape ?? 'linear' } : undefined,
    );
  });
  const what = clipsWords(project, refs);
  commitClips(editor, `fade ${way} of ${what}`, faded, { cursor: place.cursor });
  const fade = fadeAt(clipOf(faded.project, faded.refs[0]), side);
  return fade ? `Fade ${way} ${words.length(fade.frames)}, ${fade.shape}, ${what}` : `No fade ${way}, ${what}`;
}

function fading(way: 'in' | 'out'): Command {
  return command({
    name: `clip fade-${way}`,
    help: `Fade the clip ${way} while mixing, ${way === 'in' ? 'up to' : 'from'} the cursor or over a length`,
    params: {
      length: optional(duration, 'a length; 0 takes the fade away'),
      shape: option(choice(FADE_SHAPES), 'its curve; linear at first'),
    },
    run: (editor, { length, shape }) => setFade(editor, way, length, shape),
  });
}

function scaling(name: string, factor: number): Command {
  const scaled = (now: Crossfade, steps: number): Crossfade =>
    resized(now, Math.min(MAX_FRAMES, Math.round((now.beforeFrames + now.afterFrames) * factor ** steps)));
  return command({
    name: `crossfade ${name}`,
    help: `Make the crossfade ${factor > 1 ? 'twice' : 'half'} as long`,
    params: { steps },
    run: (editor, { steps }) => adjust(editor, 'crossfade length', (now) => scaled(now, steps)),
  });
}

const balance = number(0, 1, { step: 0.1 });
const BALANCE_HELP =
  'from 0, which keeps the level of identical audio, to 1, which keeps the loudness of unrelated audio';

export const fades: Family = {
  name: 'Fades',
  commands: [
    fading('in'),
    fading('out'),
    command({
      name: 'crossfade',
      help: 'Fade across the join, overlap or cut that is in the selection or at the cursor',
      params: {
        length: optional(duration, "a length; the selection's if left out"),
        balance: option(balance, `${BALANCE_HELP}; 0.5 at first`),
      },
      run: (editor, { length, balance }) => crossfade(editor, length, balance),
    }),
    command({
      name: 'crossfade length',
      help: "Set the length of the crossfade at the clip's nearer join",
      params: { length: required(duration, 'a length') },
      run: (editor, { length }) => adjust(editor, 'crossfade length', (now) => resized(now, length)),
    }),
    scaling('longer', 2),
    scaling('shorter', 0.5),
    command({
      name: 'crossfade balance',
      help: 'Set the balance of the crossfade',
      params: { balance: required(balance, `a balance ${BALANCE_HELP}`) },
      run: (editor, { balance }) => adjust(editor, 'crossfade balance', (now) => ({ ...now, balance })),
    }),
    command({
      name: 'crossfade move',
      help: 'Move the crossfade with its join, over audio that stays where it is',
      params: { time: required(text, 'a time for the join, or with + or - a distance') },
      run(editor, { time }) {
        const [track] = currentCrossfades(editor).keys();
        const { finished } = dragTo(editor, gripJoin(editor), time);
        return {
          ...crossfadeOutcome(editor, { clips: editor.project.tracks[track].clips, frame: editor.place.cursor }),
          finished,
        };
      },
    }),
    command({
      name: 'crossfade remove',
      help: 'Take the crossfade away, and leave a plain join',
      run: (editor) => ({
        ...adjust(editor, 'removal of a crossfade', () => undefined),
        words: 'Removed the crossfade',
      }),
    }),
    command({
      name: 'crossfade info',
      help: 'Say the length, place and balance of the crossfade',
      run(editor) {
        const joins = currentCrossfades(editor);
        return crossfadeOutcome(editor, joins.get(editor.place.track) ?? [...joins.values()][0], joins.size);
      },
    }),
    ...FREEZING,
  ],
};
