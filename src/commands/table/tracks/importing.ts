import { basename } from 'node:path';
import type { Editor } from '../../../editor/index.ts';
import { channelsText, count, hertzText, type Outcome, path, rowOf, TrackSelection } from '../../../editor/index.ts';
import { type AudioFile, widerFormat } from '../../../formats/index.ts';
import { type Marker, newTrack, ownFormat, projectChannels, projectOf, wholeClip } from '../../../project/index.ts';
import { framesOf, resampled, type Sequence, sequenceOf } from '../../../sequence/index.ts';
import { type Command, command, required } from '../../language/command.ts';
import { withMarkers } from '../markers/marker-files.ts';

/** Whether nothing in the editor depends on the project's rate yet. */
export function isBlank({ project, frames, work }: Editor): boolean {
  const bare = !project.chain && project.tracks.every(({ envelope, chain }) => !envelope.points && !chain);
  return frames === 0 && bare && !project.markers && work.clipboards.size === 0;
}

function markersOf(file: AudioFile, sampleRate: number, position: number): Marker[] {
  const converted = (frame: number): number => Math.round((frame * sampleRate) / file.sampleRate);
  return (file.markers ?? []).map((marker) => ({
    name: marker.name,
    position: position + converted(marker.position),
    frames: converted(marker.position + marker.frames) - converted(marker.position),
  }));
}

async function importFile(editor: Editor, path: string): Promise<Outcome> {
  editor.checkEditable();
  const { project, place } = editor;
  const blank = isBlank(editor);
  const [file, sequence] = await editor.runJob('Importing', async (job): Promise<[AudioFile, Sequence]> => {
    const source = await editor.work.recordings.add(path, { watcher: job });
    return [source, resampled(sequenceOf(source), source.sampleRate, blank ? source.sampleRate : project.sampleRate)];
  });

  const name = basename(file.path);
  const track = newTrack(name, file.channels, [wholeClip(name, sequence, place.cursor)]);
  const row = [...(blank && project.tracks.length === 1 ? [] : rowOf(editor)), track];
  const markers = markersOf(file, blank ? file.sampleRate : project.sampleRate, place.cursor);
  const shape = blank
    ? projectOf([file])
    : {
        format: widerFormat(project.format, ownFormat(file) ?? project.format),
        channelMask: file.channels > projectChannels(project) ? file.channelMask : project.channelMask,
        markers: withMarkers(editor, markers),
      };
  editor.service(TrackSelection).commit(`import of ${name}`, row, row.length - 1, shape, { selection: {} });

  const { words } = editor;
  const facts = [
    `Imported ${name} as track ${row.length}`,
    `${words.length(framesOf(sequence))} at ${words.time(place.cursor)}`,
    channelsText(file.channels),
    markers.length > 0 && count(markers.length, 'marker'),
    file.sampleRate !== editor.project.sampleRate && `converted from ${hertzText(file.sampleRate)}`,
  ];
  return {
    words: facts.filter(Boolean).join(', '),
    warning: file.warnings.length > 0 ? `${path}: ${file.warnings.join('; ')}` : undefined,
  };
}

export const IMPORT: Command = command({
  name: 'import',
  help: "Add a recording as a new track, at the cursor, converted to the project's rate if need be",
  params: { path: required(path, 'a file name') },
  run: (editor, { path }) => importFile(editor, path),
});
