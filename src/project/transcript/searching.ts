// Finding phrases among words, whatever their case and punctuation.

import { runTogether } from '../../formats/transcripts/index.ts';
import { Failure } from '../../system/index.ts';
import type { Speakers, TrackWord } from './reading.ts';
import { wordsIn } from './reading.ts';
import type { Word } from './transcript.ts';
import { EVERYWHERE } from './transcript.ts';

/** Text as it is compared: in lower case, with a space for each hyphen, and with no other punctuation. */
function folded(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s\p{Pd}/]+/gu, ' ')
    .replace(/[^\p{L}\p{N}\p{M} ]|ʼ/gu, '')
    .replace(/ +/g, ' ')
    .trim();
}

export interface Match {
  readonly words: readonly TrackWord[];
  /** Those, with a few to each side. */
  readonly around: readonly TrackWord[];
}

const AROUND_WORDS = 4;

/** Finds any of some phrases. A match is whole words: um is not found in umbrella, nor uh in uh-huh. */
export class PhraseFinder {
  private readonly phrases: readonly string[];
  /** For each text that was met, the ways in which it may be typed. */
  private readonly spellings = new Map<string, readonly string[]>();

  constructor(typed: readonly string[]) {
    this.phrases = typed.map(folded).sort((a, b) => b.length - a.length);
    const empty = typed.find((phrase) => folded(phrase) === '');
    if (empty !== undefined) throw new Failure(`${empty.trim() || 'That'} has no letters to look for`);
  }

  /** Every match in some tracks, in order. No word is in two. */
  findAll({ project, tracks }: Speakers): Match[] {
    // A phrase is one track's, whatever is said over it on another.
    const found = tracks.flatMap((track) => this.among(wordsIn({ project, tracks: [track] }, EVERYWHERE)));
    return found
      .sort((a, b) => a.words[0].from - b.words[0].from)
      .filter(({ words }, at) => words[0].from !== found[at - 1]?.words[0].from);
  }

  private among(words: readonly TrackWord[]): Match[] {
    const found: Match[] = [];
    for (let start = 0; start < words.length; start++) {
      for (const phrase of this.phrases) {
        const end = this.endOfMatch(words, start, phrase);
        if (end === undefined) continue;
        found.push({
          words: words.slice(start, end),
          around: words.slice(Math.max(0, start - AROUND_WORDS), end + AROUND_WORDS),
        });
        start = end - 1;
        break;
      }
    }
    return found;
  }

  private endOfMatch(words: readonly Word[], start: number, phrase: string): number | undefined {
    for (let index = start, at = 0; index < words.length; index++) {
      const spellings = this.spellingsOf(words[index].text);
      if (spellings.length === 0 && index > start) continue;
      const spelling = spellings.find((one) => phrase.startsWith(one, at));
      if (spelling === undefined) return undefined;
      at += spelling.length;
      if (at === phrase.length) return index + 1;
      if (phrase[at] === ' ') at++;
      else if (!runTogether(spelling, phrase.slice(at))) return undefined;
    }
    return undefined;
  }

  private spellingsOf(text: string): readonly string[] {
    let spellings = this.spellings.get(text);
    if (!spellings) {
      const plain = /^[a-z]+$/.test(text) ? text : folded(text);
      spellings = plain.includes(' ') ? [plain, plain.replaceAll(' ', '')] : plain ? [plain] : [];
      this.spellings.set(text, spellings);
    }
    return spellings;
  }
}
