import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { basename, extname, win32 } from 'node:path';
import type { Editor } from '../../../editor/index.ts';
import { choice, count, type Outcome, path, text, writeTextFile } from '../../../editor/index.ts';
import { MARKER_FORMATS, type MarkerFormat, markerFormatOf, readMarkers } from '../../../formats/labels/index.ts';
import {
  countOf,
  endOfItem,
  exchanged,
  itemsOf,
  type Marker,
  projectFrames,
  type Timeline,
} from '../../../project/index.ts';
import { attempt, decodeTextFile, Failure } from '../../../system/index.ts';
import { type Command, command, flag, option, required } from '../../language/command.ts';

/** Far more than any list of labels, and little enough to read at once. A recording named by mistake is not read. */
const LARGEST_LABEL_FILE_BYTES = 2 ** 24;

const FORMAT_NAMES = Object.keys(MARKER_FORMATS) as (keyof typeof MARKER_FORMATS)[];

/** The project's markers with those of `added` that it does not have yet. */
export function withMarkers({ project }: Editor, added: readonly Marker[]): Timeline<Marker> {
  const keyOf = ({ position, frames, name }: Marker): string => `${position} ${frames} ${name}`;
  const known = new Set(itemsOf(project.markers).map(keyOf));
  return exchanged(
    project.markers,
    [],
    added.filter((marker) => !known.has(keyOf(marker))),
  );
}

/** A clip is named after its file. A sheet often outlives the WAV files that it names, so endings do not count. */
function startOfFile({ track }: Editor, audioName: string): number | undefined {
  const name = win32.basename(audioName).toLowerCase();
  const stem = (text: string): string => text.replace(/\.\w{2,4}$/, '');
  const clip = itemsOf(track.clips).find((one) =>
    [one.name, stem(one.name)].some((own) => own.toLowerCase() === stem(name)),
  );
  return clip && clip.position - clip.offset;
}

function importLabels(editor: Editor, path: string): Outcome {
  editor.checkEditable();
  const { project, frames, words } = editor;
  const bytes = attempt(path, () => {
    if (statSync(path).size > LARGEST_LABEL_FILE_BYTES)
      throw new Failure(`${path}: it is too large to be a label file`);
    return readFileSync(path);
  });
  const notes: string[] = [];
  const labels = readMarkers(decodeTextFile(bytes, path), {
    fileName: path,
    sampleRate: project.sampleRate,
    frames,
    startOf: (audioName) => startOfFile(editor, audioName),
    doubt: (note) => notes.push(note),
  });
  const markers = withMarkers(editor, labels);
  const added = countOf(markers) - countOf(project.markers);
  if (added > 0) editor.commit(`import of ${count(added, 'marker')}`, { ...project, markers });
  const late = labels.filter((label) => endOfItem(label) > frames).length;
  const doubts = [
    ...notes,
    late > 0 && `${count(late, 'label lies', 'labels lie')} past the end, which is ${words.time(frames)}`,
    // No file says which code page it is in.
    !isUtf8(bytes) && !bytes.includes(0) && 'it was read as Windows-1252; if names look wrong, save it as UTF-8',
  ].filter(Boolean);
  return {
    words: `Imported ${count(added, 'marker')}${added < labels.length ? `, ${labels.length - added} there already` : ''}`,
    warning: doubts.length > 0 ? `${path}: ${doubts.join('; ')}` : undefined,
  };
}

function exportMarkers(
  editor: Editor,
  path: string,
  format: MarkerFormat | undefined,
  audio: string | undefined,
  force: boolean,
): Outcome {
  const { project, work, frames } = editor;
  work.checkMayExport();
  if (!project.markers) throw new Failure('There are no markers to export');
  if (!format)
    throw new Failure(
      `Cannot tell the format of ${path}: end it in .txt, .cue, .ffmeta, .json, .srt, .vtt or .csv, or give --format`,
    );
  const marked = { markers: itemsOf(project.markers), sampleRate: project.sampleRate, frames: projectFrames(project) };
  const content = format.write(marked, audio ?? `${basename(path, extname(path))}.wav`);
  writeTextFile(editor, path, content, force);
  const late = format.holdsLate ? 0 : itemsOf(project.markers).filter(({ position }) => position >= frames).length;
  return {
    words: `Exported ${count(countOf(project.markers) - late, 'marker')} to ${path}, as ${format.title}`,
    warning: late > 0 ? `${path}: left out ${count(late, 'marker')} at or past the end` : undefined,
  };
}

export const MARKER_FILES: readonly Command[] = [
  command({
    name: 'marker import',
    help: 'Add the markers of Audacity labels, a CUE sheet, chapters, SRT, WebVTT, a Raven table or REAPER CSV',
    params: { path: required(path, 'a file name') },
    run: (editor, { path }) => importLabels(editor, path),
  }),
  command({
    name: 'marker export',
    help: 'Write the markers as Audacity labels (.txt), .cue, chapters (.ffmeta, .json), .srt, .vtt, REAPER .csv or a Raven table',
    params: {
      path: required(path, 'a file name'),
      format: option(choice(FORMAT_NAMES), "the format; that of the name's ending if left out"),
      audio: option(text, "the audio file that a CUE sheet names; the sheet's own name with .wav if left out"),
      force: flag('replace a file that exists'),
    },
    run: (editor, { path, format, audio, force }) =>
      exportMarkers(editor, path, format ? MARKER_FORMATS[format] : markerFormatOf(path), audio, force),
  }),
];
