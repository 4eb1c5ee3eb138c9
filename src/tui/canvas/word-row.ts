// A track's words, in a row under its waveform.

import { rangeOf } from '../../editor/index.ts';
import { joinWords } from '../../formats/transcripts/index.ts';
import type { TrackWord, Word } from '../../project/index.ts';
import { grouped, middleOf, wordAt, wordsIn } from '../../project/index.ts';
import { printable } from '../../system/index.ts';
import type { Style } from './grid.ts';
import { BOLD, REVERSE, UNDERLINE, widthOf } from './grid.ts';
import type { Scene } from './scene.ts';
import { screenColumn } from './scene.ts';

/** With more time than this to a column, no word lies near its sound. */
const WIDEST_COLUMN_SECONDS = 0.5;
/** A word may be pushed this far to the right of its start, by those before it. */
const MOST_PUSHED_COLUMNS = 3;

/** How a word looks, by whether it is being played, selected or at the cursor. */
export function wordStyle({ theme, place, playhead, still }: Scene, word: TrackWord, atCursor: boolean): Style {
  const plain = word.estimated ? theme.dim : theme.text;
  if (still) return plain;
  const range = rangeOf(place.selection);
  const selected = range && middleOf(word) >= range.from && middleOf(word) < range.to;
  if (playhead !== undefined && word.from <= playhead && playhead < word.to) {
    return theme.playhead | UNDERLINE | (selected ? theme.selected : 0);
  }
  if (selected) return theme.selected | BOLD;
  return atCursor ? theme.cursor | REVERSE : plain;
}

/** Each word stands under its start. Where they do not all fit, as much of each sentence does as can. */
export function drawWordRow(scene: Scene, track: number, row: number): void {
  const { grid, project, window, gutter, place, theme } = scene;
  if (window.framesPerColumn > WIDEST_COLUMN_SECONDS * project.sampleRate) {
    if (!scene.still) grid.write(gutter, row, 'zoom in to see the words', theme.faint);
    return;
  }
  const speakers = { project, tracks: [track] };
  const [from, to] = [0, window.columns].map((column) =>
    Math.round((window.firstColumn + column) * window.framesPerColumn),
  );
  const words = wordsIn(speakers, { from: Math.min(from, wordAt(speakers, from)?.from ?? from), to });
  const sentences = [...grouped(words, 'sentence', project.sampleRate)];
  const columnOfWord = (word: Word): number => Math.max(gutter, screenColumn(scene, word.from));
  let free = gutter;
  for (const [index, sentence] of sentences.entries()) {
    const next = sentences[index + 1]?.[0];
    const limit = next ? columnOfWord(next) + MOST_PUSHED_COLUMNS - 1 : gutter + window.columns;
    for (const [at, word] of sentence.entries()) {
      const joined = at > 0 && !joinWords([sentence[at - 1].text, word.text]).includes(' ');
      const column = Math.max(columnOfWord(word), free - Number(joined));
      if (column + widthOf(printable(word.text)) > Math.min(limit, gutter + window.columns)) {
        if (at > 0) grid.write(free - 1, row, '…', theme.faint, gutter + window.columns);
        free += Number(at > 0);
        break;
      }
      const atCursor = track === place.track && word.from <= place.cursor && place.cursor < word.to;
      const shown =
        track === place.track || place.otherTracks.includes(track)
          ? scene
          : { ...scene, place: { ...place, selection: {} } };
      free = grid.write(column, row, word.text, wordStyle(shown, word, atCursor)) + 1;
    }
  }
}
