// The JSON of Whisper, WhisperX and whisper.cpp.

import type { TimedText } from './text.ts';
import { runTogether, splitWords } from './text.ts';

type Fields = Readonly<Record<string, unknown>>;

/** A word or a piece of one, with any space before it. Aligners leave numbers and signs without times. */
interface Token {
  readonly text: string;
  readonly start?: number;
  readonly end?: number;
  readonly speaker?: string;
  readonly estimated?: boolean;
}

interface Segment extends Token {
  readonly tokens: readonly Token[];
}

/** What whisper.cpp writes among the tokens that is not text, and what it writes for no speech. */
const SPECIAL = /^\s*(\[_[A-Z]+_?\w*\]|<\|.*\|>)\s*$/;
export const NO_SPEECH = /\[\s*(BLANK_AUDIO|SPEAKER_TURN|silence)\s*\]/gi;

/** Python writes NaN, and C writes nan. whisper.cpp leaves control characters in its strings as they are. */
function parseLeniently(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(
      text.replace(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|-?\b(?:nan|inf(?:inity)?)\b/gi, (found) =>
        found[0] === '"' ? found.replace(/[^ -\uffff]/g, ' ') : 'null',
      ),
    );
  }
}

function fieldsOf(value: unknown, where: string): Fields {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Fields;
  throw new RangeError(`${where} is not an object with text and times`);
}

function listOf(value: unknown, where: string): readonly unknown[] {
  if (Array.isArray(value)) return value;
  if (value === undefined || value === null) return [];
  throw new RangeError(`${where} is not a list`);
}

function timeOf(value: unknown, perSecond: number, where: string): number | undefined {
  if (value === undefined || value === null) return undefined;
  const time = typeof value === 'string' && value.trim() ? Number(value) : value;
  if (typeof time === 'number' && time > -perSecond && Number.isFinite(time)) return Math.max(0, time / perSecond);
  throw new RangeError(`${where} has ${JSON.stringify(value).slice(0, 30)} for a time`);
}

function speakerOf({ speaker }: Fields): string | undefined {
  const name = typeof speaker === 'string' || typeof speaker === 'number' ? String(speaker).trim() : '';
  return /^\??$/.test(name) ? undefined : name.replace(/^\d+$/, 'Speaker $&');
}

function tokenOf(value: unknown, where: string): Token {
  const fields = fieldsOf(value, where);
  const text = fields.word ?? fields.text;
  if (typeof text !== 'string') throw new RangeError(`${where} has no text`);
  const offsets = fields.offsets === undefined ? undefined : fieldsOf(fields.offsets, where);
  const [start, end] = (offsets ? [offsets.from, offsets.to] : [fields.start, fields.end]).map((time) =>
    timeOf(time, offsets ? 1000 : 1, where),
  );
  // whisper.cpp's guesses for a token sometimes cross.
  if (!offsets && start !== undefined && end !== undefined && end < start) {
    throw new RangeError(`${where} ends at ${end} s, before its start at ${start} s`);
  }
  return { text, start, end, speaker: speakerOf(fields), estimated: fields.estimated === true };
}

/** Joins each token that has no space before it to the one before. `decode` comes after, for a letter may be split. */
function wholeWords(tokens: readonly Token[], decode: (text: string) => string): Token[] {
  const words: Token[] = [];
  for (const token of tokens) {
    const last = words.at(-1);
    const apart =
      last && (/^[ \t\n]/.test(token.text) || runTogether(decode(last.text.slice(-60)), decode(token.text)));
    if (!last || apart) words.push(token);
    else {
      // Punctuation is often given the pause after its word.
      const end = /^[\p{P}\s]*$/u.test(token.text) ? last.end : (token.end ?? last.end);
      words[words.length - 1] = { ...last, text: last.text + token.text, end };
    }
  }
  return words.map((word) => ({ ...word, text: decode(word.text) }));
}

function cppSegments(list: readonly unknown[], decode: (text: string) => string): Segment[] {
  let turn = list.some((one) => (one as Fields | null)?.speaker_turn_next === true) ? 1 : undefined;
  const segments = list.map((one, index): Segment => {
    const where = `segment ${index + 1}`;
    const fields = fieldsOf(one, where);
    const segment = tokenOf(one, where);
    const tokens = listOf(fields.tokens, `the tokens of ${where}`)
      .map((token) => tokenOf(token, `a token of ${where}`))
      .filter(({ text }) => !SPECIAL.test(text));
    // It hears that the speaker changes, and not who speaks.
    const speaker = segment.speaker ?? (turn === undefined ? undefined : `Turn ${turn}`);
    if (turn && fields.speaker_turn_next === true) turn++;
    // With its voice detector, some versions time the tokens in the audio less its pauses.
    const astray = tokens.some(({ start }) => start !== undefined && start < (segment.start ?? 0) - 1);
    return { ...segment, speaker, tokens: astray ? [] : tokens };
  });
  // With --max-len 1, each segment is one token or one word.
  if (segments.length > 1 && segments.every(({ text }) => !/[^ ] +[^ ]/.test(text) && text.length < 40)) {
    const pieces = segments.flatMap(({ tokens, ...segment }) => (segment.text ? [segment] : []));
    if (pieces.some(({ text }) => text.startsWith(' '))) return [{ text: '', tokens: wholeWords(pieces, decode) }];
  }
  return segments.map((one) => ({ ...one, text: decode(one.text), tokens: wholeWords(one.tokens, decode) }));
}

/** Whisper parts a word at a hyphen or a decimal point, and then puts no space before the rest. */
function wordTokens(list: unknown, where: string): Token[] {
  const tokens = listOf(list, `the words of ${where}`).map((word, at) => tokenOf(word, `word ${at + 1} of ${where}`));
  const spaced = tokens.slice(1).some(({ text }) => text.startsWith(' '));
  return spaced ? wholeWords(tokens, (text) => text) : tokens;
}

function whisperSegments(data: Fields): Segment[] {
  const segments = listOf(data.segments, 'segments').map((one, index): Segment => {
    const where = `segment ${index + 1}`;
    const fields = fieldsOf(one, where);
    const tokens = wordTokens(fields.words, where);
    return { ...tokenOf(tokens.length > 0 ? { text: '', ...fields } : fields, where), tokens };
  });
  const apart = segments.some(({ tokens }) => tokens.length > 0) ? [] : (data.word_segments ?? data.words);
  const tokens = wordTokens(apart, 'the file');
  return tokens.length > 0 ? [{ text: '', tokens }] : segments;
}

/** Words without times get the stretch between their neighbours. */
function timedTexts(segment: Segment, where: string): TimedText[] {
  const tokens = segment.tokens.length > 0 ? segment.tokens : [{ ...segment, estimated: true }];
  const texts: TimedText[] = [];
  for (let at = 0, last = segment.start; at < tokens.length; ) {
    const first = tokens[at];
    const timed = first.start !== undefined && first.end !== undefined;
    let next = at + 1;
    while (!timed && next < tokens.length && tokens[next].start === undefined) next++;
    const text = tokens
      .slice(at, next)
      .map((token) => token.text)
      .join(' ')
      .replace(NO_SPEECH, '');
    const words = splitWords(text, timed && !first.estimated);
    const [before, after] = [first.start ?? last, first.end ?? tokens[next]?.start ?? segment.end];
    const [start, end] = segment.tokens.length > 0 ? [before ?? after, after ?? before] : [before, after];
    const previous = texts.at(-1);
    if (words.length > 0) {
      if (start === undefined || end === undefined) throw new RangeError(`${where} has no start and end`);
      const estimated = !timed || first.estimated || words.length > 1;
      const speaker = first.speaker ?? segment.speaker ?? (timed ? undefined : previous?.speaker);
      texts.push({ start, end: Math.max(start, end), words, speaker, estimated });
    } else if (previous) {
      texts[texts.length - 1] = { ...previous, words: splitWords(`${previous.words.join(' ')} ${text}`, true) };
    }
    [at, last] = [next, end];
  }
  return texts.map((text, at) => (at === texts.length - 1 ? { ...text, endsPhrase: true } : text));
}

/** It throws an error that says what is wrong. `decode` makes text of a string of whisper.cpp's. */
export function readJsonTranscript(text: string, decode = (piece: string): string => piece): TimedText[] {
  const parsed = parseLeniently(text);
  const data = (Array.isArray(parsed) ? { segments: parsed } : parsed) as Fields;
  if (!['transcription', 'segments', 'word_segments', 'words'].some((name) => name in data)) {
    throw new RangeError('it has no segments with times, as Whisper, WhisperX and whisper.cpp write them');
  }
  const segments =
    'transcription' in data ? cppSegments(listOf(data.transcription, 'transcription'), decode) : whisperSegments(data);
  return segments.flatMap((segment, index) => timedTexts(segment, `segment ${index + 1}`));
}
