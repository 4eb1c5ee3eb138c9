import { findSilences } from '../../analysis/index.ts';
import type { Editor } from '../../editor/index.ts';
import { count, duration, type Outcome, rangeOrTracks, targetOf } from '../../editor/index.ts';
import {
  type Change,
  changeClips,
  clearRange,
  clipNamer,
  clipOf,
  type Edit,
  type EditTarget,
  exchanged,
  type Project,
  type Range,
  refsTouching,
  replaceRange,
} from '../../project/index.ts';
import { Cancelled, Failure } from '../../system/index.ts';
import { command, type Family, flag, option } from '../language/command.ts';
import { movedAnywayWords } from '../parameters/ripple-off.ts';
import type { Threshold } from '../parameters/search-scope.ts';
import { autoHint, searchBy, thresholdLevel } from '../parameters/search-scope.ts';

/** Cutting holds the interface for this long at a time. */
const SLICE_MS = 10;

const params = {
  threshold: option(thresholdLevel, 'the level that a silence stays below, or auto to go by the noise floor', '-40dB'),
  minLength: option(duration, 'the shortest silence that counts', '1s'),
  padding: option(duration, 'how much of a silence stays beside each sound', '250ms'),
  dryRun: flag('only list what would go'),
};

interface Request {
  readonly threshold: Threshold;
  readonly minLength: number;
  readonly padding: number;
}

/** What two rising rows of ranges have in common. */
function shared(a: readonly Range[], b: readonly Range[]): Range[] {
  const both: Range[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; a[i].to < b[j].to ? i++ : j++) {
    const [from, to] = [Math.max(a[i].from, b[j].from), Math.min(a[i].to, b[j].to)];
    if (from < to) both.push({ from, to });
  }
  return both;
}

function belowWords({ words }: Editor, threshold: Threshold): string {
  return threshold === 'auto' ? 'at the noise floor' : `below ${words.level(threshold)}`;
}

/** The parts of a range that are silent in all the selected tracks, less the padding beside the sounds. */
async function findSpare(editor: Editor, range: Range, { threshold, minLength, padding }: Request): Promise<Range[]> {
  if (minLength === 0) throw new Failure('--min-length must be longer than 0');
  const asked = { threshold, minFrames: minLength };
  let silences = [range];
  for (const track of editor.tracks.map((index) => editor.project.tracks[index])) {
    const own = searchBy(
      editor,
      asked,
      range,
      (survey, criteria) => findSilences(survey, range, criteria),
      (found) => found,
      track,
    );
    silences = shared(silences, await own);
  }
  if (silences[0]?.from === range.from && silences[0].to === range.to) {
    throw new Failure(`All of it is ${belowWords(editor, threshold)}. Give a lower --threshold`);
  }
  return silences
    .filter(({ from, to }) => to - from >= minLength)
    .map(({ from, to }) => ({
      from: from === range.from ? from : from + padding,
      to: to === range.to ? to : to - padding,
    }))
    .filter(({ from, to }) => from < to);
}

/** Applies `remove` to each range. It goes from the last to the first, so that none moves before its turn. */
function removeAll(
  editor: Editor,
  ranges: readonly Range[],
  remove: (target: EditTarget, range: Range) => Edit,
): Promise<Edit> {
  const target = targetOf(editor);
  return editor.runJob('Cutting', async (job) => {
    let { project } = target;
    const changes: Change[] = [];
    let pauseMs = performance.now() + SLICE_MS;
    for (const [done, range] of ranges.toReversed().entries()) {
      const edit = remove({ ...target, project }, range);
      ({ project } = edit);
      changes.push(...edit.changes);
      if (performance.now() < pauseMs) continue;
      job.progress(done / ranges.length);
      await new Promise(setImmediate);
      if (job.signal.aborted) throw new Cancelled('Cancelled');
      pauseMs = performance.now() + SLICE_MS;
    }
    return { project, changes };
  });
}

function listed({ words }: Editor, heading: string, ranges: readonly Range[]): Outcome {
  const rows = ranges.map((range) => ({
    text: words.range(range),
    run: `select ${range.from}smp ${range.to}smp`,
    data: { start: range.from, end: range.to },
  }));
  return { words: heading, list: { rows } };
}

function noneFound(editor: Editor, { threshold, minLength, padding }: Request): string {
  const length = editor.words.length(Math.max(minLength, 2 * padding));
  return `No silences, of ${length} or more ${belowWords(editor, threshold)}${autoHint(threshold === 'auto')}`;
}

/** Gives a name of its own to each clip that starts where a silence was taken out. */
function numbered(project: Project, tracks: readonly number[], starts: readonly number[]): Project {
  return tracks.reduce((result, track) => {
    const fresh = clipNamer(result.tracks[track].clips);
    const refs = starts.flatMap((from) =>
      refsTouching(result, [track], { from, to: from + 1 }).filter((ref) => clipOf(result, ref).position === from),
    );
    return changeClips(result, refs, (clip) => ({ ...clip, name: fresh(clip.name) })).project;
  }, project);
}

async function split(editor: Editor, request: Request, dryRun: boolean, mark: boolean): Promise<Outcome | string> {
  if (!dryRun) editor.checkEditable();
  const { tracks } = editor;
  const range = rangeOrTracks(editor);
  const spare = await findSpare(editor, range, request);
  if (spare.length === 0) return noneFound(editor, request);
  const pieces = [range.from, ...spare.map(({ to }) => to)]
    .map((from, index) => ({ from, to: spare[index]?.from ?? range.to }))
    .filter(({ from, to }) => from < to);
  const what = `${count(pieces.length, 'piece')}, at ${count(spare.length, 'silence')}`;
  if (dryRun) return listed(editor, `Would split into ${what}`, pieces);

  const cleared = (await removeAll(editor, spare, clearRange)).project;
  const project = numbered(
    cleared,
    tracks,
    pieces.slice(1).map(({ from }) => from),
  );
  const marks = pieces.map(({ from, to }, index) => ({ position: from, frames: to - from, name: `Part ${index + 1}` }));
  editor.commit(
    'split at silences',
    { ...project, markers: exchanged(project.markers, [], mark ? marks : []) },
    { selection: {} },
  );
  return `Split into ${what}`;
}

async function shorten(editor: Editor, request: Request, dryRun: boolean): Promise<Outcome | string> {
  if (!dryRun) editor.checkEditable();
  const spare = await findSpare(editor, rangeOrTracks(editor), request);
  if (spare.length === 0) return noneFound(editor, request);
  const what = `${count(spare.length, 'silence')} by ${editor.words.length(spare.reduce((sum, { from, to }) => sum + to - from, 0))}`;
  if (dryRun) return listed(editor, `Would shorten ${what}`, spare);
  const moved = movedAnywayWords(editor, spare[0].to);
  editor.commit(`shortening of ${count(spare.length, 'silence')}`, await removeAll(editor, spare, replaceRange), {
    selection: {},
  });
  return `Shortened ${what}, now ${editor.words.length(editor.frames)} long${moved}`;
}

export const silences: Family = {
  name: 'Silences',
  commands: [
    command({
      name: 'split silences',
      help: 'Make a clip of each stretch of sound, with gaps where the silences were',
      params: { ...params, mark: flag('also mark each piece as a range') },
      run: (editor, { dryRun, mark, ...request }) => split(editor, request, dryRun, mark),
    }),
    command({
      name: 'shorten silences',
      help: 'Cut each long silence down to its padding, even with ripple off',
      params,
      run: (editor, { dryRun, ...request }) => shorten(editor, request, dryRun),
    }),
  ],
};
