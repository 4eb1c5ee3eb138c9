// What pocketsphinx prints: a line for each word from pocketsphinx_continuous, or of JSON for each phrase from version 5.

import type { TimedText } from './text.ts';
import { splitWords } from './text.ts';

const WORD_LINE = /^(\S+) (\d+\.\d+) (\d+\.\d+) \S+$/;
const PHRASE_LINE = /^\{"b":.*"w":\[/;
/** It gives the start of a word's last step of analysis, which is this long. */
const STEP_SECONDS = 0.01;

export function isSphinx(text: string): boolean {
  return text.split('\n', 3).some((line) => WORD_LINE.test(line) || PHRASE_LINE.test(line));
}

/** <sil> and [NOISE] are no words, and and(2) is the second way to say one. */
function wordOf(name: string, start: number, end: number): TimedText[] {
  const words = /^[<[+(]/.test(name) ? [] : splitWords(name.replace(/\(\d+\)$/, ''), true);
  return words.length > 0 && start >= 0 && end >= start ? [{ start, end, words }] : [];
}

export function readSphinxTranscript(text: string): TimedText[] {
  const texts: TimedText[] = [];
  for (const line of text.split('\n')) {
    const [, name, start, end] = WORD_LINE.exec(line) ?? [];
    if (name) texts.push(...wordOf(name, Number(start), Number(end) + STEP_SECONDS));
    const words: unknown = PHRASE_LINE.test(line) && JSON.parse(line).w;
    for (const word of Array.isArray(words) ? words : []) {
      texts.push(...wordOf(String(word?.t), Number(word?.b), Number(word?.b) + Number(word?.d)));
    }
    if (!name && texts.length > 0) texts[texts.length - 1] = { ...texts[texts.length - 1], endsPhrase: true };
  }
  return texts;
}

/** How far into the audio some last lines of its output have got, in seconds. */
export function sphinxSeconds(tail: string): number | undefined {
  const found = [...tail.matchAll(/ (\d+\.\d+) \S+\n|"b":([\d.]+),/g)].at(-1);
  return found && Number(found[1] ?? found[2]);
}
