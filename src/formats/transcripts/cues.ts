// The words and speakers in subtitles, as recognisers and meeting programs mark them.

import type { ReadCue } from '../labels/subtitles.ts';
import { plainText, readSubtitles, stampSeconds } from '../labels/subtitles.ts';
import { NO_SPEECH } from './json.ts';
import type { TimedText } from './text.ts';
import { isSaid, splitWords } from './text.ts';

/** WhisperX, whisper.cpp, and other diarizers. */
const LABEL = /^(?:\[([^\]]{1,60})\]:|\((speaker [\d?]+)\)|\[?(speaker[_ ]?\d+)[\]:]+)\s*/i;
/** It counts only in a file where that is the rule, since a sentence may start so too. */
const NAME = /^(\p{Lu}[^\s:,?!]{0,30}(?: [^\s:,?!]{1,30}){0,3}):\s+/u;
const VOICE_OR_TIME = /(<v[.\s][^<>]*>|<[\d:.]+>)/;
const UNDERLINED = /^(.*?)<u>(.*?)<\/u>/s;

function speakerNamed(label: string): string | undefined {
  return label.endsWith('?') ? undefined : label.replace(/^speaker ?(\d+)$/i, 'Speaker $1');
}

/** A cue in parts, one for each voice and for each time that is marked inside it. */
function partsOf(cue: ReadCue, marked: string, named: boolean): TimedText[] {
  const parts: { start: number; timed: boolean; text: string; speaker?: string }[] = [];
  let [start, timed] = [cue.start, /<[\d:.]+>/.test(marked)];
  let speaker: string | undefined;
  for (const piece of marked.split(VOICE_OR_TIME)) {
    if (/^<v[.\s]/.test(piece)) speaker = speakerNamed(plainText(piece.replace(/^<v\S*|>$/g, ''))) || undefined;
    else if (VOICE_OR_TIME.test(piece)) start = Math.min(cue.end, stampSeconds(piece.slice(1, -1)) ?? start);
    else {
      const text = plainText(piece).replace(NO_SPEECH, '');
      const label = parts.length === 0 && (LABEL.exec(text) ?? (named ? NAME.exec(text) : null));
      if (label) speaker = speakerNamed(label[1] ?? label[2] ?? label[3]);
      if (isSaid(text)) parts.push({ start, timed, speaker, text: text.slice(label ? label[0].length : 0) });
    }
  }
  return parts.map(({ start, timed, text, speaker }, at) => {
    const words = splitWords(text);
    const [end, endsPhrase] = [timed ? (parts[at + 1]?.start ?? cue.end) : cue.end, at === parts.length - 1];
    return { start, end: Math.max(start, end), words, speaker, estimated: !timed || words.length > 1, endsPhrase };
  });
}

/** With --highlight_words, Whisper repeats a cue for each word and for each pause, and underlines the word. */
function highlighted(cues: readonly ReadCue[]): TimedText[] {
  return cues.flatMap((cue) => {
    const word = UNDERLINED.exec(cue.marked)?.[2];
    const [{ speaker } = {}] = partsOf(cue, cue.marked, false);
    const words = splitWords(plainText(word ?? ''), true);
    return { start: cue.start, end: cue.end, words, speaker, estimated: words.length > 1 };
  });
}

export function readCueTranscript(text: string, fileName: string): TimedText[] {
  const cues = readSubtitles(text, fileName);
  const underlined = cues.filter(({ marked }) => marked.includes('<u>'));
  if (underlined.length > cues.length / 3 && cues.some((cue, at) => cue.text === cues[at - 1]?.text)) {
    return highlighted(underlined).filter(({ words }) => words.length > 0);
  }
  const names = cues.filter((cue) => NAME.test(cue.text)).length;
  const named = names > 1 && names >= cues.length / 2;
  // Captions that roll show the line before again, above the new one.
  const rolls = cues.some(({ marked }) => /<[\d:.]+><c>/.test(marked));
  let shown = '';
  const texts = cues.flatMap((cue) => {
    const lines = cue.marked.split('\n').filter((line, at) => !rolls || at > 0 || plainText(line) !== shown);
    shown = plainText(cue.marked.trim().split('\n').at(-1) ?? '');
    return partsOf(cue, lines.join('\n'), named).filter(({ words }) => words.length > 0);
  });
  // With one word to every cue, the times are the words' own.
  const wordByWord = texts.length > 2 && texts.every(({ words }) => words.length === 1);
  return wordByWord ? texts.map((one) => ({ ...one, estimated: false, endsPhrase: false })) : texts;
}
