// Moving and selecting by word, sentence and speaker.

import type { Editor, Outcome } from '../../../editor/index.ts';
import { between, cleanRange } from '../../../editor/index.ts';
import type { Speakers, TrackWord, Unit } from '../../../project/index.ts';
import {
  endsBetween,
  spanOf,
  speakerOf,
  UNITS,
  unitOf,
  unitsBefore,
  unitsFrom,
  wordAt,
  wordsBefore,
  wordsFrom,
} from '../../../project/index.ts';
import { Failure } from '../../../system/index.ts';
import type { Command } from '../../language/command.ts';
import { command, required } from '../../language/command.ts';
import { direction, jump, steps } from '../move.ts';
import { checkPlayable, playing } from '../play.ts';
import { dataOfWords, firstOf, needWords, quoted, textOfWords } from './saying.ts';

const NOUNS: Record<Unit, string> = { word: 'word', sentence: 'sentence', speaker: "speaker's turn" };
/** While playing, the head has left the start of what was just gone to. Going back passes over that. */
const PLAYING_GRACE_SECONDS = 0.5;

/** The words that start a unit, from a frame on. */
function* startsFrom(speakers: Speakers, unit: Unit, frame: number): Generator<TrackWord> {
  let last = wordsBefore(speakers, frame).next().value;
  for (const word of wordsFrom(speakers, frame)) {
    if (!last || endsBetween(unit, last, word, speakers.project.sampleRate)) yield word;
    last = word;
  }
}

/** Those before a frame, nearest first. */
function* startsBefore(speakers: Speakers, unit: Unit, frame: number): Generator<TrackWord> {
  let next: TrackWord | undefined;
  for (const word of wordsBefore(speakers, frame)) {
    if (next && endsBetween(unit, word, next, speakers.project.sampleRate)) yield next;
    next = word;
  }
  if (next) yield next;
}

/** What is said on reaching a word: itself or its sentence, after the speaker if that is news. */
function arrival(editor: Editor, unit: Unit, word: TrackWord, left: TrackWord | undefined): Outcome {
  const words = unitOf(editor, unit === 'word' ? unit : 'sentence', word);
  const changed = unit === 'speaker' || left?.speaker !== word.speaker || left?.track !== word.track;
  const speaker = changed && speakerOf(editor, word);
  return { words: `${speaker ? `${speaker}: ` : ''}${textOfWords(words)}`, data: dataOfWords(words) };
}

function go(editor: Editor, unit: Unit, forwards: boolean, steps: number): Outcome {
  const speakers = needWords(editor);
  const { here, playback, project, place, range } = editor;
  const behind = here - (playback.status ? Math.round(PLAYING_GRACE_SECONDS * project.sampleRate) : 0);
  // From the start or the end of a selection, the word at the cursor is the first beyond it.
  const ahead = here === 0 && !place.byWords ? 0 : here + Number(here !== range?.to);
  const starts = forwards ? startsFrom(speakers, unit, ahead) : startsBefore(speakers, unit, behind);
  const word = firstOf(starts, steps).at(-1);
  const last = forwards && unit === 'word' && !word ? wordAt(speakers, here) : undefined;
  if (!word && !last) throw new Failure(`No ${forwards ? 'later' : 'earlier'} ${unit}`);
  const left = wordAt(speakers, here);
  editor.move({ ...(place.byWords && range && { selection: {} }), ...(!range && { byWords: true }) });
  const moved = jump(editor, word?.from ?? (last as TrackWord).to, 'End of the words');
  return word ? { ...moved, ...arrival(editor, unit, word, left) } : moved;
}

export function selectWords(editor: Editor, words: readonly TrackWord[]): Outcome {
  const { from, to } = spanOf(words);
  editor.move({ selection: between(from, to), cursor: from, byWords: true });
  return { words: `Selected ${quoted(words)}`, data: dataOfWords(words) };
}

/** Moves the end of the selection that the cursor is on, and says which words that takes in or lets go. */
function extend(editor: Editor, unit: Unit, forwards: boolean, steps: number): Outcome {
  const speakers = needWords(editor);
  const { range, place } = editor;
  const word = wordAt(speakers, place.cursor);
  const held = range && (place.cursor === range.to ? range.from : place.cursor === range.from ? range.to : undefined);
  const cursor = held === undefined ? Math.min(place.cursor, word?.from ?? place.cursor) : place.cursor;
  const passed = firstOf((forwards ? unitsFrom : unitsBefore)(speakers, unit, cursor), steps);
  if (passed.length === 0) throw new Failure(`No ${forwards ? 'later' : 'earlier'} ${unit}`);
  const words = (forwards ? passed : passed.reverse()).flat();
  const [anchor, reached] = [held ?? cursor, forwards ? spanOf(words).to : words[0].from];
  const from = wordsFrom(speakers, Math.min(anchor, reached)).next().value?.from ?? editor.frames;
  const to = wordsBefore(speakers, Math.max(anchor, reached)).next().value?.to ?? 0;
  const selection = from < to ? between(from, to) : {};
  editor.move({ selection, cursor: reached > anchor && from < to ? to : from, byWords: true });
  const shrinks = forwards ? reached <= anchor : reached >= anchor;
  return {
    words: `${shrinks ? 'Unselected' : 'Selected'} ${quoted(words)}`,
    data: { start: selection.start, end: selection.end },
  };
}

function unitHere(editor: Editor, unit: Unit): TrackWord[] {
  const speakers = needWords(editor);
  const word = wordAt(speakers, editor.here) ?? (wordsBefore(speakers, editor.here + 1).next().value as TrackWord);
  return unitOf(speakers, unit, word);
}

function commandsOf(unit: Unit): Command[] {
  return [
    ...(['next', 'previous'] as const).map((way) =>
      command({
        name: `${way} ${unit}`,
        help: `Go to the ${way} ${NOUNS[unit]}, and say it`,
        params: { steps },
        run: (editor, { steps }) => go(editor, unit, way === 'next', steps),
      }),
    ),
    command({
      name: `select ${unit}`,
      help: `Select the ${NOUNS[unit]} at the cursor`,
      run: (editor) => selectWords(editor, unitHere(editor, unit)),
    }),
    command({
      name: `extend ${unit}`,
      help: `Move an edge of the selection by a ${NOUNS[unit]}`,
      params: { direction: required(direction, 'a direction'), steps },
      run: (editor, { direction, steps }) => extend(editor, unit, direction === 'right', steps),
    }),
  ];
}

export const WORD_MOVES: readonly Command[] = [
  ...UNITS.flatMap(commandsOf),
  command({
    name: 'say sentence',
    help: 'Say the sentence at the cursor, and its speaker',
    run: (editor) => arrival(editor, 'speaker', unitHere(editor, 'word')[0], undefined),
  }),
  ...(['word', 'sentence'] as const).map((unit) =>
    command({
      name: `play ${unit}`,
      help: `Play the ${unit} at the cursor`,
      run(editor) {
        checkPlayable(editor);
        const words = unitHere(editor, unit);
        return playing(editor, `Playing ${quoted(words)}`, cleanRange(editor, spanOf(words)));
      },
    }),
  ),
];
