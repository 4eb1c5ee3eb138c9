// Getting words from a file or a recogniser, and writing them out.

import { extname } from 'node:path';
import type { LoadedTranscript } from '../../../analysis/index.ts';
import { loadTranscript, writeTranscript } from '../../../analysis/index.ts';
import type { Editor, Outcome } from '../../../editor/index.ts';
import { choice, count, findRecogniser, path, recognise, stageTextFile, time } from '../../../editor/index.ts';
import { TRANSCRIPT_WRITERS } from '../../../formats/transcripts/index.ts';
import type { Phrase, Range } from '../../../project/index.ts';
import {
  clipsTouching,
  EVERYWHERE,
  endOf,
  endOfItem,
  extentOf,
  hasWords,
  isAudible,
  itemsOf,
  middleOf,
  touchesAny,
  trackFrames,
  withTrack,
  withWords,
  wordsOf,
} from '../../../project/index.ts';
import { Failure, NeedsConsent } from '../../../system/index.ts';
import type { Command } from '../../language/command.ts';
import { command, flag, option, required } from '../../language/command.ts';

/** A recogniser's last time may pass the end by this much, and mean nothing. */
const SLACK_SECONDS = 0.5;

const FORMATS = Object.keys(TRANSCRIPT_WRITERS) as (keyof typeof TRANSCRIPT_WRITERS)[];

/** Gives a range of the current track the words that were read for it, and says what they are. */
function commitWords(
  editor: Editor,
  index: number,
  verb: string,
  range: Range,
  { transcript }: LoadedTranscript,
): Outcome {
  const { project } = editor;
  const phrases = itemsOf(transcript);
  const wordsAmong = (some: readonly Phrase[]): number => some.reduce((sum, { edges }) => sum + edges.length / 2, 0);
  const [amount, estimated] = [wordsAmong(phrases), wordsAmong(phrases.filter((phrase) => phrase.estimated))];
  const speakers = new Set(phrases.flatMap(({ speaker }) => speaker ?? [])).size;
  const { clips } = project.tracks[index];
  const inGaps = phrases
    .filter(
      ({ position, frames }) =>
        !clipsTouching(clips, { from: position, to: position + 1 }).some(
          (clip) => endOfItem(clip) >= position + frames,
        ),
    )
    .flatMap(wordsOf)
    .filter((word) => !touchesAny(clips, middleOf(word), middleOf(word) + 1)).length;
  if (inGaps === amount)
    throw new Failure('All of its words lie where the track has no audio, so give their start with --at');
  editor.commit(
    `transcript of ${count(amount, 'word')}`,
    withTrack(project, index, { clips: withWords(clips, range, transcript) }),
  );
  const parts = [
    `${verb} ${count(amount - inGaps, 'word')}`,
    speakers > 0 && count(speakers, 'speaker'),
    estimated > 0 && `${estimated === amount ? 'all' : estimated} with estimated times`,
  ];
  return {
    words: parts.filter(Boolean).join(', '),
    warning: inGaps > 0 ? `Left out ${count(inGaps, 'word')} where the track has no audio` : undefined,
    data: { count: amount - inGaps, estimated, speakers },
  };
}

async function importWords(editor: Editor, path: string, at: number | undefined, force: boolean): Promise<Outcome> {
  editor.checkEditable();
  const { track, place, project, words } = editor;
  const { sampleRate } = project;
  if (!track.clips) throw new Failure(`${track.name} is empty, and words need audio`);
  const [{ position, offset }] = itemsOf(track.clips, 0, 1);
  const range = { from: 0, to: trackFrames(track) };
  const slack = SLACK_SECONDS * sampleRate;
  const loaded = await editor.runJob('Reading the transcript', async (job) => {
    const load = (origin: number): Promise<LoadedTranscript> =>
      loadTranscript({ path, name: path, track, sampleRate, range, origin }, job);
    const asPlaced = await load(at ?? 0);
    // Times that start before a clip which was moved are those of its recording.
    const early = at === undefined && position > offset && asPlaced.firstStart < position - slack;
    return early ? load(position - offset) : asPlaced;
  });
  if (loaded.count === 0) throw new Failure(`${path}: it has no words`);
  const longer = `${path} is longer than its audio: it ends at ${words.time(loaded.end)}, and the track at ${words.time(range.to)}`;
  if (!loaded.transcript) throw new Failure(longer);
  if (loaded.lastStart > range.to + slack && !force) {
    throw new NeedsConsent(`${longer}. Add --force to take what fits`, `${longer}. Take what fits?`);
  }
  const covered = at === undefined ? range : { from: at, to: endOf(loaded.transcript) };
  const outcome = commitWords(editor, place.track, 'Imported', covered, loaded);
  if (loaded.late > 0)
    return { ...outcome, warning: `Left out ${count(loaded.late, 'word')} past the end of the audio` };
  return loaded.end > range.to + slack ? { ...outcome, warning: `${longer}. Its last words were fitted in` } : outcome;
}

async function transcribe(editor: Editor): Promise<Outcome> {
  editor.checkEditable();
  const { track, place, project, range: selection } = editor;
  const extent = extentOf(clipsTouching(track.clips, selection ?? EVERYWHERE));
  const range = {
    from: Math.max(extent.from, selection?.from ?? 0),
    to: Math.min(extent.to, selection?.to ?? extent.to),
  };
  if (range.from >= range.to) throw new Failure(`${track.name} has no audio${selection ? ' in the selection' : ''}`);
  const recogniser = findRecogniser(editor.settings);
  const loaded = await editor.runJob('Transcribing', (job) =>
    recognise(recogniser, { track, range, origin: range.from, sampleRate: project.sampleRate }, job),
  );
  if (!loaded.transcript) return { words: `No words heard by ${recogniser.name}`, data: { count: 0 } };
  const outcome = commitWords(editor, place.track, 'Transcribed', range, loaded);
  return { ...outcome, words: `${outcome.words}, by ${recogniser.name}`, warning: outcome.warning ?? recogniser.note };
}

async function exportWords(
  editor: Editor,
  path: string,
  format: string,
  force: boolean,
  range: Range | undefined,
): Promise<Outcome> {
  const { project, work } = editor;
  work.checkMayExport();
  const kind = FORMATS.find((name) => name === format);
  if (!kind)
    throw new Failure(`Cannot tell the format of ${path}: end it in .txt, .srt, .vtt or .json, or give --format`);
  const tracks = project.tracks.flatMap((track, index) => (isAudible(project, track) ? index : []));
  if (!project.tracks.some(({ clips }) => hasWords(clips))) {
    throw new Failure('There are no words to export, use transcribe or transcript import');
  }
  const speakers = { project: { ...project, markers: undefined, metadata: undefined }, tracks };
  const file = stageTextFile(editor, path, force);
  try {
    const request = { speakers, range: range ?? EVERYWHERE, format: kind, fd: file.fd, name: path };
    const amount = await editor.runJob('Exporting the words', (job) => writeTranscript(request, job));
    if (amount === 0) throw new Failure(`No words are heard in the ${range ? 'selection' : 'mix'}`);
    file.publish();
    return { words: `Exported ${count(amount, 'word')} to ${path}`, data: { count: amount } };
  } finally {
    file.discard();
  }
}

export const TRANSCRIPT_FILES: readonly Command[] = [
  command({
    name: 'transcribe',
    help: 'Have a recogniser on this machine write down the words of the selection or the track',
    run: transcribe,
  }),
  command({
    name: 'transcript import',
    help: 'Give the track the words of a transcript: the JSON of Whisper, WhisperX or whisper.cpp, SRT or WebVTT',
    params: {
      path: required(path, 'a file name'),
      at: option(time, 'the time in the track that its times count from; words outside it then stay'),
      force: flag('take what fits of a transcript that is longer than the audio'),
    },
    run: (editor, { path, at, force }) => importWords(editor, path, at, force),
  }),
  command({
    name: 'transcript export',
    help: 'Write the words of the mix as edited, as .txt, .srt, .vtt or .json',
    params: {
      path: required(path, 'a file name'),
      format: option(choice(FORMATS), "the format; that of the name's ending if left out"),
      selection: flag('only the selection, with times from its start'),
      force: flag('replace a file that exists'),
    },
    run: (editor, { path, format = extname(path).slice(1).toLowerCase(), selection, force }) =>
      exportWords(editor, path, format, force, selection ? editor.needRange() : undefined),
  }),
];
