import { type Alignment, measureAlignment } from '../../../analysis/index.ts';
import type { Editor, Outcome } from '../../../editor/index.ts';
import { itemAt, shiftTrack, type Track, trackFrames } from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Command, command, option } from '../../language/command.ts';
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

async function alignTrack(editor: Editor, to: number): Promise<Outcome> {
  editor.checkEditable();
  const { project, place, track, words } = editor;
  const { sampleRate } = project;
  const reference = project.tracks[to];
  if (project.tracks.length === 1) throw new Failure('There is only one track; import the other recording first');
  if (to === place.track)
    throw new Failure(`This is track ${to + 1} itself; go to the track that is to move, or give --to`);
  const request = { reference: excerptOf(reference), other: excerptOf(track), sampleRate };
  const found = await editor.runJob('Aligning', (job) => measureAlignment(request, job));
  if (!found) throw new Failure(`No match: ${track.name} and ${reference.name} have no sound in common`);

  const { drift, overlap, inverted, places, agreeing, coherent } = found;
  const offset = Math.round(found.lag) + 0;
  const edit = shiftTrack(project, place.track, offset);
  if (offset !== 0) editor.commit(`alignment of ${track.name}`, edit, {}, { hasPosition: false });
  const moved = `Aligned, ${words.length(Math.abs(offset))} ${offset < 0 ? 'earlier' : 'later'}`;
  const others = edit.changes.map(({ inserted }) => `other tracks now start ${words.length(inserted)} later`);
  const driftFrames = Math.round(Math.abs(drift) * (overlap.to - overlap.from));
  const warnings = [
    driftFrames > sampleRate / 1000 &&
      `The clocks drift ${words.length(driftFrames)} apart, which align --drift corrects`,
    inverted && `${track.name} has the opposite polarity, which invert corrects`,
  ];
  return {
    words: [offset === 0 ? 'Already aligned' : moved, certaintyWords(found), ...others].join(', '),
    warning: warnings.filter(Boolean).join('. ') || undefined,
    data: { offset, driftPpm: 1e6 * drift, confidence: agreeing / places, coherent, inverted },
  };
}

export const align: Command = command({
  name: 'align',
  help: 'Move the track to where its sound matches that of another recording of the same event',
  params: { to: option(trackNumber, 'the track that stays', '1') },
  run: (editor, { to }) => alignTrack(editor, to),
});
