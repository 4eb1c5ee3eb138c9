import { type Alignment, measureAlignment } from '../../../analysis/index.ts';
import { recipeOf } from '../../../dsp/index.ts';
import type { BoundEffect, Editor, Outcome } from '../../../editor/index.ts';
import { applyRecipe, contextOf } from '../../../editor/index.ts';
import type { Project } from '../../../project/index.ts';
import { itemAt, shiftTrack, type Track, trackFrames, withTrack } from '../../../project/index.ts';
import type { Watcher } from '../../../system/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Command, command, flag, option } from '../../language/command.ts';
import { trackNumber } from '../../parameters/names.ts';

function excerptOf(track: Track): Parameters<typeof measureAlignment>[0]['other'] {
  const first = itemAt(track.clips, 0);
  if (!first) throw new Failure(`${track.name} is empty`);
  return { track, range: { from: first.position, to: trackFrames(track) } };
}

function certaintyWords({ coherent, agreeing, places }: Alignment): string {
  if (!coherent) return 'fairly sure, by levels alone';
  if (places === 1) return 'sure';
  return `${agreeing >= Math.min(8, places / 2) ? 'sure' : 'fairly sure'}, matching at ${agreeing} of ${places} places`;
}

/** The project with the current track at the pace of the reference, counted from frame 0. */
async function withoutDrift(editor: Editor, drift: number, watcher: Watcher): Promise<Project> {
  const { project, place, track } = editor;
  const recipe = recipeOf('resample', { toRate: project.sampleRate * (1 + drift) });
  const making: BoundEffect = {
    rangeOf: () => ({ from: 0, to: trackFrames(track) }),
    apply: (context) => applyRecipe({ ...context, tracks: [place.track], blendFrames: 0 }, '', recipe),
  };
  const applied = await making.apply(contextOf(editor, making, watcher));
  return withTrack(project, place.track, applied.project.tracks[place.track]);
}

async function alignTrack(editor: Editor, to: number, correctsDrift: boolean): Promise<Outcome> {
  editor.checkEditable();
  const { project, place, track, words } = editor;
  const { sampleRate } = project;
  const reference = project.tracks[to];
  if (project.tracks.length === 1) throw new Failure('There is only one track; import the other recording first');
  if (to === place.track)
    throw new Failure(`This is track ${to + 1} itself; go to the track that is to move, or give --to`);
  const request = { reference: excerptOf(reference), other: excerptOf(track), sampleRate };
  const { found, driftFrames, paced } = await editor.runJob('Aligning', async (job) => {
    const found = await measureAlignment(request, job);
    if (!found) throw new Failure(`No match: ${track.name} and ${reference.name} have no sound in common`);
    const driftFrames = Math.round(Math.abs(found.drift) * (found.overlap.to - found.overlap.from));
    // Less is within the error of the measurement, and not worth the loss of the exact samples.
    const isDue = correctsDrift && driftFrames > (found.coherent ? 1 : sampleRate / 100);
    return { found, driftFrames, paced: isDue ? await withoutDrift(editor, found.drift, job) : undefined };
  });

  const { drift, inverted, places, agreeing, coherent } = found;
  const offset = Math.round(found.lag - (paced ? drift * found.frame : 0)) + 0;
  const edit = shiftTrack(paced ?? project, place.track, offset);
  if (paced || offset !== 0) editor.commit(`alignment of ${track.name}`, edit, {}, { hasPosition: false });
  const moved = `Aligned, ${words.length(Math.abs(offset))} ${offset < 0 ? 'earlier' : 'later'}`;
  const pace = `drift of ${words.length(driftFrames)} corrected, ${Number(Math.abs(1e6 * drift).toFixed(1))} parts per million`;
  const said = [
    offset !== 0 ? moved : paced ? 'Aligned' : 'Already aligned',
    certaintyWords(found),
    ...(correctsDrift ? [paced ? pace : 'no drift'] : []),
    ...edit.changes.map(({ inserted }) => `other tracks now start ${words.length(inserted)} later`),
  ];
  const warnings = [
    !correctsDrift &&
      driftFrames > sampleRate / (coherent ? 1000 : 100) &&
      `The clocks drift ${words.length(driftFrames)} apart, which align --drift corrects`,
    inverted && `${track.name} has the opposite polarity, which invert corrects`,
  ];
  return {
    words: said.join(', '),
    warning: warnings.filter(Boolean).join('. ') || undefined,
    data: { offset, driftPpm: 1e6 * drift, confidence: agreeing / places, coherent, inverted },
  };
}

export const align: Command = command({
  name: 'align',
  help: 'Move the track to where its sound matches that of another recording of the same event',
  params: {
    to: option(trackNumber, 'the track that stays', '1'),
    drift: flag('also change its speed to that of the other clock'),
  },
  run: (editor, { to, drift }) => alignTrack(editor, to, drift),
});
