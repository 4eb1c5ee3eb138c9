import type { Editor } from '../../../editor/index.ts';
import {
  between,
  choice,
  chosenClips,
  clipsWords,
  clipWords,
  commitClips,
  count,
  currentClip,
  findClip,
  goToClip,
  integer,
  type Outcome,
  text,
  time,
} from '../../../editor/index.ts';
import {
  type ClipRef,
  changeClips,
  clipOf,
  countBefore,
  countOf,
  endOfItem,
  fadeAt,
  hiddenAfter,
  itemsOf,
  placeClips,
  type Range,
  refsTouching,
  voiceOf,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import { command, type Family, flag, optional, required } from '../../language/command.ts';
import { indexNamed, nameWords, needName } from '../../parameters/names.ts';
import { choose } from '../select.ts';
import { duplicate, extentOfClips, moveAcross, moveTo } from './moving.ts';
import { join, split } from './splitting.ts';

function visit(editor: Editor, index: number): Outcome {
  const ref = { track: editor.place.track, index };
  const cursor = clipOf(editor.project, ref).position;
  goToClip(editor, index, { cursor });
  const selected = editor.place.clips.some(({ track, index }) => track === ref.track && index === ref.index);
  return { words: `${clipWords(editor, ref)}${selected ? ', selected' : ''}`, finished: editor.playback.seek(cursor) };
}

/** Backwards from inside a clip, the first step goes to its start. */
function step(editor: Editor, direction: 1 | -1, steps: number): Outcome {
  const { track, project, place } = editor;
  if (!track.clips) throw new Failure(`${track.name} has no clips`);
  const current = findClip(editor);
  const atStart = current && clipOf(project, current).position === place.cursor;
  const later = countBefore(track.clips, place.cursor + 1);
  const first = atStart ? current.index + direction : direction > 0 ? later : later - 1;
  if (first < 0 || first >= countOf(track.clips)) throw new Failure(`No ${direction > 0 ? 'later' : 'earlier'} clip`);
  return visit(editor, Math.max(0, Math.min(countOf(track.clips) - 1, first + direction * (steps - 1))));
}

function describe(editor: Editor): string {
  const { words, track } = editor;
  const ref = currentClip(editor);
  const clip = clipOf(editor.project, ref);
  const { entering, leaving } = voiceOf(track.clips, clip);
  const fade = (way: string, overlap: Range | undefined, own: typeof clip.fadeIn): string | undefined =>
    overlap
      ? `crossfade ${way} ${words.length(overlap.to - overlap.from)}`
      : own && `fade ${way} ${words.length(own.frames)} ${own.shape}`;
  return [
    clipWords(editor, ref),
    `${words.time(clip.position)} to ${words.time(endOfItem(clip))}`,
    fade('in', entering, fadeAt(clip, 'start')),
    fade('out', leaving, fadeAt(clip, 'end')),
    clip.offset > 0 && `${words.length(clip.offset)} hidden before`,
    hiddenAfter(clip) > 0 && `${words.length(hiddenAfter(clip))} hidden after`,
    clip.thawed && 'frozen',
  ]
    .filter(Boolean)
    .join(', ');
}

function select(editor: Editor, which: 'all' | 'none' | 'later' | undefined): string {
  const { project, tracks, range, place } = editor;
  const commit = (refs: ClipRef[], words = `Selected ${count(refs.length, 'clip')}`): string => {
    editor.move({ clips: refs });
    return words;
  };
  if (which === 'none') return commit([], 'No clips selected');
  if (which)
    return commit(refsTouching(project, tracks, { from: which === 'all' ? 0 : place.cursor, to: editor.frames }));
  if (range) {
    editor.move({ selection: {} });
    return commit(refsTouching(project, tracks, range));
  }
  const [ref, selected] = [currentClip(editor), editor.place.clips];
  const others = selected.filter(({ track, index }) => track !== ref.track || index !== ref.index);
  const refs = others.length < selected.length ? others : [...others, ref];
  const verb = refs === others ? 'Deselected' : 'Selected';
  return commit(refs, `${verb} ${clipOf(project, ref).name}, ${count(refs.length, 'clip')} selected`);
}

const clipCount = optional(integer(1), 'a number of clips', '1');
const trackCount = optional(integer(1), 'a number of tracks', '1');

export const clips: Family = {
  name: 'Clips',
  commands: [
    command({
      name: 'split',
      help: 'Make two clips of one here, or three at the edges of the selection',
      params: { time: optional(time, 'another time') },
      run: (editor, { time }) => split(editor, time),
    }),
    command({
      name: 'join',
      help: 'Make one clip of the two at the nearest join, or of all that are selected',
      run: join,
    }),
    command({
      name: 'clip',
      help: 'Go to a clip of the track',
      params: { clip: required(text, 'its number, from 1, or its name') },
      run(editor, { clip }) {
        const names = itemsOf(editor.track.clips).map(({ name }) => name);
        return visit(editor, indexNamed(clip, names, 'clip'));
      },
    }),
    command({
      name: 'clip next',
      help: 'Go to the next clip',
      params: { clips: clipCount },
      run: (editor, { clips }) => step(editor, 1, clips),
    }),
    command({
      name: 'clip previous',
      help: 'Go to the start of this clip, or to the one before',
      params: { clips: clipCount },
      run: (editor, { clips }) => step(editor, -1, clips),
    }),
    command({ name: 'clip info', help: "Say the clip's name, place, fades and hidden audio", run: describe }),
    command({
      name: 'clip list',
      help: 'List the clips of the track, to go to one',
      run(editor) {
        const { words, track } = editor;
        const rows = itemsOf(track.clips).map(({ name, position, frames }, index) => ({
          text: words.spoken
            ? `${name}, at ${words.time(position)}, ${words.length(frames)} long`
            : [index + 1, words.time(position), words.length(frames), name].join('\t'),
          run: `clip ${index + 1}`,
          data: { start: position, end: position + frames, name },
        }));
        return {
          words: `${count(rows.length, 'clip')} in ${track.name}`,
          list: { rows, current: findClip(editor)?.index },
        };
      },
    }),
    command({
      name: 'clip select',
      help: 'Add the clip to the selected ones or take it out; with a selection, select the clips that it touches',
      params: { which: optional(choice(['all', 'none', 'later']), 'other clips; later is all from the cursor on') },
      run: (editor, { which }) => select(editor, which),
    }),
    command({
      name: 'select clip',
      help: 'Select the time from the start of the clip to its end',
      run(editor) {
        const { from, to } = extentOfClips(editor, chosenClips(editor));
        return choose(editor, between(from, to), from);
      },
    }),
    command({
      name: 'clip rename',
      help: 'Give the clip another name',
      params: { name: nameWords },
      run(editor, values) {
        const [name, refs] = [needName(values.name, 'clip rename'), chosenClips(editor)];
        const what = clipsWords(editor.project, refs);
        const renamed = changeClips(editor.project, refs, (clip) => ({ ...clip, name }));
        commitClips(editor, `renaming of ${what}`, renamed, { cursor: editor.place.cursor });
        return `Renamed to ${name}, from ${what}`;
      },
    }),
    command({ name: 'clip duplicate', help: 'Put a copy of the clip straight after it', run: duplicate }),
    command({
      name: 'clip delete',
      help: 'Remove the clip and leave a gap',
      run(editor) {
        const refs = chosenClips(editor);
        const what = clipsWords(editor.project, refs);
        editor.commit(`delete of ${what}`, placeClips(editor.project, refs, []).project, { selection: {} });
        return `Deleted ${what}`;
      },
    }),
    command({
      name: 'clip move',
      help: 'Move the clip, or the selected ones together, to start at a time; others stay put',
      params: {
        time: required(text, 'a time'),
        snap: flag('go to the nearest clip edge or marker within a second of it'),
      },
      run: (editor, { time, snap }) => moveTo(editor, time, snap),
    }),
    command({
      name: 'clip up',
      help: 'Move the clip to the track above',
      params: { tracks: trackCount },
      run: (editor, { tracks }) => moveAcross(editor, -tracks),
    }),
    command({
      name: 'clip down',
      help: 'Move the clip to the track below',
      params: { tracks: trackCount },
      run: (editor, { tracks }) => moveAcross(editor, tracks),
    }),
  ],
};
