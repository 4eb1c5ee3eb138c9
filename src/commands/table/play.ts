import type { Editor } from '../../editor/index.ts';
import {
  choice,
  count,
  integer,
  number,
  type Outcome,
  offset,
  onOff,
  output,
  PlayModes,
  TakeControl,
} from '../../editor/index.ts';
import type { Cue } from '../../streamer/index.ts';
import { Failure } from '../../system/index.ts';
import { command, type Family, option, optional, type Result, required } from '../language/command.ts';
import { jump } from './move.ts';

const SPEEDS = [0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3];
const SHUTTLE_SPEEDS = [0.5, 1, 2, 4, 8];

/** Fails unless something can be played now. */
export function checkPlayable({ frames, take }: Editor): void {
  if (take) throw new Failure('Recording is going on; stop it first');
  if (frames === 0) throw new Failure('There is nothing to play');
}

/** Plays the project, at the chosen playback speed unless the cue has its own. */
export function playing(editor: Editor, words: string, cue: Cue): Outcome {
  checkPlayable(editor);
  const { playback } = editor;
  const finished = playback.play({ speed: editor.service(PlayModes).speed, ...cue });
  return { words, finished, warning: playback.hint() };
}

function start(editor: Editor, times: number | undefined): Outcome {
  const { range, place, frames, words, frontEnd } = editor;
  const laps = times ?? (editor.service(PlayModes).loop ? Number.POSITIVE_INFINITY : 1);
  if (laps === Number.POSITIVE_INFINITY && frontEnd.kind === 'script') {
    throw new Failure('A loop would never end; in a script, say how often with play --times N');
  }
  const verb = laps > 1 ? 'Looping' : 'Playing';
  if (range) return playing(editor, `${verb} ${words.range(range)}`, { ...range, laps });
  const from = place.cursor < frames ? place.cursor : 0;
  return playing(editor, `${verb} from ${words.time(from)}`, { from: times ? from : 0, start: from, laps });
}

function stop(editor: Editor): Result | Promise<Result> {
  const { status } = editor.playback;
  if (!status && editor.frontEnd.kind === 'script') editor.service(TakeControl).resume();
  if (editor.take) return editor.service(TakeControl).stop();
  editor.playback.stop();
  if (!status) return 'Not playing';
  return `Stopped at ${editor.words.time(status.frame)}${status.dropouts > 0 ? `, ${count(status.dropouts, 'dropout')}` : ''}`;
}

function setSpeed(editor: Editor, speed: number): Outcome {
  const { playback } = editor;
  const { cue, status } = playback;
  editor.service(PlayModes).set({ speed });
  const finished = cue?.keepPitch && status ? playback.play({ ...cue, speed, start: status.frame }) : undefined;
  return { words: `Speed ${speed}x`, finished };
}

function stepSpeed(editor: Editor, faster: boolean): Outcome {
  const { speed } = editor.service(PlayModes);
  const next = faster ? SPEEDS.find((other) => other > speed) : SPEEDS.findLast((other) => other < speed);
  if (!next) throw new Failure(`Speed ${speed}x, the ${faster ? 'fastest' : 'slowest'}`);
  return setSpeed(editor, next);
}

/** Again the same way goes faster. The other way slows down, and from the slowest turns round. */
function shuttleSpeed({ playback: { cue } }: Editor, sign: number): number {
  if (!cue) return sign;
  const now = cue.keepPitch ? 1 : (cue.speed ?? 1);
  const size = Math.abs(now);
  if (Math.sign(now) === sign) return sign * (SHUTTLE_SPEEDS.find((speed) => speed > size) ?? size);
  if (cue.keepPitch) return sign;
  const slower = SHUTTLE_SPEEDS.findLast((speed) => speed < size);
  return slower ? -sign * slower : sign * SHUTTLE_SPEEDS[0];
}

function shuttle(editor: Editor, sign: number, size: number | undefined): Outcome {
  checkPlayable(editor);
  const { here, frames } = editor;
  const speed = size === undefined ? shuttleSpeed(editor, sign) : sign * size;
  if (here === (speed < 0 ? 0 : frames)) throw new Failure(`Already at the ${speed < 0 ? 'start' : 'end'}`);
  const words = `${speed < 0 ? 'Backwards' : 'Forwards'} ${Math.abs(speed)}x`;
  return playing(editor, words, { from: 0, start: here, speed, keepPitch: false });
}

export const play: Family = {
  name: 'Play',
  settings: [output],
  commands: [
    command({
      name: 'play',
      help: 'Play the selection, or from the cursor; while playing or recording, stop',
      params: { times: option(integer(1, 1000), 'how often to play it') },
      run: (editor, { times }) => (editor.playback.status || editor.take ? stop(editor) : start(editor, times)),
    }),
    command({ name: 'stop', help: 'Stop playing or recording', run: stop }),
    command({
      name: 'stop here',
      help: 'Stop playing, and put the cursor at what was last heard',
      run(editor) {
        const cursor = editor.take ? undefined : editor.playback.status?.frame;
        const result = stop(editor);
        if (cursor !== undefined) editor.move({ cursor });
        return result;
      },
    }),
    command({
      name: 'seek',
      help: 'Jump forwards or backwards from what is being heard, or from the cursor',
      params: { distance: required(offset, 'a distance') },
      run: (editor, { distance }) => jump(editor, Math.max(0, Math.min(editor.frames, editor.here + distance))),
    }),
    command({
      name: 'loop',
      help: 'Switch looping of the selection, or without one of the whole project',
      params: { state: optional(onOff, 'on or off') },
      run(editor, { state: loop = !editor.service(PlayModes).loop }) {
        editor.service(PlayModes).set({ loop });
        editor.playback.setLaps(loop ? Number.POSITIVE_INFINITY : 1);
        return `Loop ${loop ? 'on' : 'off'}`;
      },
    }),
    command({
      name: 'shuttle',
      help: 'Play like a tape, forwards or backwards; again goes faster, and the other way slower',
      params: {
        direction: required(choice(['forwards', 'backwards']), 'a direction'),
        speed: optional(number(0.5, 8, { unit: 'x', step: 0.5 }), 'a speed'),
      },
      run: (editor, { direction, speed }) => shuttle(editor, direction === 'forwards' ? 1 : -1, speed),
    }),
    command({
      name: 'playback speed',
      help: 'Play faster or slower at the same pitch, or say the speed',
      params: { speed: optional(number(0.5, 3, { unit: 'x', step: 0.25 }), 'a speed') },
      run: (editor, { speed }) => (speed ? setSpeed(editor, speed) : `Speed ${editor.service(PlayModes).speed}x`),
    }),
    command({
      name: 'playback faster',
      help: 'Play faster at the same pitch',
      run: (editor) => stepSpeed(editor, true),
    }),
    command({
      name: 'playback slower',
      help: 'Play slower at the same pitch',
      run: (editor) => stepSpeed(editor, false),
    }),
  ],
};
