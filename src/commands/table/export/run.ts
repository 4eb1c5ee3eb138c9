// Turns an export's options into files to write, and runs the job.

import { basename, extname } from 'node:path';
import { isatty } from 'node:tty';
import { toDecibels } from '../../../dsp/index.ts';
import type { Editor, Outcome } from '../../../editor/index.ts';
import { count } from '../../../editor/index.ts';
import type { AudioFile, Encoding } from '../../../formats/index.ts';
import { type Container, containerNamed, extensionOf, outputFor, ownOutput } from '../../../formats/outputs/index.ts';
import {
  countBefore,
  endOfItem,
  itemsOf,
  type Project,
  projectChannels,
  type Range,
  trackFrames,
} from '../../../project/index.ts';
import {
  type ExportFile,
  type ExportReport,
  exportFiles,
  isTaken,
  markerPieces,
  type Piece,
  pathsOf,
  stemPieces,
  templateOf,
} from '../../../render/export/index.ts';
import type { Delivery } from '../../../render/index.ts';
import { taggedProject } from '../../../render/index.ts';
import { isRead } from '../../../storage/index.ts';
import { Failure, NeedsConsent } from '../../../system/index.ts';
import { exportOutcome } from './outcome.ts';

interface Consent {
  readonly noDither: boolean;
  readonly force: boolean;
}

interface Values extends Consent {
  readonly path: string;
  readonly format?: Encoding;
  readonly rate?: number;
  readonly channels?: number;
  readonly container?: Container;
  readonly bitrate?: number;
  readonly loudness?: number;
  readonly truePeak?: number;
  readonly firstNumber?: number;
  readonly selection: boolean;
  readonly splitMarkers: boolean;
  readonly stems: boolean;
}

const USUAL_CEILING_DB = -1;

function deliveryOf({ loudness, truePeak }: Values): Delivery | undefined {
  if (loudness === undefined && truePeak === undefined) return undefined;
  return { lufs: loudness, truePeakDb: truePeak === undefined ? USUAL_CEILING_DB : toDecibels(truePeak) };
}

/** A step that is unread may have. */
function hasSetLoudness({ work: { history } }: Editor): boolean {
  return history.states.slice(0, history.index + 1).some((step) => !isRead(step) || step.label.startsWith('loudnorm'));
}

function wholeRange(editor: Editor): Range {
  if (editor.frames === 0) throw new Failure('There is nothing to export: the project is empty');
  return { from: 0, to: editor.frames };
}

async function write(
  editor: Editor,
  parts: ExportFile[],
  { noDither, force }: Consent,
  makeFolders = false,
): Promise<ExportReport[]> {
  const reports = await editor.runJob('Exporting', (watcher) =>
    exportFiles(parts, {
      dither: !noDither,
      force,
      makeFolders,
      watcher,
      replaceFile: (path, publish) => editor.work.recordings.replaceFile(path, publish, watcher),
    }),
  );
  editor.work.recordings.noteExport();
  return reports;
}

/** A note on the markers that lie beyond the audio, for which a file has no place. */
function lateMarkers({ project, frames }: Editor): string[] {
  const late = itemsOf(project.markers, countBefore(project.markers, frames)).filter((one) => endOfItem(one) > frames);
  return late.length > 0 ? [`left out ${count(late.length, 'marker')} past the end`] : [];
}

function checkStream(editor: Editor, { splitMarkers, stems }: Values): void {
  if (splitMarkers || stems) throw new Failure('Several files cannot go to standard output; give a folder or a name');
  if (editor.frontEnd.kind !== 'script') throw new Failure('Only trimbin edit can export to standard output');
  if (isatty(1)) throw new Failure('Standard output is a terminal; send it to a file or a pipe');
}

/** The files that the flags split an export into, and a note on what none of them holds. */
function piecesOf(
  editor: Editor,
  range: Range,
  { splitMarkers, stems, selection, firstNumber }: Values,
): [Piece[], string[]] {
  const { project, words } = editor;
  const notes: string[] = [];
  const tracks = stems ? stemPieces(project, range) : undefined;
  if (tracks) {
    if (tracks.length === 0) throw new Failure('There are no stems to export: no track with audio is heard');
    const unheard = project.tracks.filter((track) => trackFrames(track) > 0).length - tracks.length;
    if (unheard > 0) notes.push(`left out ${count(unheard, 'track')} that mute or solo silences`);
    if (!splitMarkers) return [tracks, notes];
  }
  const marked = markerPieces(project, range, firstNumber);
  if (marked.length === 0)
    throw new Failure(
      `There are no markers to split at${selection ? ' in the selection' : project.markers ? ' before the end' : ''}`,
    );
  const leadFrames = marked[0].range.from - range.from;
  if (leadFrames > 0 && marked.at(-1)?.range.to === range.to) {
    notes.push(`left out the ${words.length(leadFrames)} before the first marker`);
  }
  return [
    tracks?.flatMap(({ project, track }) => marked.map((piece) => ({ ...piece, project, track }))) ?? marked,
    notes,
  ];
}

/** The `export` command. */
export async function exportMix(editor: Editor, values: Values): Promise<Outcome> {
  const { path, splitMarkers, stems } = values;
  if (path === '-') checkStream(editor, values);
  else editor.work.checkMayExport();
  if (editor.take) throw new Failure('Recording is going on; stop it first');
  const range = values.selection ? editor.needRange() : wholeRange(editor);
  const wishes = { ...values, sampleRate: values.rate, bitsPerSecond: values.bitrate };
  const partOf = (path: string, project: Project, range: Range): ExportFile => {
    const channels = projectChannels(project);
    const channelMask = channels === projectChannels(editor.project) ? project.channelMask : 0;
    const source = { encoding: project.format, sampleRate: project.sampleRate, channels, channelMask };
    const container = values.container ?? (path === '-' ? 'wav' : containerNamed(path));
    const [output, delivery] = [outputFor(container, source, wishes), deliveryOf(values)];
    const comparesLoudness = !delivery && output.channels !== channels && hasSetLoudness(editor);
    return { path, project, range, output, delivery, comparesLoudness };
  };

  const several = splitMarkers || stems;
  const [pieces, notes] = several ? piecesOf(editor, range, values) : [[], []];
  const fields = splitMarkers && stems ? '{n}-{name}-{track}' : '{n}-{name}';
  const parts = several
    ? pathsOf(templateOf(path, extensionOf(values.container ?? 'wav'), fields), pieces).map((path, index) =>
        partOf(path, splitMarkers ? taggedProject(pieces[index]) : pieces[index].project, pieces[index].range),
      )
    : [partOf(path, editor.project, range)];

  for (const part of parts) if (part.path !== '-') editor.work.recordings.checkMayReplace(part.path);
  if (!values.selection) notes.push(...lateMarkers(editor));
  const taken = values.force ? [] : parts.filter((part) => isTaken(part.path));
  if (taken.length > 0) {
    const [names, verb, them] =
      taken.length > 1
        ? [`${taken[0].path} and ${taken.length - 1} more`, 'exist', 'them']
        : [taken[0].path, 'exists', 'it'];
    throw new NeedsConsent(`${names} ${verb}; add --force to replace ${them}`, `Replace ${names}?`);
  }
  const partial = editor.work.sources.filter((source) => source.partial);
  notes.push(...partial.map((source) => `only part of ${source.path} had been decoded`));
  return exportOutcome(editor.words, 'Exported', parts, await write(editor, parts, values, several), notes);
}

/** The one recording that the editor was opened on, if all of it is in the editor. */
function openedRecording({ work, badges }: Editor): AudioFile {
  const file = work.recordings.toOverwrite();
  if (file.fault) throw new Failure(file.fault);
  if (file.partial) throw new Failure(`Cannot overwrite ${file.path}: only part of it has been decoded`);
  if (badges.get('follow') === 'following') {
    throw new Failure(`Cannot overwrite ${file.path}: another program has been adding to it; export to another name`);
  }
  return file;
}

/** The `overwrite` command. */
export async function overwrite(editor: Editor, values: Consent): Promise<Outcome> {
  editor.checkEditable();
  const { project } = editor;
  const file = openedRecording(editor);
  const { path, container, compression } = file;
  const output = ownOutput(file, projectChannels(project));
  if (!output) {
    const other = `${basename(path, extname(path))}-edited.wav`;
    throw new Failure(
      `Cannot overwrite ${path}: trimbin does not write ${compression?.codec} in ${container}; try export ${other}`,
    );
  }
  const parts = [{ path, project, range: wholeRange(editor), output }];
  editor.work.recordings.checkMayReplace(path);
  if (!values.force) {
    const loss = output.bitsPerSecond ? ', and encode it again with some loss' : '';
    throw new NeedsConsent(`This replaces ${path}; add --force to go on`, `Replace ${path}${loss}?`);
  }
  return exportOutcome(editor.words, 'Overwrote', parts, await write(editor, parts, values), lateMarkers(editor));
}
