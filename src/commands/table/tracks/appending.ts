import { channelsText, count, type Editor, type Outcome, path } from '../../../editor/index.ts';
import { widerFormat } from '../../../formats/index.ts';
import { endOf, exchanged, itemsOf, rerouted, timelineOf, withTrack } from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import { type Command, command, rest } from '../../language/command.ts';
import { withMarkers } from '../markers/marker-files.ts';
import { isBlank } from './importing.ts';

async function append(editor: Editor, paths: readonly string[]): Promise<Outcome> {
  if (paths.length === 0) throw new Failure('append needs files or a folder');
  editor.checkEditable();
  const { project, track, place, work } = editor;
  const blank = isBlank(editor) && project.tracks.length === 1;
  const destination = blank ? undefined : { sampleRate: project.sampleRate, channels: track.channels };
  const { project: added, warnings } = await editor.runJob('Appending', (job) =>
    work.recordings.addSequence(paths, destination, job),
  );

  const [{ channels, clips }] = added.tracks;
  const start = endOf(track.clips);
  const later = <Item extends { position: number }>(item: Item): Item => ({ ...item, position: start + item.position });
  const widened = Array.from({ length: channels }, (_, at) => (at < track.channels ? at : at === 1 ? 0 : -1));
  const own =
    channels === track.channels ? track.clips : timelineOf(itemsOf(track.clips).map((clip) => rerouted(clip, widened)));
  const joined = {
    ...withTrack(project, place.track, { channels, clips: exchanged(own, [], itemsOf(clips).map(later)) }),
    format: widerFormat(project.format, added.format),
    markers: added.markers ? withMarkers(editor, itemsOf(added.markers).map(later)) : project.markers,
  };
  const files = clips?.count ?? 0;
  const what = files === 1 ? itemsOf(clips)[0].name : count(files, 'file');
  editor.commit(`appending of ${what}`, blank ? added : joined, { cursor: start, selection: {} });
  const { words } = editor;
  const wider = !blank && channels > track.channels ? `, and the track is now ${channelsText(channels)}` : '';
  return {
    words: `Appended ${what}, ${words.length(endOf(clips))} at ${words.time(start)}${wider}`,
    warning: warnings.join('. ') || undefined,
    data: { start, end: start + endOf(clips), files },
  };
}

export const APPEND: Command = command({
  name: 'append',
  help: "Add recordings, or a folder's, at the end of the track, converted to the project's rate if need be",
  params: { paths: rest(path, 'files or folders') },
  run: (editor, { paths }) => append(editor, paths),
});
