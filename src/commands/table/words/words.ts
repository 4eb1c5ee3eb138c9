// The heading's list, and the commands that change text and no audio.

import { spreadWords } from '../../../analysis/index.ts';
import type { Editor, Outcome } from '../../../editor/index.ts';
import { count, recogniser, recogniserLanguage, recogniserModel, text, wordFade } from '../../../editor/index.ts';
import { splitWords } from '../../../formats/transcripts/index.ts';
import type { Project, Range, TrackWord, Word } from '../../../project/index.ts';
import {
  EVERYWHERE,
  spanOf,
  speakerOf,
  transcriptOf,
  unitsFrom,
  withTrack,
  withWords,
  wordAt,
  wordsIn,
  wordsWithin,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import type { Family } from '../../language/command.ts';
import { command, rest } from '../../language/command.ts';
import { TRANSCRIPT_FILES } from './files.ts';
import { WORD_SEARCHES } from './finding.ts';
import { WORD_MOVES } from './moving.ts';
import { removeWords } from './removing.ts';
import { dataOfWords, needWords, quoted, textOfWords } from './saying.ts';

/** The selected words of one track, or else the word at the cursor. */
function chosenWords(editor: Editor): TrackWord[] {
  const speakers = needWords(editor);
  const { range, place } = editor;
  const words = range ? wordsWithin(speakers, range) : [wordAt(speakers, place.cursor) ?? []].flat();
  if (words.length === 0) throw new Failure(range ? 'The selection holds no words' : 'There is no word here');
  if (words.some(({ track }) => track !== words[0].track)) throw new Failure('Those words are on several tracks');
  return words;
}

function rewritten(project: Project, index: number, range: Range, words: readonly Word[]): Project {
  return withTrack(project, index, { clips: withWords(project.tracks[index].clips, range, transcriptOf(words)) });
}

function correct(editor: Editor, typed: string): Outcome {
  const old = chosenWords(editor);
  const texts = splitWords(typed, true);
  if (texts.length === 0) throw new Failure('transcript correct needs the right words, or use transcript clear');
  const span = spanOf(old);
  const ranges = texts.length === old.length ? old : spreadWords(texts, old.length > 1 ? old : [span]);
  const estimated = (texts.length !== old.length && texts.length > 1) || old.some((word) => word.estimated);
  const words = texts.map((text, at) => {
    const closes = at === texts.length - 1 && old.at(-1)?.closes;
    return { from: ranges[at].from, to: ranges[at].to, text, speaker: old[0].speaker, estimated, closes };
  });
  const what = `${quoted(old)} to ${quoted(words)}`;
  editor.commit(`correction of ${what}`, rewritten(editor.project, old[0].track, span, words), { selection: {} });
  return { words: `Corrected ${what}`, data: dataOfWords(words) };
}

function nameSpeaker(editor: Editor, speaker: string): string {
  if (speaker.trim() === '') throw new Failure('transcript speaker needs a name');
  const chosen = chosenWords(editor);
  const [{ track, speaker: old }] = chosen;
  const { project, range } = editor;
  const all = range ? chosen : wordsIn({ project, tracks: [track] }, EVERYWHERE);
  const named = all.map((word) => (range || word.speaker === old ? { ...word, speaker } : word));
  editor.commit(`naming of ${speaker}`, rewritten(project, track, spanOf(all), named), { selection: {} });
  return `${speaker} says ${count(named.filter((word, at) => word !== all[at]).length, 'word')}`;
}

function clear(editor: Editor): string {
  const speakers = needWords(editor);
  const range = editor.range ?? EVERYWHERE;
  const amount = wordsWithin(speakers, range).length;
  if (amount === 0) throw new Failure('The selection holds no words');
  const project = speakers.tracks.reduce((all, index) => rewritten(all, index, range, []), editor.project);
  editor.commit(`clearing of ${count(amount, 'word')}`, project, { selection: {} });
  return `Cleared ${count(amount, 'word')}, and kept the audio`;
}

function list(editor: Editor): Outcome {
  const { words: say, place } = editor;
  const sentences = [...unitsFrom(needWords(editor), 'sentence', 0)];
  const rows = sentences.map((words) => ({
    text: [say.time(words[0].from), speakerOf(editor, words[0]), textOfWords(words)].filter(Boolean).join('\t'),
    spoken: [speakerOf(editor, words[0]), textOfWords(words)].filter(Boolean).join(', '),
    run: `goto ${words[0].from}smp`,
    data: dataOfWords(words),
  }));
  const current = Math.max(
    0,
    sentences.findLastIndex(([{ from }]) => from <= place.cursor),
  );
  const amount = sentences.reduce((sum, { length }) => sum + length, 0);
  return { words: `${count(rows.length, 'sentence')}, ${count(amount, 'word')}`, list: { rows, current } };
}

export const wordsFamily: Family = {
  name: 'Words',
  settings: [recogniser, recogniserModel, recogniserLanguage, wordFade],
  commands: [
    ...TRANSCRIPT_FILES,
    ...WORD_SEARCHES,
    removeWords,
    command({ name: 'transcript list', help: 'List the sentences of the selected tracks, to go to one', run: list }),
    command({
      name: 'transcript correct',
      help: 'Change the text of the word at the cursor, or of the selected words',
      params: { words: rest(text, 'what is really said') },
      run: (editor, { words }) => correct(editor, words.join(' ')),
    }),
    command({
      name: 'transcript speaker',
      help: 'Rename the speaker at the cursor throughout the track, or name the speaker of the selected words',
      params: { name: rest(text, 'a name') },
      run: (editor, { name }) => nameSpeaker(editor, name.join(' ')),
    }),
    command({
      name: 'transcript clear',
      help: 'Take the words off the selection or the selected tracks, and keep the audio',
      run: clear,
    }),
    ...WORD_MOVES,
  ],
};
