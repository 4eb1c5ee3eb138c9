// The words of a transcript in outcomes.

import type { Data, Editor } from '../../../editor/index.ts';
import { joinWords } from '../../../formats/transcripts/index.ts';
import type { Range, Speakers, Word } from '../../../project/index.ts';
import { middleOf, spanOf, wordAt, wordsBefore, wordsFrom } from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';

/** An outcome quotes no more words than this, and leaves out the middle of a longer stretch. */
const MOST_QUOTED = 12;
/** How many words to each side tell a place. */
const CONTEXT_WORDS = 4;

export function textOfWords(words: readonly Word[]): string {
  return joinWords(words.map(({ text }) => text));
}

/** Some words as a part of an outcome, which brings its own punctuation. */
export function quoted(words: readonly Word[]): string {
  const parts = words.length > MOST_QUOTED ? [words.slice(0, MOST_QUOTED / 2), words.slice(-MOST_QUOTED / 3)] : [words];
  return parts
    .map(textOfWords)
    .join(' … ')
    .replace(/[.,;:]$/, '');
}

export function firstOf<Item>(items: Iterable<Item>, amount: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) if (taken.push(item) >= amount) break;
  return taken;
}

/** The selected tracks, which must have words. */
export function needWords(editor: Editor): Speakers {
  const { project, tracks } = editor;
  const shows = (track: number): boolean => !wordsFrom({ project, tracks: [track] }, 0).next().done;
  if (tracks.some(shows)) return { project, tracks };
  const other = project.tracks.findIndex((_, index) => shows(index));
  const which = tracks.length > 1 ? 'The selected tracks have' : `${editor.track.name} has`;
  throw new Failure(
    `${which} no words, ${other < 0 ? 'use transcribe or transcript import' : `but track ${other + 1} has`}`,
  );
}

/** For `where`: the words at a frame, if there are any within a few seconds. */
export function wordsAround(editor: Editor, frame: number): string | undefined {
  const word = wordAt(editor, frame);
  if (!word || word.from - frame > 5 * editor.project.sampleRate) return undefined;
  const words = firstOf(wordsFrom(editor, word.from), CONTEXT_WORDS + 1);
  return `${word.from > frame ? 'before' : 'at'} the words ${quoted(words)}`;
}

/** The words that a range holds, if any. Of a long range it reads only the ends. */
export function heldWords(speakers: Speakers, range: Range): string | undefined {
  const isHeld = (word: Word): boolean => middleOf(word) >= range.from && middleOf(word) < range.to;
  const from = Math.min(range.from, wordAt(speakers, range.from)?.from ?? range.from);
  const head = firstOf(wordsFrom(speakers, from), MOST_QUOTED + 2).filter(isHeld);
  const tail = head.length > MOST_QUOTED ? firstOf(wordsBefore(speakers, range.to), MOST_QUOTED).filter(isHeld) : [];
  return head.length > 0 ? quoted([...head, ...tail.reverse()]) : undefined;
}

export function dataOfWords(words: readonly Word[]): Data {
  const { from, to } = spanOf(words);
  return {
    start: from,
    end: to,
    text: textOfWords(words),
    speaker: words[0].speaker,
    estimated: words.some(({ estimated }) => estimated),
  };
}
