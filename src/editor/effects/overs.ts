// Says when an effect has brought the mix over full scale.

import { emptySummary, peakOf } from '../../peaks/index.ts';
import type { Project, Range, Track } from '../../project/index.ts';
import { clipsTouching, gainExtent, isAudible, isLive, projectChannels } from '../../project/index.ts';
import { mixProject, summarizeTrack } from '../../render/index.ts';
import { costOf } from '../../sequence/index.ts';
import type { Editor } from '../editor.ts';
import type { Applied, EffectContext } from './context.ts';
import { paced } from './context.ts';

/** Rounding can leave audio that was brought exactly to full scale this far over it. */
const FULL_SCALE = 1.0001;
/** So many samples, under so many effects, are simply computed. For more, the scan is waited for, or in a script the export. */
const FEW_SAMPLES = 2 ** 20;
const FEW_EFFECTS = 6;
const CHUNK_FRAMES = 2 ** 12;

function* peakOfMix(project: Project, { from, to }: Range): Generator<void, number> {
  const channels = projectChannels(project);
  const chunk = new Float64Array(CHUNK_FRAMES * channels);
  let peak = 0;
  for (let at = from; at < to; at += CHUNK_FRAMES) {
    const samples = chunk.subarray(0, (to - at) * channels);
    mixProject(project, at, samples);
    for (let i = 0; i < samples.length; i++) peak = Math.max(peak, Math.abs(samples[i]));
    yield;
  }
  return peak;
}

function warningOf({ words }: Editor, peak: number): string | undefined {
  if (peak <= FULL_SCALE) return undefined;
  return `Peaks reach ${words.level(peak)}: nothing is lost yet, but they will clip in an export to integers`;
}

/** The highest peak that any one track is sure to bring to the mix, by its scan. */
function scannedPeak(editor: Editor, tracks: readonly number[], range: Range): number {
  const { project, scanning } = editor;
  const query = { library: scanning.library, deadlineMs: performance.now() + 10 };
  const peaks = tracks.map((index) => {
    const track = project.tracks[index];
    if (!isAudible(project, track) || isLive(track.chain) || isLive(project.chain)) return 0;
    const summary = emptySummary(track.channels);
    summarizeTrack(summary, track, range, query);
    return peakOf(summary) * track.gain * gainExtent(track.envelope, range)[0];
  });
  return Math.max(...peaks);
}

/** The warning for a result that `isQuickToCheck`. */
export async function oversAtOnce(context: EffectContext, { project, range }: Applied): Promise<string | undefined> {
  return warningOf(context.editor, await paced(context, peakOfMix(project, range)));
}

export function isQuickToCheck({ project: { tracks }, range }: Applied): boolean {
  const samples = tracks.reduce((sum, { channels }) => sum + channels, 0) * (range.to - range.from);
  const isShallow = ({ clips }: Track): boolean =>
    clipsTouching(clips, range).every(({ sequence }) => costOf(sequence.root).depth <= FEW_EFFECTS);
  return samples <= FEW_SAMPLES && tracks.every(isShallow);
}

/** Warns of a longer one that has just been committed, once it has been scanned, if it is still current then. */
export function warnOfOversLater(editor: Editor, tracks: readonly number[], range: Range): void {
  const { project } = editor;
  if (editor.frontEnd.kind === 'script') return;
  const warn = (): void => {
    const warning = editor.project.tracks === project.tracks && warningOf(editor, scannedPeak(editor, tracks, range));
    if (warning) editor.changed({ words: '', warning });
  };
  // The outcome is said first.
  setTimeout(() =>
    editor.scanning
      .finish()
      .then(warn)
      .catch(() => {}),
  ).unref();
}
