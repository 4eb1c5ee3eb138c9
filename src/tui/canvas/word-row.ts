// A track's words, in a row under its waveform.

import { rangeOf } from '../../editor/index.ts';
import { runTogether } from '../../formats/transcripts/index.ts';
import { middleOf, type TrackWord, wordAt, wordsIn } from '../../project/index.ts';
import { BOLD, REVERSE, type Style, UNDERLINE, writtenWidth } from './grid.ts';
import { type Scene, screenColumn } from './scene.ts';

/** With more time than this to a column, no word would lie near its sound. */
const WIDEST_COLUMN_SECONDS = 0.5;
/** Those before it may push a word this far to the right of its start. */
const MOST_PUSHED_COLUMNS = 5;

/** How a word looks, by whether it is being played, selected or at the cursor. */
export function wordStyle({ theme, place, playhead, still }: Scene, word: TrackWord, atCursor: boolean): Style {
  const plain = word.estimated ? theme.dim : theme.text;
  if (still) return plain;
  const range =
    word.track === place.track || place.otherTracks.includes(word.track) ? rangeOf(place.selection) : undefined;
  const selected = range && middleOf(word) >= range.from && middleOf(word) < range.to;
  if (playhead !== undefined && word.from <= playhead && playhead < word.to) {
    return theme.playhead | UNDERLINE | (selected ? theme.selected : 0);
  }
  if (selected) return theme.selected | BOLD;
  return atCursor && !range ? theme.cursor | REVERSE : plain;
}

/** Each word stands under its start. An ellipsis stands for those that have no room there. */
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
  const right = gutter + window.columns;
  let [end, skipping] = [gutter - 1, false];
  for (const [at, word] of words.entries()) {
    const start = Math.max(gutter, screenColumn(scene, word.from));
    const column = Math.max(start, at > 0 && !skipping && runTogether(words[at - 1].text, word.text) ? end : end + 1);
    // After a gap it waits for a word that is in its place, so that what follows is a run of words again.
    if (column - start > (skipping ? 0 : MOST_PUSHED_COLUMNS) || column + writtenWidth(word.text) > right) {
      if (!skipping && at > 0) end = grid.write(end, row, '…', theme.faint, right);
      skipping = true;
      continue;
    }
    const atCursor = track === place.track && word.from <= place.cursor && place.cursor < word.to;
    [end, skipping] = [grid.write(column, row, word.text, wordStyle(scene, word, atCursor)), false];
  }
}
