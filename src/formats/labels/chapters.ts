// Chapter files: ffmpeg's metadata, the CHAPTER01= lines of Ogg and Matroska tools, and the JSON of podcasts.

import { Failure, syntaxFault } from '../../system/index.ts';
import type { FileMarker } from '../metadata.ts';
import { oneLine, secondsOf, stampText } from './fields.ts';
import { chaptersOf, endOf, lineFailure, type MarkedAudio, markerAt, type Reading } from './marked-audio.ts';

const FFMPEG_SECTION = /^[^\S\n]*\[CHAPTER\]\s*$/im;
const NUMBERED_LINE = /^[^\S\n]*CHAPTER(\d+)(NAME)?\s*=(.*)$/im;
/** What ffmpeg takes a chapter without a time base to count. */
const NANOSECONDS = '1/1000000000';
/** Also after a comment or a Markdown fence, so that such a file is refused as JSON and not as labels. */
const JSON_START = /^\s*((\/\/|```)[^\n]*\n\s*){0,20}\{/;

export function isChapterFile(text: string): boolean {
  return /^\s*;FFMETADATA/.test(text) || JSON_START.test(text) || FFMPEG_SECTION.test(text) || NUMBERED_LINE.test(text);
}

function readFfmpegChapters(text: string, reading: Reading): FileMarker[] {
  const sections: { lineNumber: number; isChapter: boolean; values: Map<string, string> }[] = [];
  let lineNumber = 1;
  // A backslash protects any character, a line feed too.
  for (const [whole, line] of text.matchAll(/((?:\\[\s\S]|[^\n])*)\n?/g)) {
    const [, key, value] = /^\s*(\w+)\s*=(.*)$/s.exec(line) ?? [];
    if (/^\s*\[/.test(line)) sections.push({ lineNumber, isChapter: FFMPEG_SECTION.test(line), values: new Map() });
    else if (key) sections.at(-1)?.values.set(key.toUpperCase(), value.replace(/\\(.)/gs, '$1').trim());
    lineNumber += whole.split('\n').length - 1;
  }
  return sections
    .filter(({ isChapter }) => isChapter)
    .map(({ lineNumber, values }) => {
      const field = (key: string, form: RegExp, fallback?: string): string => {
        const value = values.get(key) ?? fallback;
        if (value !== undefined && form.test(value)) return value;
        throw lineFailure(
          reading.fileName,
          lineNumber,
          value ? `this chapter's ${key} cannot be ${value}` : `this chapter has no ${key}`,
        );
      };
      const [ticks, perSecond] = field('TIMEBASE', /^[1-9]\d*\s*\/\s*[1-9]\d*$/, NANOSECONDS)
        .split('/')
        .map(Number);
      const start = field('START', /^\d+$/);
      const [from, to] = [start, field('END', /^\d+$/, start)].map((time) => (Number(time) * ticks) / perSecond);
      return markerAt(reading, lineNumber, values.get('TITLE') ?? '', from, to);
    });
}

function readNumberedChapters(text: string, reading: Reading): FileMarker[] {
  const lines = text.split('\n').map((line) => NUMBERED_LINE.exec(line) ?? []);
  const names = new Map(lines.flatMap(([, number, isName, name]) => (isName ? [[Number(number), name]] : [])));
  return lines.flatMap(([, number, isName, time], index) => {
    if (!number || isName) return [];
    const start = secondsOf(time.trim());
    if (start === undefined) throw lineFailure(reading.fileName, index + 1, `${time} is not a time`);
    return [markerAt(reading, index + 1, names.get(Number(number)) ?? '', start)];
  });
}

function readPodcastChapters(text: string, reading: Reading): FileMarker[] {
  let chapters: unknown;
  try {
    ({ chapters } = JSON.parse(text));
  } catch (error) {
    throw new Failure(`${reading.fileName}: it is not whole JSON: ${syntaxFault(text, error)}`);
  }
  if (!Array.isArray(chapters)) throw new Failure(`${reading.fileName}: it has no list called chapters`);
  return chapters.map((chapter: Record<string, unknown> | null, index) => {
    const { startTime, endTime = startTime, title } = chapter ?? {};
    const [start, end] = [startTime, endTime ?? startTime].map((time) => secondsOf(`${time}`));
    if (start === undefined || end === undefined || end < start)
      throw new Failure(
        `${reading.fileName}: chapter ${index + 1} needs a startTime in seconds, and no endTime before it`,
      );
    return markerAt(reading, 1, typeof title === 'string' ? title : '', start, end);
  });
}

export function readChapters(text: string, reading: Reading): FileMarker[] {
  if (JSON_START.test(text)) return readPodcastChapters(text, reading);
  return (FFMPEG_SECTION.test(text) ? readFfmpegChapters : readNumberedChapters)(text, reading);
}

/** The markers as chapters in ffmpeg's metadata format, exact to the frame. */
export function chaptersText(audio: MarkedAudio): string {
  const chapters = chaptersOf(audio).flatMap((part) => [
    '',
    '[CHAPTER]',
    `TIMEBASE=1/${audio.sampleRate}`,
    `START=${part.position}`,
    `END=${endOf(part)}`,
    // ffmpeg takes a backslash before a line feed to continue the line, even one that is itself protected.
    `title=${oneLine(part.name)
      .replace(/[=;#\\]/g, '\\$&')
      .replace(/\\$/, '\\ ')}`,
  ]);
  return [';FFMETADATA1', ...chapters, ''].join('\n');
}

export function numberedChaptersText(audio: MarkedAudio): string {
  const lines = chaptersOf(audio).map(({ position, name }, index) => {
    const key = `CHAPTER${`${index + 1}`.padStart(2, '0')}`;
    return `${key}=${stampText(position / audio.sampleRate)}\n${key}NAME=${oneLine(name)}\n`;
  });
  return lines.join('');
}

export function podcastChaptersText(audio: MarkedAudio): string {
  const seconds = (frame: number): number => Number((frame / audio.sampleRate).toFixed(6));
  const chapters = chaptersOf(audio).map((part) => ({
    startTime: seconds(part.position),
    endTime: seconds(endOf(part)),
    title: part.name,
  }));
  return `${JSON.stringify({ version: '1.2.0', chapters }, undefined, 2)}\n`;
}
