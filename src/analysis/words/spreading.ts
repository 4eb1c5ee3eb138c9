// Gives times to words of which only the time of the phrase is known.

import type { Range } from '../../project/index.ts';
import type { TrackAudio } from '../../render/index.ts';
import { powersOf } from './powers.ts';

const HOP_SECONDS = 0.01;
/** A quiet stretch that is shorter lies inside a word, as before a p or a t. */
const PAUSE_HOPS = 5;
/** Sound is what comes within 30 dB of the loudest, and stands 8 dB above the quietest tenth. */
const [BELOW_PEAK, ABOVE_FLOOR] = [1e-3, 6.3];

/** Where there is sound in a range, in order. Where nothing stands out, that is all of it. */
export function soundsIn(track: TrackAudio, range: Range, sampleRate: number): Range[] {
  const hopFrames = Math.max(2, Math.round(HOP_SECONDS * sampleRate));
  const hops = Math.floor((range.to - range.from) / hopFrames);
  if (hops < PAUSE_HOPS) return [range];
  const powers = powersOf([track], range.from, hopFrames, hops);
  const sorted = powers.toSorted();
  const [floor, peak] = [sorted[Math.floor(hops / 10)], sorted[hops - 1]];
  // In a phrase with no pause, the quietest tenth is speech too.
  const threshold = Math.max(peak * BELOW_PEAK, Math.min(floor * ABOVE_FLOOR, peak / 30));
  const sounds: { from: number; to: number }[] = [];
  for (let hop = 0; hop < hops; hop++) {
    if (powers[hop] < threshold) continue;
    const [from, last] = [range.from + hop * hopFrames, sounds.at(-1)];
    const to = hop === hops - 1 ? range.to : from + hopFrames;
    if (last && from - last.to < PAUSE_HOPS * hopFrames) last.to = to;
    else sounds.push({ from, to });
  }
  return sounds.length > 0 ? sounds : [range];
}

/** About how long a word takes to say. A digit is a word in itself. */
function weightOf(word: string): number {
  return 2 + (word.match(/\p{L}/gu)?.length ?? 0) + 4 * (word.match(/\p{N}/gu)?.length ?? 0);
}

function runningSums(amounts: readonly number[]): number[] {
  const sums = [0];
  for (const amount of amounts) sums.push(sums[sums.length - 1] + amount);
  return sums;
}

/**
 * A range for each word, in order, on some sounds. The longest pause goes between the two words that suit it best,
 * by their lengths and their punctuation, and each side is then dealt with alike.
 */
export function spreadWords(words: readonly string[], sounds: readonly Range[]): Range[] {
  if (words.length === sounds.length) return [...sounds];
  const weights = runningSums(words.map(weightOf));
  const lengths = runningSums(sounds.map(({ from, to }) => to - from));
  const ranges: Range[] = [];
  const parts = [[0, words.length, 0, sounds.length]];
  for (let part = parts.pop(); part; part = parts.pop()) {
    const [first, end, firstSound, endSound] = part;
    const shareAt = (word: number): number => (weights[word] - weights[first]) / (weights[end] - weights[first]);
    if (end - first === 1 || endSound - firstSound === 1) {
      const [from, to] = [sounds[firstSound].from, sounds[endSound - 1].to];
      const frameAt = (word: number): number => from + Math.round(shareAt(word) * (to - from));
      for (let word = first; word < end; word++) ranges[word] = { from: frameAt(word), to: frameAt(word + 1) };
      continue;
    }
    const heardAt = (sound: number): number =>
      (lengths[sound] - lengths[firstSound]) / (lengths[endSound] - lengths[firstSound]);
    const pause = bestOf(firstSound + 1, endSound, (sound) => {
      return (sounds[sound].from - sounds[sound - 1].to) * (1 - Math.abs(heardAt(sound) - 0.5));
    });
    const word = bestOf(first + 1, end, (at) => {
      return Number(/\p{P}$/u.test(words[at - 1])) - (end - first) * Math.abs(shareAt(at) - heardAt(pause));
    });
    parts.push([first, word, firstSound, pause], [word, end, pause, endSound]);
  }
  return ranges;
}

function bestOf(from: number, to: number, meritOf: (index: number) => number): number {
  let [best, most] = [from, Number.NEGATIVE_INFINITY];
  for (let index = from; index < to; index++) {
    const merit = meritOf(index);
    if (merit > most) [best, most] = [index, merit];
  }
  return best;
}
