// Words in groups: by themselves, as sentences, and as one speaker's turn.

import type { Speakers, TrackWord } from './reading.ts';
import { wordsBefore, wordsFrom } from './reading.ts';
export const UNITS = ['word', 'sentence', 'speaker'] as const;
export type Unit = (typeof UNITS)[number];

/** A pause this long ends a sentence, whatever the punctuation. */
const LONG_PAUSE_SECONDS = 2;

const STOP = /[.?!…。？！؟।]["'”’»)\]」』]*$/;
const ABBREVIATION = /^(mrs?|ms|dr|prof|st|vs|e\.g|i\.e|[a-hj-z])\.$/i;

export function endsInStop(text: string): boolean {
  return STOP.test(text) && !ABBREVIATION.test(text);
}

/** Whether a unit ends between two words that follow each other. */
export function endsBetween(unit: Unit, last: TrackWord, next: TrackWord, sampleRate: number): boolean {
  if (unit === 'word' || last.speaker !== next.speaker || last.track !== next.track) return true;
  if (unit === 'speaker') return false;
  return !!last.closes || next.from - last.to >= LONG_PAUSE_SECONDS * sampleRate || endsInStop(last.text);
}

/** Groups words that run forwards, or with `way` at -1 backwards. Each group is in order of time. */
export function* grouped(
  words: Iterable<TrackWord>,
  unit: Unit,
  sampleRate: number,
  way: 1 | -1 = 1,
): Generator<TrackWord[], undefined> {
  let group: TrackWord[] = [];
  for (const word of words) {
    const other = group.at(-1);
    if (other && (way > 0 ? endsBetween(unit, other, word, sampleRate) : endsBetween(unit, word, other, sampleRate))) {
      yield way > 0 ? group : group.reverse();
      group = [];
    }
    group.push(word);
  }
  if (group.length > 0) yield way > 0 ? group : group.reverse();
}

/** The units from a frame on. The first starts with the first word there, wherever its unit began. */
export function unitsFrom(speakers: Speakers, unit: Unit, frame: number): Generator<TrackWord[], undefined> {
  return grouped(wordsFrom(speakers, frame), unit, speakers.project.sampleRate);
}

/** The units before a frame, nearest first. The first ends with the last word that starts before it. */
export function unitsBefore(speakers: Speakers, unit: Unit, frame: number): Generator<TrackWord[], undefined> {
  return grouped(wordsBefore(speakers, frame), unit, speakers.project.sampleRate, -1);
}

/** All of the unit that a word belongs to. */
export function unitOf(speakers: Speakers, unit: Unit, word: TrackWord): TrackWord[] {
  if (unit === 'word') return [word];
  const [first] = unitsBefore(speakers, unit, word.from + 1).next().value ?? [word];
  for (const group of unitsFrom(speakers, unit, first.from)) {
    if (group.some(({ from, track }) => from === word.from && track === word.track)) return group;
    if (group[0].from > word.from) break;
  }
  return [word];
}

/** Who says a word: its speaker, or among several tracks its track. */
export function speakerOf({ project, tracks }: Speakers, { speaker, track }: TrackWord): string | undefined {
  return speaker ?? (tracks.length > 1 ? project.tracks[track].name : undefined);
}
