// Finding phrases among words, whatever their case and punctuation.

import { runTogether } from '../../formats/transcripts/index.ts';
import { Failure } from '../../system/index.ts';
import type { Project, Range } from '../project.ts';
import { endOfItem } from '../project.ts';
import { itemsOf, touching } from '../timeline.ts';
import { shownPart } from './clip-words.ts';
import type { Speakers, TrackWord } from './reading.ts';
import { spanOf, wordsIn } from './reading.ts';
import type { Phrase } from './transcript.ts';
import { EVERYWHERE } from './transcript.ts';

export interface Match {
  /** Where its first word starts. */
  readonly from: number;
  readonly words: readonly TrackWord[];
  /** Those, with a few to each side. */
  around(): TrackWord[];
}

/** Some words in a row, which become objects only where they match. */
interface Stretch extends Range {
  /** Each word as it is compared, on a line of its own. */
  readonly keys: string;
  readonly count: number;
  startOf(index: number): number;
  wordAt(index: number): TrackWord;
}

const AROUND_WORDS = 4;
const LONGEST_PHRASE = 1000;

/** Lines as they are compared: in lower case, with a space for each hyphen, and with no other punctuation. */
function folded(lines: string): string {
  const plain = /[^\n -~]/.test(lines)
    ? lines
        .normalize('NFKC')
        .toLowerCase()
        .replace(/[\p{Pd}/]/gu, ' ')
        .replace(/[^\p{L}\p{N}\p{M} \n]|ʼ/gu, '')
    : lines
        .toLowerCase()
        .replace(/[-/]/g, ' ')
        .replace(/[^a-z\d \n]/g, '');
  return plain.includes(' ') ? plain.replace(/^ +| +$| (?= )/gm, '') : plain;
}

/** A space stands for a space or a hyphen. A hyphen need not be typed, nor a space in a script that has none. */
function patternOf(phrase: string): string {
  const letters = [...phrase];
  const between = (last: string, next: string): string => (runTogether(last, next) ? '[ \\n]?' : ' ?');
  return letters
    .map((letter, at) => {
      if (letter === ' ') return '[ \\n]';
      return at === 0 || letters[at - 1] === ' ' ? letter : between(letters[at - 1], letter) + letter;
    })
    .join('');
}

const keysOfPhrases = new WeakMap<object, string>();

class PhraseStretch implements Stretch {
  readonly from: number;
  readonly to: number;
  readonly keys: string;
  readonly count: number;

  constructor(
    private readonly phrase: Phrase,
    shift: number,
    private readonly track: number,
  ) {
    const { position, frames, text, edges } = phrase;
    this.from = position + shift;
    this.to = this.from + frames;
    this.keys = keysOfPhrases.get(edges) ?? folded(text.replaceAll(' ', '\n'));
    keysOfPhrases.set(edges, this.keys);
    this.count = edges.length / 2;
  }

  startOf(index: number): number {
    return this.from + this.phrase.edges[2 * index];
  }

  wordAt(index: number): TrackWord {
    const { text, edges, speaker, estimated } = this.phrase;
    let start = 0;
    for (let passed = 0; passed < index; passed++) start = text.indexOf(' ', start) + 1;
    const end = text.indexOf(' ', start);
    const own = text.slice(start, end < 0 ? undefined : end);
    const to = this.from + edges[2 * index + 1];
    return { from: this.startOf(index), to, text: own, speaker, estimated, track: this.track };
  }
}

function stretchesOfWords(words: readonly TrackWord[]): Stretch[] {
  if (words.length === 0) return [];
  const keys = folded(words.map(({ text }) => text).join('\n'));
  return [
    {
      ...spanOf(words),
      keys,
      count: words.length,
      startOf: (index) => words[index].from,
      wordAt: (index) => words[index],
    },
  ];
}

function stretchesOf(project: Project, track: number): Stretch[] {
  const speakers = { project, tracks: [track] };
  const stretches = itemsOf(project.tracks[track].clips).flatMap((clip) => {
    const [{ from, to }, shift] = [shownPart(clip), clip.position - clip.offset];
    return touching(clip.transcript, from, to).flatMap(([phrase]) => {
      const [start, end] = [phrase.position, endOfItem(phrase)];
      // A word at an edge may go on in the next clip.
      if (start > from && end < to) return new PhraseStretch(phrase, shift, track);
      return stretchesOfWords(
        wordsIn(speakers, { from: Math.max(from, start) + shift, to: Math.min(to, end) + shift }),
      );
    });
  });
  const overlap = stretches.some(({ from }, at) => at > 0 && from < stretches[at - 1].to);
  return overlap ? stretchesOfWords(wordsIn(speakers, EVERYWHERE)) : stretches;
}

/** Up to `amount` words, from the one that lies `index` words after the start of a stretch, or before it. */
function wordsAt(stretches: readonly Stretch[], which: number, index: number, amount: number): TrackWord[] {
  const words: TrackWord[] = [];
  let [at, word] = [which, index];
  while (word < 0 && at > 0) word += stretches[--at].count;
  for (const end = Math.min(0, word) + amount; words.length < end && at < stretches.length; ) {
    if (word >= stretches[at].count) word -= stretches[at++].count;
    else if (word++ >= 0) words.push(stretches[at].wordAt(word - 1));
  }
  return words;
}

/** Of thousands, only those that are looked at make their words. */
class LazyMatch implements Match {
  constructor(
    private readonly stretches: readonly Stretch[],
    private readonly which: number,
    private readonly index: number,
    private readonly amount: number,
  ) {}

  get from(): number {
    return this.stretches[this.which].startOf(this.index);
  }

  get words(): TrackWord[] {
    return wordsAt(this.stretches, this.which, this.index, this.amount);
  }

  around(): TrackWord[] {
    return wordsAt(this.stretches, this.which, this.index - AROUND_WORDS, this.amount + 2 * AROUND_WORDS);
  }
}

function matchesIn(stretches: readonly Stretch[], pattern: RegExp): Match[] {
  const text = stretches.map(({ keys }) => keys).join('\n');
  const found: Match[] = [];
  // The stretch and the word that the search has come to, and where each starts in the text.
  let [which, start, index, offset] = [0, 0, 0, 0];
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    while (match.index > start + stretches[which].keys.length) {
      start += stretches[which++].keys.length + 1;
      index = 0;
      offset = start;
    }
    for (; offset < match.index; index++) offset = text.indexOf('\n', offset) + 1;
    found.push(new LazyMatch(stretches, which, index, match[0].includes('\n') ? match[0].split('\n').length : 1));
  }
  return found;
}

/**
 * Every place where some tracks say any of some phrases, in order. A match is whole words of one track: um is not
 * found in umbrella, nor uh in uh-huh. No word is in two matches.
 */
export function findPhrases({ project, tracks }: Speakers, typed: readonly string[]): Match[] {
  const phrases = typed.map((phrase) => folded(phrase.replace(/\s/g, ' ')));
  if (phrases.some(({ length }) => length > LONGEST_PHRASE))
    throw new Failure(`A phrase to look for has at most ${LONGEST_PHRASE} letters`);
  if (phrases.includes(''))
    throw new Failure(`${typed[phrases.indexOf('')].trim() || 'That'} has no letters to look for`);
  phrases.sort((a, b) => b.length - a.length);
  const pattern = new RegExp(`^(?:${phrases.map(patternOf).join('|')})$`, 'gm');
  const found = tracks.flatMap((track) => matchesIn(stretchesOf(project, track), pattern));
  if (tracks.length === 1) return found;
  return found.sort((a, b) => a.from - b.from).filter((match, at) => match.from !== found[at - 1]?.from);
}
