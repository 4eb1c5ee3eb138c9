// Cuts a name to a width.
import { printable } from '../../system/index.ts';
import { graphemesOf } from './graphemes.ts';
import { widthOf, writtenWidth } from './grid.ts';

const AUDIO_ENDING = /\.(wav|wave|bwf|rf64|w64|aif+c?|flac|mp3|ogg|opus|m4a)(?=$| )/i;

/**
 * The name of a track or clip, in at most `columns`. A file's ending goes first, and then the middle: the files of one
 * recorder differ at the end, as the parts of a split clip do.
 */
export function shortened(name: string, columns: number): string {
  if (writtenWidth(name) <= columns) return printable(name);
  const bare = printable(name).replace(AUDIO_ENDING, '');
  if (widthOf(bare) <= columns) return bare;
  const graphemes = graphemesOf(bare);
  let [head, tail] = ['', ''];
  while (widthOf(graphemes[graphemes.length - 1] + tail) <= (columns - 1) / 2) tail = graphemes.pop() + tail;
  while (widthOf(head + graphemes[0] + tail) < columns) head += graphemes.shift();
  return `${head}…${tail}`;
}
