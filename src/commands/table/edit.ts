import type { Editor, Outcome } from '../../editor/index.ts';
import {
  channelsText,
  count,
  duration,
  editsByWords,
  hertzText,
  joinFrames,
  onOff,
  rangeToCut,
  rangeToPaste,
  ripple,
  spliceFade,
  targetOf,
  type ValueType,
} from '../../editor/index.ts';
import type { Speakers } from '../../project/index.ts';
import {
  clearRange,
  copyRange,
  type Edit,
  type EditTarget,
  type Excerpt,
  excerptAtRate,
  fittingFrames,
  markersLostWith,
  movesTime,
  newTrack,
  overwriteRange,
  type Range,
  replaceRange,
  silenceRange,
  trackFrames,
  trimToRange,
  wholeClip,
  widenTrack,
  wordAt,
} from '../../project/index.ts';
import { silence } from '../../sequence/index.ts';
import { didYouMean, Failure } from '../../system/index.ts';
import { command, type Family, optional } from '../language/command.ts';
import { quote } from '../language/statements.ts';
import { wideningWords } from '../parameters/names.ts';
import { movedAnywayWords, overflowWarning } from '../parameters/ripple-off.ts';
import { heldWords } from './words/saying.ts';

/** The name of the clipboard that is used when none is named. */
const UNNAMED = '';

const clipboardName: ValueType<string> = {
  name: 'NAME',
  choices: (editor?: Editor) => [...(editor?.work.clipboards.keys() ?? [])].filter((name) => name !== UNNAMED),
  parse: (name) => name.trim().toLowerCase(),
};
const name = optional(clipboardName, 'the name of a clipboard of your own');

function acrossWords(tracks: number): string {
  return tracks > 1 ? ` across ${count(tracks, 'track')}` : '';
}

/** Commits an edit to a stretch of `frames` frames, deselects, and says how long the project now is. */
function finish(
  editor: Editor,
  [noun, verb]: [string, string],
  frames: number,
  edit: Edit,
  cursor: number,
  said?: string,
): string {
  const length = editor.words.length(frames);
  const before = editor.frames;
  const tracks = edit.project.tracks.filter((track, index) => track !== editor.project.tracks[index]).length;
  editor.commit(`${noun} of ${said ?? length}`, edit, { cursor, selection: {} });
  if (editor.place.mode === 'words') editor.move({ cursor: Math.max(cursor, wordAt(editor, cursor)?.from ?? 0) });
  const now = editor.frames === before ? '' : `, now ${editor.words.length(editor.frames)} long`;
  return `${verb} ${said ? `${said}, ` : ''}${length}${acrossWords(tracks)}${now}`;
}

/** The selection, which must hold some of the selected tracks, or lie before some of them. */
function rangeWithAudio(editor: Editor): Range {
  const range = rangeToCut(editor);
  if (editor.tracks.some((index) => trackFrames(editor.project.tracks[index]) > range.from)) return range;
  const which = editor.tracks.length > 1 ? 'the selected tracks' : editor.track.name;
  throw new Failure(`The selection lies past the end of ${which}`);
}

function joining(editor: Editor): EditTarget {
  return { ...targetOf(editor), spliceFrames: joinFrames(editor) };
}

/** For an edit by words, those of a range. */
function saidIn(editor: Editor, range: Range, speakers: Speakers = editor): string | undefined {
  return editsByWords(editor) ? heldWords(speakers, range) : undefined;
}

function remove(editor: Editor, verbs: [string, string], range: Range): string {
  const ripples = editor.settings.get(ripple);
  const edit = (ripples ? replaceRange : clearRange)(joining(editor), range);
  const words = finish(editor, verbs, range.to - range.from, edit, range.from, saidIn(editor, range));
  return ripples || range.from >= editor.frames ? words : `${words}, leaving a gap`;
}

/** The selected tracks, with as many of those below them as the excerpt needs. A track that is too narrow widens. */
function pasteTarget(editor: Editor, excerpt: Excerpt): EditTarget {
  const target = joining(editor);
  const tracks = [...target.tracks];
  while (tracks.length < excerpt.tracks.length) tracks.push((tracks.at(-1) as number) + 1);
  if ((tracks.at(-1) as number) >= target.project.tracks.length) {
    throw new Failure(`The clipboard holds ${count(excerpt.tracks.length, 'track')}; select as many to paste into`);
  }
  const project = excerpt.tracks.reduce(
    (widened, { channels }, order) => widenTrack(widened, tracks[order], channels),
    target.project,
  );
  return { ...target, project, tracks };
}

function paste(editor: Editor, name: string): Outcome {
  const { clipboards } = editor.work;
  const held = clipboards.get(name);
  if (!held && name === UNNAMED) throw new Failure('The clipboard is empty');
  if (!held) throw new Failure(`There is no clipboard ${name}${didYouMean(name, [...clipboards.keys()])}`);
  const before = editor.project;
  const excerpt = excerptAtRate(held, before.sampleRate);
  const [target, range, ripples] = [pasteTarget(editor, excerpt), rangeToPaste(editor), editor.settings.get(ripple)];
  const frames = ripples ? excerpt.frames : fittingFrames(range, excerpt.frames);
  const end = range.from + frames;
  const edit = (ripples ? replaceRange : overwriteRange)(target, range, excerpt);
  const said = saidIn(editor, { from: range.from, to: end }, { project: edit.project, tracks: target.tracks });
  const words = finish(editor, ['paste', 'Pasted'], frames, edit, end, said);
  const converted = held.sampleRate && excerpt !== held ? `, converted from ${hertzText(held.sampleRate)}` : '';
  return {
    words: words + converted + wideningWords(before, editor.project),
    warning: overflowWarning(editor, excerpt.frames - frames),
  };
}

function trimInPlace(target: EditTarget, { from, to }: Range, end: number): Edit {
  const outside = [
    { from: to, to: end },
    { from: 0, to: from },
  ].filter((range) => range.from < range.to);
  const project = outside.reduce((project, range) => clearRange({ ...target, project }, range).project, target.project);
  return { project, changes: [] };
}

export const edit: Family = {
  name: 'Edit',
  settings: [spliceFade, ripple],
  commands: [
    command({
      name: 'cut',
      help: 'Move the selection to the clipboard and close the gap',
      params: { name },
      run(editor, { name = UNNAMED }) {
        const range = rangeWithAudio(editor);
        const takesMarkers = editor.settings.get(ripple) && movesTime(editor, range.from);
        const markers = takesMarkers ? markersLostWith(editor.project, range) : [];
        const excerpt = { ...copyRange(joining(editor), range), ...(markers.length > 0 && { markers }) };
        const words = remove(editor, ['cut', 'Cut'], range);
        editor.work.setClipboard(name, excerpt);
        return `${words}${name && `, to clipboard ${name}`}`;
      },
    }),
    command({
      name: 'copy',
      help: 'Copy the selection to the clipboard',
      params: { name },
      run(editor, { name = UNNAMED }) {
        const { project, tracks } = editor;
        const range = rangeWithAudio(editor);
        const excerpt = copyRange({ project, tracks, spliceFrames: joinFrames(editor) }, range);
        const said = saidIn(editor, range);
        editor.work.setClipboard(name, excerpt);
        editor.move({ selection: {} });
        const what = `${editor.words.length(excerpt.frames)}${acrossWords(excerpt.tracks.length)}`;
        return `Copied ${said ? `${said}, ` : ''}${what}${name && `, to clipboard ${name}`}`;
      },
    }),
    command({
      name: 'paste',
      help: 'Insert the clipboard at the cursor, or put it in place of the selection',
      params: { name },
      run: (editor, { name = UNNAMED }) => paste(editor, name),
    }),
    command({
      name: 'delete',
      help: 'Remove the selection and close the gap',
      run: (editor) => remove(editor, ['delete', 'Deleted'], rangeWithAudio(editor)),
    }),
    command({
      name: 'trim',
      help: 'Keep only the selection',
      run(editor) {
        const [range, target] = [rangeWithAudio(editor), joining(editor)];
        const length = editor.words.length(range.to - range.from);
        const ripples = editor.settings.get(ripple);
        const edit = ripples ? trimToRange(target, range) : trimInPlace(target, range, editor.frames);
        editor.commit(`trim to ${length}`, edit, { cursor: ripples ? 0 : range.from, selection: {} });
        return `Trimmed to ${length}${acrossWords(target.tracks.length)}`;
      },
    }),
    command({
      name: 'silence',
      help: 'Make the selection silent',
      run(editor) {
        const range = rangeWithAudio(editor);
        const edit = silenceRange(joining(editor), range);
        return finish(editor, ['silence', 'Silenced'], range.to - range.from, edit, range.from, saidIn(editor, range));
      },
    }),
    command({
      name: 'insert silence',
      help: 'Open a gap at the cursor, or one as long as the selection at its start, even with ripple off',
      params: { length: optional(duration, 'a length') },
      run(editor, { length }) {
        const { range, place } = editor;
        const frames = length ?? (range && range.to - range.from);
        if (!frames) throw new Failure('insert silence needs a length above 0, or a selection');
        const [from, target] = [range?.from ?? place.cursor, targetOf(editor)];
        // A gap at the end of a track would be nothing at all, so there the silence is a clip.
        const tracks = target.tracks.map((index) => {
          const { channels, clips } = target.project.tracks[index];
          const ends = from >= trackFrames({ clips });
          return newTrack('', channels, ends ? [wholeClip('silence', silence(channels, frames), 0)] : []);
        });
        const edit = replaceRange(target, { from, to: from }, { tracks, frames });
        const moved = movedAnywayWords(editor, from);
        return finish(editor, ['inserted silence', 'Inserted silence of'], frames, edit, from + frames) + moved;
      },
    }),
    command({
      name: 'ripple',
      help: 'Choose whether edits move what follows them; alone, switch',
      params: { state: optional(onOff, 'whether they do') },
      run(editor, { state = !editor.settings.get(ripple) }) {
        editor.settings.set(ripple, state ? 'on' : 'off');
        editor.changed();
        return state ? 'Ripple on, edits move what follows' : 'Ripple off, cuts leave a gap and pastes overwrite';
      },
    }),
    command({
      name: 'clipboards',
      help: 'List the clipboards, to paste from one',
      run(editor) {
        const { work, words } = editor;
        const rows = [...work.clipboards].map(([name, held]) => {
          const { frames, tracks } = excerptAtRate(held, editor.project.sampleRate);
          const shape = tracks.length > 1 ? count(tracks.length, 'track') : channelsText(tracks[0].channels);
          return { text: `${name || '(unnamed)'}\t${words.length(frames)}\t${shape}`, run: `paste ${quote(name)}` };
        });
        return { words: count(rows.length, 'clipboard'), list: { rows } };
      },
    }),
  ],
};
