import type { Editor } from '../../editor/index.ts';
import { duration, joinFrames, type Outcome, onOff, PlayModes, rangeToCut } from '../../editor/index.ts';
import {
  clipsTouching,
  clipsWithin,
  editTracks,
  mapEnvelope,
  type Project,
  projectFrames,
  type Range,
  replaceRange,
  timelineOf,
} from '../../project/index.ts';
import { Failure } from '../../system/index.ts';
import { command, type Family, optional } from '../language/command.ts';
import { checkPlayable, playing } from './play.ts';

/** The project as deleting `cut` would leave it, at least within `heard`. No block is written, so a read-only editor can. */
function asIfCut(editor: Editor, cut: Range, heard: Range): Project {
  const { work, project, tracks } = editor;
  const target = { store: work.store, project, tracks, spliceFrames: joinFrames(editor) };
  if (target.spliceFrames > 0) return replaceRange(target, cut).project;
  const gap = cut.to - cut.from;
  const [before, after] = [
    { from: heard.from, to: cut.from },
    { from: cut.to, to: heard.to + gap },
  ];
  return editTracks(target, undefined, (track) => {
    // Whole clips are kept at the outer edges, with their neighbours, so that fades and crossfades there are as they were.
    const near = clipsTouching(track.clips, {
      from: before.from - gap - project.sampleRate,
      to: after.to + project.sampleRate,
    });
    return {
      clips: timelineOf([
        ...clipsWithin(near, { from: 0, to: before.to }),
        ...clipsWithin(near, { from: after.from, to: Number.POSITIVE_INFINITY }, -gap),
      ]),
      envelope: mapEnvelope(track, { ...cut, inserted: 0 }, project.sampleRate),
    };
  }).project;
}

function playCut(editor: Editor, beforeFrames: number, afterFrames: number): Outcome {
  checkPlayable(editor);
  const { playback, words } = editor;
  const cut = rangeToCut(editor);
  const wanted = { from: Math.max(0, cut.from - beforeFrames), to: cut.from + afterFrames };
  const project = asIfCut(editor, cut, wanted);
  const heard = { from: wanted.from, to: Math.min(wanted.to, Math.max(cut.from, projectFrames(project))) };
  if (heard.from === heard.to) throw new Failure('The cut would leave nothing to hear');
  const locate = (frame: number): number =>
    frame < cut.from ? frame : Math.min(editor.frames, frame + cut.to - cut.from);
  const finished = playback.audition(project, heard, { locate });
  return { words: `Playing the cut, without ${words.length(cut.to - cut.from)}`, finished, warning: playback.hint() };
}

function playStretch(editor: Editor, words: string, from: number, to: number): Outcome {
  checkPlayable(editor);
  const range = { from: Math.max(0, from), to: Math.min(editor.frames, to) };
  if (range.from >= range.to) throw new Failure('There is nothing to play there');
  return playing(editor, `Playing ${words}, ${editor.words.range(range)}`, range);
}

/** One edge is enough to hear that edge. */
function edgeOf(editor: Editor, edge: 'start' | 'end'): number {
  return editor.place.selection[edge] ?? editor.needRange().from;
}

const length = optional(duration, 'how much to play', '1');

export const audition: Family = {
  name: 'Audition',
  commands: [
    command({
      name: 'play cut',
      help: 'Hear the cut before making it: what is before the selection, joined to what is after',
      params: { before: optional(duration, 'how much before', '2'), after: optional(duration, 'how much after', '1') },
      run: (editor, { before, after }) => playCut(editor, before, after),
    }),
    command({
      name: 'play start',
      help: 'Play the first moment of the selection',
      params: { length },
      run(editor, { length }) {
        const from = edgeOf(editor, 'start');
        return playStretch(editor, 'the start', from, Math.min(from + length, editor.range?.to ?? editor.frames));
      },
    }),
    command({
      name: 'play end',
      help: 'Play the last moment of the selection',
      params: { length },
      run(editor, { length }) {
        const to = edgeOf(editor, 'end');
        return playStretch(editor, 'the end', Math.max(to - length, editor.range?.from ?? 0), to);
      },
    }),
    command({
      name: 'play around',
      help: 'Play a moment before and after the cursor',
      params: { length: optional(duration, 'how much on each side', '1') },
      run: (editor, { length }) =>
        playStretch(editor, 'around the cursor', editor.place.cursor - length, editor.place.cursor + length),
    }),
    command({
      name: 'scrub',
      help: 'Switch scrubbing: a snippet is played wherever the cursor moves',
      params: { state: optional(onOff, 'on or off') },
      run(editor, { state: scrub = !editor.service(PlayModes).scrub }) {
        editor.service(PlayModes).set({ scrub });
        return { words: `Scrub ${scrub ? 'on' : 'off'}`, warning: scrub ? editor.playback.hint() : undefined };
      },
    }),
  ],
};
