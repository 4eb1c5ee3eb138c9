import { type AudioFile, decodingOf } from '../../formats/index.ts';
import { exchanged, type Project, trackFrames, wholeClip } from '../../project/index.ts';
import { silence } from '../../sequence/index.ts';
import { Cancelled, causeOf, Failure } from '../../system/index.ts';
import type { Editor } from '../editor.ts';
import { refreshSources, regrow } from './growth.ts';

const TICK_MS = 150;

/** The project, with silence in the place of what is yet to come, so that the picture keeps its scale as it fills. */
function asExpected(project: Project, sources: readonly AudioFile[]): Project {
  const tracks = project.tracks.map((track, index) => {
    const end = trackFrames(track);
    const missing = (sources[index]?.compression?.expectedFrames ?? 0) - end;
    const rest = wholeClip('decoding', silence(track.channels, missing), end);
    return missing > 0 ? { ...track, clips: exchanged(track.clips, [], [rest]) } : track;
  });
  return { ...project, tracks };
}

/**
 * Takes in the sources that are still being decoded, as a job. Returns the warnings that their decoding added.
 * If one fails or is cancelled, what has been decoded stays open, and it throws a line that says so.
 */
export async function finishDecoding(editor: Editor): Promise<string[]> {
  const { sources } = editor.work;
  const waiting = sources.flatMap((file) => {
    const decoding = decodingOf(file);
    return decoding ? [{ file, decoding, known: file.warnings.length }] : [];
  });
  if (waiting.length === 0) return [];
  const files = waiting.map(({ file }) => file);
  // A source that was closed meanwhile has left the list.
  const takeIn = (): void => {
    const open = files.filter((file) => editor.work.sources.includes(file));
    if (refreshSources(editor, open).length > 0) regrow(editor);
  };
  const outcomes = await editor.runJob('Decoding', async (job) => {
    for (const { decoding } of waiting) job.signal.addEventListener('abort', decoding.cancel);
    const tick = (): void => {
      takeIn();
      editor.show(asExpected(editor.project, sources));
      job.progress(Math.min(...waiting.map(({ decoding }) => decoding.share)));
    };
    tick();
    const timer = setInterval(tick, TICK_MS);
    const settled = await Promise.allSettled(waiting.map(({ decoding }) => decoding.finished));
    clearInterval(timer);
    if (editor.work.sources.length === 0) return [];
    takeIn();
    editor.show(undefined);
    return settled;
  });
  for (const [index, outcome] of outcomes.entries()) {
    if (outcome.status === 'fulfilled') continue;
    const { path, frames } = files[index];
    const cause = outcome.reason instanceof Cancelled ? `${path}: decoding was cancelled` : causeOf(outcome.reason);
    editor.badges.set('decoding', 'partly decoded');
    throw new Failure(`${cause}; only its first ${editor.words.length(frames)} can be read`);
  }
  return waiting.flatMap(({ file, known }) => file.warnings.slice(known).map((line) => `${file.path}: ${line}`));
}
