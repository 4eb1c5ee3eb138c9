// The words of a clip in the edit list.

import { MAX_FRAMES } from '../../formats/index.ts';
import type { Clip, Range, Timeline, Transcript } from '../../project/index.ts';
import { countOf, itemsOf, shownPart, transcriptOf, transcriptWithin, wordsOf } from '../../project/index.ts';
import type { ListedClip } from './schema.ts';

type ListedPhrases = NonNullable<ListedClip['words']>;

/** With more clips, which may all be windows onto one transcript, each lists only the hidden words near its edges. */
const MOST_CLIPS_LISTED_WHOLE = 8;
const NEAR_FRAMES = 2 ** 18;

/** The words of the part of a clip's sequence that is listed, from the start of that part. */
export function listedWords(clips: Timeline<Clip>, clip: Clip, listed: Range): ListedPhrases | undefined {
  const reach = countOf(clips) > MOST_CLIPS_LISTED_WHOLE ? NEAR_FRAMES : Number.POSITIVE_INFINITY;
  const { from, to } = shownPart(clip);
  const range = { from: Math.max(listed.from, from - reach), to: Math.min(listed.to, to + reach) };
  const transcript = transcriptWithin(clip.transcript, range, -listed.from);
  return (
    transcript && itemsOf(transcript).map(({ frames, edges, ...phrase }) => ({ ...phrase, edges: edges.join(' ') }))
  );
}

export function transcriptFrom(phrases: ListedPhrases): Transcript {
  const words = phrases.flatMap((phrase) =>
    wordsOf({ ...phrase, frames: 0, edges: phrase.edges.split(' ').map(Number) }),
  );
  if (words.some(({ from, to }) => Math.max(from, to) > MAX_FRAMES))
    throw new RangeError('a word ends later than any project can');
  return transcriptOf(words);
}
