// The text of words mode: a sentence to a paragraph, with its time and its speaker.

import { clockText, rangeOf } from '../../editor/index.ts';
import { runTogether } from '../../formats/transcripts/index.ts';
import type { Speakers, TrackWord, Word } from '../../project/index.ts';
import { projectFrames, speakerOf, unitOf, unitsBefore, unitsFrom, wordAt, wordsBefore } from '../../project/index.ts';
import { REVERSE, writtenWidth } from './grid.ts';
import type { Scene, TextPage } from './scene.ts';
import { shortened } from './shortened.ts';
import { wordStyle } from './word-row.ts';

/** The ruler, a bar, a waveform and its words. With fewer rows than twice that, the text takes them all. */
const PICTURE_ROWS = 7;
const MOST_SPEAKER_COLUMNS = 12;
/** Longer lines are hard to read. */
const MOST_TEXT_COLUMNS = 100;

type Line = TextPage['lines'][number];

export function transcriptRows(rows: number): number {
  return rows < 2 * PICTURE_ROWS ? rows : rows - Math.max(PICTURE_ROWS, Math.floor(rows / 3));
}

function spaceBetween(last: Word | undefined, next: Word): number {
  return last && !runTogether(last.text, next.text) ? 1 : 0;
}

function wrapped(sentence: readonly TrackWord[], columns: number): Line[] {
  const lines: Line[] = [];
  let used = Number.POSITIVE_INFINITY;
  for (const [at, word] of sentence.entries()) {
    const width = writtenWidth(word.text);
    used += spaceBetween(sentence[at - 1], word) + width;
    if (used > columns) {
      lines.push({ words: [], first: at === 0 });
      used = width;
    }
    lines[lines.length - 1].words.push(word);
  }
  return lines;
}

/** Up to `rows` lines, from the one that holds a word. */
function linesFrom(speakers: Speakers, word: TrackWord, columns: number, rows: number): Line[] {
  const lines: Line[] = [];
  for (const sentence of unitsFrom(speakers, 'sentence', unitOf(speakers, 'sentence', word)[0].from)) {
    lines.push(...wrapped(sentence, columns).filter(({ words }) => words[words.length - 1].from >= word.from));
    if (lines.length >= rows) break;
  }
  return lines.slice(0, rows);
}

/** The first word of the line that lies some lines above a word's. */
function wordAbove(speakers: Speakers, word: TrackWord, columns: number, rows: number): TrackWord {
  const lines: Line[] = [];
  for (const sentence of unitsBefore(speakers, 'sentence', word.from + 1)) {
    lines.push(...wrapped(sentence, columns).reverse());
    if (lines.length > rows) break;
  }
  return lines[Math.min(rows, lines.length - 1)].words[0];
}

/** The page stays until the focus leaves it, and then turns by half, since a scroll redraws every row. */
function pageOf(
  { caches: { page } }: Scene,
  speakers: Speakers,
  focus: TrackWord,
  columns: number,
  rows: number,
): readonly Line[] {
  const shape = `${speakers.tracks} ${columns} ${rows}`;
  if (page.project !== speakers.project || page.shape !== shape) {
    const top = page.lines[0] && wordAt(speakers, page.lines[0].words[0].from);
    [page.project, page.shape, page.lines] = [
      speakers.project,
      shape,
      top ? linesFrom(speakers, top, columns, rows) : [],
    ];
  }
  if (!page.lines.some(({ words }) => words.some(({ from }) => from === focus.from))) {
    page.lines = linesFrom(speakers, wordAbove(speakers, focus, columns, Math.floor((rows - 1) / 2)), columns, rows);
  }
  return page.lines;
}

export function drawTranscript(scene: Scene, top: number, allRows: number): void {
  const { grid, theme, project, place, playhead } = scene;
  const speakers = { project, tracks: [place.track, ...place.otherTracks].sort((a, b) => a - b) };
  grid.fill({ left: 0, top, columns: grid.columns, rows: 1 }, '─', theme.faint);
  const near = (frame: number): TrackWord | undefined =>
    wordAt(speakers, frame) ?? wordsBefore(speakers, frame).next().value;
  const focus = near(playhead ?? place.cursor);
  if (!focus) {
    grid.write(1, top + 1, `${project.tracks[place.track].name} has no words`, theme.dim);
    return;
  }
  const timeColumns = clockText(projectFrames(project) / project.sampleRate, 0).length;
  const named = speakerOf(speakers, focus) !== undefined;
  const speakerColumns = named ? Math.min(MOST_SPEAKER_COLUMNS, Math.floor(grid.columns / 7)) : 0;
  const left = timeColumns + 3 + (named ? speakerColumns + 1 : 0);
  const lines = pageOf(scene, speakers, focus, Math.min(MOST_TEXT_COLUMNS, grid.columns - left - 2), allRows - 1);
  const atCursor = rangeOf(place.selection) ? undefined : wordAt(speakers, place.cursor);
  let speaker: string | undefined;
  for (const [index, { words, first }] of lines.entries()) {
    const row = top + 1 + index;
    const time = clockText(Math.floor(words[0].from / project.sampleRate), 0);
    if (first) grid.write(1, row, time.padStart(timeColumns), theme.faint);
    const own = speakerOf(speakers, words[0]);
    if (named && own && own !== speaker) grid.write(timeColumns + 3, row, shortened(own, speakerColumns), theme.marker);
    speaker = own;
    let [column, last] = [left, theme.text];
    for (const [at, word] of words.entries()) {
      const style = wordStyle(scene, word, word.from === atCursor?.from && word.track === atCursor.track);
      // A selection runs on through its spaces.
      if (spaceBetween(words[at - 1], word)) column = grid.write(column, row, ' ', style & last & theme.selected);
      [column, last] = [grid.write(column, row, word.text, style), style];
    }
    const isEnd = !atCursor && !rangeOf(place.selection) && playhead === undefined && words.at(-1)?.from === focus.from;
    if (isEnd) grid.write(column, row, ' ', theme.cursor | REVERSE);
  }
}
