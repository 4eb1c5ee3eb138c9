import type { Editor, Place, Setting } from '../../../editor/index.ts';
import {
  choice,
  chosenClips,
  clipsWords,
  currentClip,
  goToClip,
  type Outcome,
  onOff,
  parseTime,
  stepFrames,
  text,
} from '../../../editor/index.ts';
import {
  type ClipRef,
  clipOf,
  edgeOf,
  endOfItem,
  nextEdge,
  type Side,
  snapPoints,
  touching,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Command, command, type Family, optional, required } from '../../language/command.ts';
import { extentOfClips, moveClips } from '../clips/moving.ts';
import { direction, steps } from '../move.ts';
import { drag, findJoin, type Grip, gripEdge, gripJoin } from './edges.ts';
import { audition, auditioned } from './hear-join.ts';

const HANDLES = ['clip', 'start', 'end', 'join'] as const;

const snapping: Setting<boolean> = {
  name: 'snapping',
  help: 'Stop a nudge at a clip edge or marker that its last step would pass',
  type: onOff,
  fallback: 'on',
};

/** How far some steps take things whose edges are at `frames`: less, if the last step passes a point to snap to. */
function stepDistance(editor: Editor, frames: readonly number[], moving: readonly ClipRef[], steps: number): number {
  const [size, way] = [stepFrames(editor), Math.sign(steps)];
  const [near, far] = [(steps - way) * size + way, steps * size];
  if (!editor.settings.get(snapping)) return far;
  const stops = frames.flatMap((frame) => {
    const passed = { from: frame + Math.min(near, far), to: frame + Math.max(near, far) };
    return snapPoints(editor.project, passed, moving).map((point) => point - frame);
  });
  return stops.reduce((nearest, stop) => (Math.abs(stop) < Math.abs(nearest) ? stop : nearest), far);
}

function nudge(editor: Editor, steps: number): Outcome {
  const { handle } = editor.place;
  const full = steps * stepFrames(editor);
  const told = (words: string, distance: number): Outcome => ({
    words: distance === full ? words : `${words}, snapped`,
  });
  if (handle === 'clip') {
    const refs = chosenClips(editor);
    const { from, to } = extentOfClips(editor, refs);
    if (from === 0 && steps < 0) throw new Failure(`At the start already, ${clipsWords(editor.project, refs)}`);
    const distance = stepDistance(editor, [from, to], refs, steps);
    return auditioned(editor, Math.max(0, from + distance), told(moveClips(editor, refs, distance), distance));
  }
  const grip = handle === 'join' ? gripJoin(editor) : gripEdge(editor, handle);
  // What follows a rippling edge moves with it, so there is nothing to line up with.
  const distance = stepDistance(editor, grip.ripples ? [] : [grip.frame], grip.edges, steps);
  const outcome = told(drag(editor, grip, distance), distance);
  return auditioned(editor, editor.place.cursor, outcome);
}

/** Takes hold of a part of the current clip, and puts the cursor on it. */
function takeHandle(editor: Editor, handle: Place['handle']): string {
  const { project, words } = editor;
  if (handle === 'clip') {
    editor.move({ handle });
    return 'Whole clip';
  }
  const ref = currentClip(editor);
  const clip = clipOf(project, ref);
  const cursor = handle === 'join' ? gripJoin(editor).frame : edgeOf(clip, handle);
  goToClip(editor, ref.index, { handle, cursor });
  return `${handle === 'join' ? 'Join' : `${handle === 'start' ? 'Start' : 'End'} of ${clip.name}`}, ${words.time(cursor)}`;
}

function nextHandle(editor: Editor): string {
  const handles = HANDLES.filter((handle) => handle !== 'join' || findJoin(editor));
  return takeHandle(editor, handles[(handles.indexOf(editor.place.handle) + 1) % handles.length]);
}

function visitEdge(editor: Editor, way: 1 | -1, steps: number): Outcome {
  const { track, words, place } = editor;
  let cursor = nextEdge(track.clips, place.cursor, way);
  if (cursor === undefined) throw new Failure(`No ${way > 0 ? 'later' : 'earlier'} edge in ${track.name}`);
  for (let next: number | undefined = cursor, left = steps; next !== undefined && left > 0; left--) {
    cursor = next;
    next = nextEdge(track.clips, next, way);
  }
  const near = touching(track.clips, cursor - 1, cursor + 1);
  const starting = near.findLast(([clip]) => clip.position === cursor);
  const ending = near.findLast(([clip]) => endOfItem(clip) === cursor);
  const [clip, index] = starting ?? ending ?? near[0];
  // A handle on an edge stays on the edge that the cursor is at.
  const kind = starting && ending ? 'join' : starting ? 'start' : 'end';
  goToClip(editor, index, { cursor, handle: place.handle === 'clip' ? 'clip' : kind });
  const what = starting && ending ? `Join of ${ending[0].name} and` : starting ? 'Start of' : 'End of';
  return { words: `${what} ${clip.name}, ${words.time(cursor)}`, finished: editor.playback.seek(cursor) };
}

/** Moves a grip to a typed time, in which a sign counts from where the grip is. */
export function dragTo(editor: Editor, grip: Grip, typed: string): Outcome {
  const { project, frames, place } = editor;
  const cursor = /^\s*cursor/i.test(typed) ? place.cursor : grip.frame;
  const words = drag(editor, grip, parseTime(typed, { sampleRate: project.sampleRate, frames, cursor }) - grip.frame);
  return auditioned(editor, editor.place.cursor, { words });
}

const edgeTime = optional(text, 'a time, or with + or - a distance', 'cursor');

function trimming(side: Side): Command {
  return command({
    name: `clip ${side}`,
    help: `Trim the ${side} of the clip in, or pull it back out`,
    params: { time: edgeTime },
    run: (editor, { time }) => dragTo(editor, gripEdge(editor, side), time),
  });
}

export const trimAndNudge: Family = {
  name: 'Trim and nudge',
  settings: [snapping, audition],
  commands: [
    command({
      name: 'edge next',
      help: 'Go to the next start or end of a clip',
      params: { steps },
      run: (editor, { steps }) => visitEdge(editor, 1, steps),
    }),
    command({
      name: 'edge previous',
      help: 'Go to the previous start or end of a clip',
      params: { steps },
      run: (editor, { steps }) => visitEdge(editor, -1, steps),
    }),
    command({
      name: 'handle',
      help: 'Choose what a nudge moves: the whole clip, its start, its end, or its nearer join',
      params: { part: required(choice(HANDLES), 'a part of the clip') },
      run: (editor, { part }) => takeHandle(editor, part),
    }),
    command({ name: 'handle next', help: 'Take the next part of the clip to nudge', run: nextHandle }),
    command({
      name: 'nudge',
      help: 'Move the clip, edge or join that the handle is on by steps',
      params: { direction: required(direction, 'a direction'), steps },
      run: (editor, { direction, steps }) => nudge(editor, direction === 'left' ? -steps : steps),
    }),
    command({
      name: 'audition',
      help: 'Choose whether each nudge plays the join; alone, switch',
      params: { state: optional(onOff, 'whether it does') },
      run(editor, { state = !editor.settings.get(audition) }) {
        editor.settings.set(audition, state ? 'on' : 'off');
        return state ? 'Audition on, each nudge plays the join' : 'Audition off';
      },
    }),
    trimming('start'),
    trimming('end'),
    command({
      name: 'slide',
      help: 'Move the nearer join of the clip, so that one side gains what the other loses',
      params: { time: edgeTime },
      run: (editor, { time }) => dragTo(editor, gripJoin(editor), time),
    }),
  ],
};
