// SubRip (.srt) and WebVTT (.vtt) files.
import { oneLine, secondsOf, stampText } from './fields.ts';
import { lineFailure } from './marked-audio.ts';

/** Some words, and when they are shown. */
export interface Cue {
  /** In seconds. */
  readonly start: number;
  readonly end: number;
  /** Without markup, on one line. */
  readonly text: string;
  readonly speaker?: string;
}

export interface ReadCue extends Cue {
  /** That of its times, from 1. */
  readonly lineNumber: number;
  /** Its lines as the file has them. */
  readonly marked: string;
}

/** A word processor makes a dash of two hyphens. What follows the end is its place on the screen. */
const TIMES = /^\s*(-?[\d０-９][^\s>]*?)\s*(?:--?|[–—])>\s*(\S*)/;
const ENTITIES = new Map(
  Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: ' ', lrm: '', rlm: '' }),
);
/** SubRip has no way to protect a <, so only the tags that players know are taken for tags. */
const MARKUP = /<\/?(?:[biuscv]|font|lang|ruby|rt)(?:[.\s][^<>]*)?>|<[\d:.]+>|\{\\[^{}]*\}/gi;

export function isSubtitles(text: string): boolean {
  return /^\s*WEBVTT\b/.test(text) || /^[^\S\n]*\d+:[\d:.,]+\s*(?:--?|[–—])>\s*\d+:/m.test(text);
}

function unescaped(text: string): string {
  return text.replace(/&(?:#(\d{1,6})|#x([\da-f]{1,5})|(\w+));/gi, (whole, decimal, hex, name) =>
    name ? (ENTITIES.get(name) ?? whole) : String.fromCodePoint(decimal ? Number(decimal) : Number.parseInt(hex, 16)),
  );
}

export function plainText(marked: string): string {
  return oneLine(unescaped(marked.replace(MARKUP, '')))
    .replace(/ +/g, ' ')
    .trim();
}

/** Some programs put a colon before the milliseconds. */
export function stampSeconds(stamp: string): number | undefined {
  return /[:：]/.test(stamp) ? secondsOf(stamp.replace(/^(\d+:\d\d:\d\d):(\d{3})$/, '$1.$2')) : undefined;
}

/** The cues in the decoded text of either format, in the file's order. It fails on the first time that is wrong. */
export function readSubtitles(text: string, fileName: string): ReadCue[] {
  const lines = text.split('\n');
  const isVtt = /^\s*WEBVTT\b/.test(text);
  const starts = lines.flatMap((line, index) => {
    const followsNumber = /^\s*\d+\s*$/.test(lines[index - 1] ?? '') && !lines[index - 2]?.trim();
    const isBroken = followsNumber && /-->|^\s*\d+:\d\d:\d\d/.test(line);
    return (TIMES.test(line) && /^\s*\S*[:：]/.test(line)) || isBroken ? [index] : [];
  });
  return starts.map((at, index) => {
    const [, first = lines[at].trim(), second = ''] = TIMES.exec(lines[at]) ?? [];
    const [start, end] = [first, second].map(stampSeconds);
    if (start === undefined || end === undefined) {
      const bad = (start === undefined ? first : second).slice(0, 40) || 'nothing';
      throw lineFailure(fileName, at + 1, `${bad} is not a time. A cue starts with 00:01:02,500 --> 00:01:04,000`);
    }
    if (end < start) throw lineFailure(fileName, at + 1, `the end, ${second}, is before the start, ${first}`);
    const below = lines.slice(at + 1, starts[index + 1]);
    // The next cue's number is no part of this one, even where no empty line parts them.
    if (index + 1 < starts.length && /^\s*\d+\s*$/.test(below.at(-1) ?? '')) below.pop();
    // In WebVTT, comments and the next cue's name follow an empty line.
    const marked = isVtt ? below.join('\n').split(/(?:^|\n)\s*\n/)[0] : below.join('\n');
    const voice = /<v(?:\.[^\s>]*)?\s+([^>]+)>/.exec(marked)?.[1];
    return {
      start,
      end,
      text: plainText(marked),
      ...(voice && { speaker: plainText(voice) }),
      lineNumber: at + 1,
      marked,
    };
  });
}

function timesText({ start, end }: Cue, decimalMark: string): string {
  return `${stampText(start, decimalMark)} --> ${stampText(end, decimalMark)}`;
}

/** The format has no field for a speaker, so the name goes before the words. */
export function srtText(cues: readonly Cue[]): string {
  const blocks = cues.map((cue, index) => {
    const text = oneLine(cue.speaker ? `${cue.speaker}: ${cue.text}` : cue.text);
    // What would be read as markup or as times is escaped as most players accept.
    const safe = text
      .replace(/&(?=#?\w+;)/g, '&amp;')
      .replace(MARKUP, (tag) => `&#${tag.charCodeAt(0)};${tag.slice(1)}`);
    return `${index + 1}\n${timesText(cue, ',')}\n${safe.replaceAll('-->', '--&gt;')}\n\n`;
  });
  return blocks.join('');
}

export function vttText(cues: readonly Cue[]): string {
  const escaped = (text: string): string =>
    oneLine(text).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const blocks = cues.map(
    (cue) => `\n${timesText(cue, '.')}\n${cue.speaker ? `<v ${escaped(cue.speaker)}>` : ''}${escaped(cue.text)}\n`,
  );
  return `WEBVTT\n${blocks.join('')}`;
}
