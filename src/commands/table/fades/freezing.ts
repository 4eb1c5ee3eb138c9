import type { Editor } from '../../../editor/index.ts';
import { chosenClips, clipsWords, count, renderTrack } from '../../../editor/index.ts';
import {
  clipOf,
  extentOf,
  freezableRange,
  frozen,
  type Project,
  type Range,
  refsTouching,
  thawed,
  withTrack,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Command, command } from '../../language/command.ts';

/** What to freeze in each track: the selection, or else the chosen clips. */
function stretchesOf(editor: Editor): { track: number; range: Range }[] {
  const { project, range } = editor;
  const refs = range ? [] : chosenClips(editor);
  const tracks = range ? editor.tracks : [...new Set(refs.map(({ track }) => track))];
  return tracks.flatMap((track) => {
    const wanted = range ?? extentOf(refs.filter((ref) => ref.track === track).map((ref) => clipOf(project, ref)));
    const whole = freezableRange(project.tracks[track].clips, wanted);
    return whole ? [{ track, range: whole }] : [];
  });
}

async function freeze(editor: Editor): Promise<string> {
  editor.checkEditable();
  const stretches = stretchesOf(editor);
  if (stretches.length === 0) throw new Failure('There is no clip in the selection to freeze');
  const project = await editor.runJob('Freezing', async (job) => {
    let result: Project = editor.project;
    for (const [done, { track, range }] of stretches.entries()) {
      const watcher = {
        signal: job.signal,
        progress: (share: number) => job.progress((done + share) / stretches.length),
      };
      const rendered = await renderTrack(editor, result.tracks[track], range, watcher);
      result = withTrack(result, track, { clips: frozen(result.tracks[track].clips, range, rendered) });
    }
    return result;
  });
  const [{ range }] = stretches;
  editor.commit(`freeze of ${editor.words.length(range.to - range.from)}`, project, {
    cursor: range.from,
    selection: {},
  });
  return `Froze ${editor.words.range(range)}${stretches.length > 1 ? `, on ${count(stretches.length, 'track')}` : ''}`;
}

function thaw(editor: Editor): string {
  editor.checkEditable();
  const { project, range, tracks, work } = editor;
  const chosen = range ? refsTouching(project, tracks, range) : chosenClips(editor);
  const refs = chosen.filter((ref) => clipOf(project, ref).thawed);
  if (refs.length === 0) throw new Failure(`No frozen clip is ${range ? 'in the selection' : 'here'}`);
  const result = [...new Set(refs.map(({ track }) => track))].reduce((edited, track) => {
    const indices = refs.filter((ref) => ref.track === track).map(({ index }) => index);
    return withTrack(edited, track, { clips: thawed(work.store, project.tracks[track].clips, indices) });
  }, project);
  const what = clipsWords(project, refs);
  editor.commit(`thaw of ${what}`, result, { selection: {} });
  return `Thawed ${what}`;
}

export const FREEZING: readonly Command[] = [
  command({
    name: 'freeze',
    help: 'Render the selection, or the clip, with its fades and overlaps into one clip that sounds the same',
    run: freeze,
  }),
  command({ name: 'thaw', help: 'Bring back the clips and fades that a frozen clip was made of', run: thaw }),
];
