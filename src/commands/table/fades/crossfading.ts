import type { Editor, Outcome } from '../../../editor/index.ts';
import {
  type Crossfade,
  clipsTouching,
  crossfadeAt,
  endOfItem,
  fadesAt,
  type Joined,
  joinFor,
  joinsWithin,
  overlapsWithin,
  type PastEdit,
  type Range,
  seamsWithin,
  shareChannels,
  smoothedAt,
  trackFrames,
  withCrossfade,
  withTrack,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import { findJoin, gripJoin } from '../trim-and-nudge/edges.ts';
import { auditioned } from '../trim-and-nudge/hear-join.ts';

/** Halfway, the level is less than 2 dB off, however alike the two sides are. */
const FIRST_BALANCE = 0.5;
const FIRST_SECONDS = 0.05;
/** How far back the history is searched for the audio that a cut removed. */
const MOST_PAST_EDITS = 500;

/** A step that moved only some tracks records no change, but its place and the track's length tell what it did. */
function pastEdits({ work }: Editor, track: number): PastEdit[] {
  const { states, index } = work.history;
  const recent = states.slice(Math.max(0, index - MOST_PAST_EDITS), index + 1);
  const edits = recent.slice(1).flatMap(({ project, changes, cursor }, at) => {
    const [before, after] = [recent[at].project.tracks[track], project.tracks[track]];
    if (!before || !after || before.clips === after.clips) return [];
    const gained = trackFrames(after) - trackFrames(before);
    const guessed = { from: cursor, to: cursor + Math.max(0, -gained), inserted: Math.max(0, gained) };
    return (changes.length > 0 ? changes : gained ? [guessed] : []).map((change) => ({ clips: before.clips, change }));
  });
  return edits.slice(-MOST_PAST_EDITS);
}

function centred(frames: number, balance: number): Crossfade {
  const beforeFrames = Math.floor(frames / 2);
  return { beforeFrames, afterFrames: frames - beforeFrames, balance };
}

function balanceWords(balance: number): string {
  return ['gain-balanced', 'energy-balanced'][balance] ?? `balance ${balance}`;
}

/** Why a crossfade is shorter than was asked for, if it is. */
function shortfall({ words }: Editor, join: Joined): string | undefined {
  const { wanted, heard = { from: join.frame, to: join.frame } } = crossfadeAt(join);
  if (!wanted) return undefined;
  const sides = [
    [join.frame - heard.from, wanted.beforeFrames, 'before'],
    [heard.to - join.frame, wanted.afterFrames, 'after'],
  ] as const;
  const short = sides
    .filter(([got, asked]) => got < asked)
    .map(([got, asked, side]) => `${words.length(got)} of ${words.length(asked)} ${side} the join`);
  return short.length > 0
    ? `Too little audio is hidden beyond the edges: the clips overlap for only ${short.join(' and ')}`
    : undefined;
}

export function crossfadeOutcome(editor: Editor, join: Joined, tracks = 1): Outcome {
  const { heard } = crossfadeAt(join);
  const across = tracks > 1 ? `, on ${tracks} tracks` : '';
  return {
    words: heard ? `Crossfade ${editor.words.range(heard)}, ${balanceWords(heard.balance)}${across}` : 'No crossfade',
    warning: shortfall(editor, join),
  };
}

function commitJoins(editor: Editor, label: string, joins: ReadonlyMap<number, Joined>): Outcome {
  const all = [...joins.values()];
  const mute = all.find((join) => crossfadeAt(join).wanted && !crossfadeAt(join).heard);
  if (mute) {
    const where = editor.words.time(mute.frame);
    throw new Failure(
      `Too little audio for a crossfade: none is hidden beyond the edges at ${where}; overlap the clips`,
    );
  }
  const shown = joins.get(editor.place.track) ?? all[0];
  const project = [...joins].reduce(
    (result, [track, { clips }]) => withTrack(result, track, { clips }),
    editor.project,
  );
  editor.commit(label, project, { cursor: shown.frame, selection: {} });
  const warning = all.map((join) => shortfall(editor, join)).find(Boolean);
  return auditioned(editor, shown.frame, { ...crossfadeOutcome(editor, shown, joins.size), warning });
}

/** The join in each of the selected tracks that has one in a range. */
function joinsFor(editor: Editor, range: Range): Map<number, Joined> {
  const { project } = editor;
  return new Map(
    editor.tracks.flatMap((track) => {
      const join = joinFor(project.tracks[track].clips, range, () => pastEdits(editor, track));
      return join ? [[track, join] as const] : [];
    }),
  );
}

function joinsAt({ project, tracks }: Editor, frame: number): Map<number, Joined> {
  const meeting = tracks.filter(
    (track) => joinsWithin(project.tracks[track].clips, { from: frame, to: frame }).length > 0,
  );
  return new Map(meeting.map((track) => [track, { clips: project.tracks[track].clips, frame }]));
}

/** Without a selection: a join or cut right at the cursor, the overlap that it is in, or the clip's nearer join. */
function joinsNearCursor(editor: Editor): { joins: Map<number, Joined>; range?: Range } {
  const { cursor } = editor.place;
  const here = joinsAt(editor, cursor);
  if (here.size > 0) return { joins: here };
  const [overlap] = overlapsWithin(editor.track.clips, { from: cursor - 2, to: cursor + 2 });
  if (overlap) return { joins: joinsFor(editor, overlap), range: overlap };
  const cuts = joinsFor(editor, { from: cursor, to: cursor });
  if (cuts.size > 0) return { joins: cuts };
  const grip = findJoin(editor);
  if (!grip) throw new Failure('No join, overlap or cut is at the cursor; select a range around one');
  return { joins: joinsAt(editor, grip.frame) };
}

/** The two ends of a short paste, or any two seams, if they lie alike in the selection and it holds no other. */
function twoSeams(editor: Editor, range: Range): number[] | undefined {
  const seams = seamsWithin(editor.track.clips, range, pastEdits(editor, editor.place.track), 3);
  return seams.length === 2 && seams[0] > range.from === seams[1] < range.to ? seams : undefined;
}

/** The latest cut, if it lies in a range and went through an overlap, which is then not what is to be faded across. */
function cutInOverlap(editor: Editor, range: Range): number[] | undefined {
  const past = pastEdits(editor, editor.place.track);
  const frame = past.at(-1)?.change.from ?? -1;
  if (frame < range.from || frame > range.to) return undefined;
  const { clips } = editor.track;
  const at = { from: frame, to: frame };
  const before = clipsTouching(clips, { from: frame - 1, to: frame });
  const after = clipsTouching(clips, { from: frame, to: frame + 1 });
  const overlap = [before, after].some(([one, ...others]) => others.some((other) => shareChannels(one, other)));
  return overlap && seamsWithin(clips, at, past, 1).length > 0 ? [frame] : undefined;
}

/** Centres a crossfade on each of some seams. Without a length, it reaches to the nearer end of any selection. */
function smooth(editor: Editor, seams: readonly number[], length: number | undefined, balance: number): Outcome {
  const { range, words } = editor;
  const [first, last] = [seams[0], seams[seams.length - 1]];
  const selected = range && 2 * Math.min(first - range.from, range.to - last);
  const wanted = length ?? (selected || Math.round(FIRST_SECONDS * editor.project.sampleRate));
  const frames = last > first ? Math.min(wanted, last - first) : wanted;
  let { project } = editor;
  let warning: string | undefined;
  for (const track of editor.tracks) {
    const past = pastEdits(editor, track);
    for (const frame of seams) {
      const join = smoothedAt(project.tracks[track].clips, frame, centred(frames, balance), past);
      warning ??= shortfall(editor, join);
      project = withTrack(project, track, { clips: join.clips });
    }
  }
  editor.commit('crossfade', project, { cursor: first, selection: {} });
  const places = seams.map((frame) => words.time(frame)).join(' and ');
  return auditioned(editor, first, {
    words: `Crossfade ${words.length(frames)} at ${places}, ${balanceWords(balance)}`,
    warning,
  });
}

/** A crossfade takes the place of a fade at its join, which may reach much further. */
function displacedFade({ clips, frame }: Joined): boolean {
  if (crossfadeAt({ clips, frame }).heard) return false;
  return clipsTouching(clips, { from: frame - 1, to: frame + 1 }).some((clip) =>
    clip.position === frame ? fadesAt(clip, 'start') : endOfItem(clip) === frame && fadesAt(clip, 'end'),
  );
}

export function crossfade(editor: Editor, length: number | undefined, balance: number | undefined): Outcome {
  editor.checkEditable();
  if (length === 0) throw new Failure('A crossfade must be longer than 0; crossfade remove takes one away');
  const { cursor } = editor.place;
  const seams =
    cutInOverlap(editor, editor.range ?? { from: cursor, to: cursor }) ??
    (editor.range && overlapsWithin(editor.track.clips, editor.range).length === 0
      ? twoSeams(editor, editor.range)
      : undefined);
  if (seams) return smooth(editor, seams, length, balance ?? FIRST_BALANCE);
  const { joins, range } = editor.range
    ? { joins: joinsFor(editor, editor.range), range: editor.range }
    : joinsNearCursor(editor);
  if (joins.size === 0) {
    throw new Failure(
      editor.tracks.length > 1
        ? 'No selected track has a join, overlap or cut there; between tracks, use clip fade-out and clip fade-in'
        : `The selection holds no join, overlap or cut in ${editor.track.name} to fade across`,
    );
  }
  const displaces = [...joins.values()].some(displacedFade);
  for (const [track, join] of joins) {
    const { wanted } = crossfadeAt(join);
    const first = wanted ?? centred(Math.round(FIRST_SECONDS * editor.project.sampleRate), FIRST_BALANCE);
    const selected = range && { beforeFrames: join.frame - range.from, afterFrames: range.to - join.frame };
    const shape = length === undefined ? { ...first, ...selected } : centred(length, first.balance);
    joins.set(track, withCrossfade(join, { ...shape, balance: balance ?? first.balance }));
  }
  const outcome = commitJoins(editor, 'crossfade', joins);
  return displaces && !outcome.warning
    ? { ...outcome, warning: 'It takes the place of the fade at that edge' }
    : outcome;
}

/** The crossfade at the current clip's nearer join, in each selected track that has one there. */
export function currentCrossfades(editor: Editor): Map<number, Joined> {
  const { frame } = gripJoin(editor);
  const joins = new Map([...joinsAt(editor, frame)].filter(([, join]) => crossfadeAt(join).wanted));
  if (joins.size === 0) throw new Failure(`The join at ${editor.words.time(frame)} has no crossfade`);
  return joins;
}

export function adjust(editor: Editor, label: string, change: (now: Crossfade) => Crossfade | undefined): Outcome {
  const joins = currentCrossfades(editor);
  for (const [track, join] of joins)
    joins.set(track, withCrossfade(join, change(crossfadeAt(join).wanted as Crossfade)));
  return commitJoins(editor, label, joins);
}

/** The same crossfade at another length, with as large a share of it before the join. */
export function resized({ beforeFrames, afterFrames, balance }: Crossfade, frames: number): Crossfade {
  if (frames < 1) throw new Failure('A crossfade must be longer than 0; crossfade remove takes one away');
  const before = Math.floor((frames * beforeFrames) / (beforeFrames + afterFrames));
  return { beforeFrames: before, afterFrames: frames - before, balance };
}
