// A clip's words lie on the frames of its sequence, so those of hidden audio are kept, and moving it costs nothing.

import { framesOf } from '../../sequence/index.ts';
import type { Clip, Range } from '../project.ts';
import { endOfItem } from '../project.ts';
import type { Timeline } from '../timeline.ts';
import { appended, itemsOf, spliced, touching } from '../timeline.ts';
import type { Transcript, Word } from './transcript.ts';
import { EVERYWHERE, middleOf, replaceWords, transcriptOf, transcriptWithin, wordsTouching } from './transcript.ts';

type Worded = Pick<Clip, 'transcript' | 'offset' | 'frames' | 'position'>;

/** A cut may take this share of a word from around its middle, as to remove a click, and the word stays. */
export const SPARED_SHARE = 1 / 3;

/** The frames of its sequence that a clip shows. */
export function shownPart({ offset, frames }: Worded): Range {
  return { from: offset, to: offset + frames };
}

/** The word, as `first` has it, that goes on from the end of one clip into the start of another. */
export function wordAcross(first: Worded, second: Worded): Word | undefined {
  const [end, start] = [shownPart(first).to, second.offset];
  if (!first.transcript || !second.transcript || start < end) return undefined;
  const [word] = wordsTouching(first.transcript, { from: end - 1, to: end });
  const [again] = wordsTouching(second.transcript, { from: start, to: start + 1 });
  if (!word || word.from !== again?.from || word.to !== again.to) return undefined;
  const middle = middleOf(word);
  return middle < end || middle >= start || start - end < SPARED_SHARE * (word.to - word.from) ? word : undefined;
}

/** Whether one clip shows the very end of its audio, and the other the very start of its own, as at a join of files. */
function isBareJoin(first: Clip, second: Clip): boolean {
  return (
    endOfItem(first) === second.position && shownPart(first).to === framesOf(first.sequence) && second.offset === 0
  );
}

/** A word over a bare join has no room in either clip, so each keeps a piece. This is the second, if there are two. */
export function pieceAfterJoin(first: Clip, second: Clip): Word | undefined {
  if (!isBareJoin(first, second)) return undefined;
  const end = shownPart(first).to;
  const [word] = wordsTouching(first.transcript, { from: end - 1, to: end });
  const [rest] = wordsTouching(second.transcript, { from: 0, to: 1 });
  return word && word.text === rest?.text && word.speaker === rest.speaker ? rest : undefined;
}

function inPieces(words: Transcript, join: number): Transcript {
  const [word] = wordsTouching(words, { from: join, to: join + 1 });
  if (!word || word.from === join) return words;
  return replaceWords(
    words,
    word,
    transcriptOf([
      { ...word, to: join },
      { ...word, from: join },
    ]),
  );
}

/** The words of a sequence made of `first`'s up to its end, and `second`'s from its start. */
export function weldedWords(first: Clip, second: Clip): Transcript {
  const end = shownPart(first).to;
  const shift = end - second.offset;
  if (shift === 0 && first.transcript === second.transcript) return first.transcript;
  const rest = pieceAfterJoin(first, second);
  const word = rest
    ? { ...wordsTouching(first.transcript, { from: end - 1, to: end })[0], to: rest.to }
    : wordAcross(first, second);
  const head = transcriptWithin(first.transcript, { from: 0, to: word?.from ?? end });
  const tail = transcriptWithin(second.transcript, { ...EVERYWHERE, from: word?.to ?? second.offset }, shift);
  return appended(appended(head, word && transcriptOf([{ ...word, to: word.to + shift }])), tail);
}

/**
 * Gives a range of a track other words, which lie on the track's frames. Clips that are windows onto the same audio
 * get them all, so that an edge pulled out over a neighbour's audio finds that neighbour's words.
 */
export function withWords(clips: Timeline<Clip>, range: Range, given: Transcript): Timeline<Clip> {
  const near = touching(clips, range.from, range.to);
  const words = near.reduce(
    (all, [clip], at) => (at > 0 && isBareJoin(near[at - 1][0], clip) ? inPieces(all, clip.position) : all),
    given,
  );
  const made = new Map<unknown, Map<Transcript, { transcript: Transcript; end: number }>>();
  const kins = near.map(([clip]) => {
    const [from, to] = [Math.max(range.from, clip.position), Math.min(range.to, endOfItem(clip))];
    const shift = clip.offset - clip.position;
    const ofAudio = made.get(clip.sequence.root) ?? new Map<Transcript, { transcript: Transcript; end: number }>();
    const known = ofAudio.get(clip.transcript);
    // Audio that is heard twice may be given other words the second time.
    const kin = known && known.end <= from + shift ? known : { transcript: clip.transcript, end: 0 };
    const own = transcriptWithin(words, { from, to }, shift);
    kin.transcript = replaceWords(kin.transcript, { from: from + shift, to: to + shift }, own);
    kin.end = to + shift;
    made.set(clip.sequence.root, ofAudio.set(clip.transcript, kin));
    return kin;
  });
  const [first, last] = [near[0]?.[1] ?? 0, near.at(-1)?.[1] ?? -1];
  const row = itemsOf(clips, first, last + 1);
  for (const [at, [clip, index]] of near.entries()) row[index - first] = { ...clip, transcript: kins[at].transcript };
  return spliced(clips, first, last + 1, row);
}
