// Tables whose columns have headings: Raven's selection tables, and the CSV of REAPER's region and marker manager.

import type { FileMarker } from '../metadata.ts';
import { asCell, fromCell, secondsOf, stampText } from './fields.ts';
import { endOf, lineFailure, type MarkedAudio, markerAt, type Reading } from './marked-audio.ts';

const SEPARATORS = ['\t', ',', ';'];
/** A title may stand above the headings. */
const MOST_TITLE_LINES = 10;
const START = /^(begin time( \(s\))?|start( time)?( \(s\))?)$/;
const END = /^end( time)?( \(s\))?$/;
/** The best first. Raven leaves the naming of this column to its user. */
const NAMES = [
  'annotation',
  'name',
  'label',
  'common name',
  'species',
  'call type',
  'type',
  'tags',
  'comment',
  'notes',
];
/** Raven's own columns that hold text. */
const NO_NAME = /^(view|(begin|end) (file|path|date|clock time|date time))$/;

interface TableRow {
  readonly lineNumber: number;
  readonly cells: readonly string[];
}

function rowsOf(text: string, separator: string): TableRow[] {
  // Raven quotes nothing, so between tabs a quote cannot carry a cell over the end of a line.
  const quoted = separator === '\t' ? '[^"\\n]' : '[^"]';
  const cell = new RegExp(`(?: *"((?:${quoted}|"")*)" *|([^${separator}\\n]*))(${separator}|\\n|$)`, 'g');
  const rows: TableRow[] = [];
  let [cells, lineNumber, nextLine] = [[] as string[], 1, 1];
  for (const [whole, inner, bare, end] of text.matchAll(cell)) {
    cells.push((inner?.replaceAll('""', '"') ?? bare).trim());
    nextLine += whole.split('\n').length - 1;
    if (end === separator) continue;
    if (cells.some(Boolean)) rows.push({ lineNumber, cells });
    [cells, lineNumber] = [[], nextLine];
  }
  return rows;
}

function headingsOf({ cells }: TableRow): string[] {
  return cells.map((cell) => cell.toLowerCase().replace(/[\s_]+/g, ' '));
}

/** A table of start, end and name in that order is left to the reader of labels, which takes more spellings. */
function isHeadingRow(row: TableRow): boolean {
  const headings = headingsOf(row);
  const start = headings.findIndex((heading) => START.test(heading));
  return start > 0 || (start === 0 && headings.filter(Boolean).length > 3);
}

function separatorOf(text: string): string | undefined {
  const top = text.trimStart().split('\n', MOST_TITLE_LINES).join('\n');
  return SEPARATORS.find((separator) => rowsOf(top, separator).some(isHeadingRow));
}

export function isTable(text: string): boolean {
  return separatorOf(text) !== undefined;
}

function timeFault(time: string): string {
  if (/^\d+\.\d+\.\d+$/.test(time))
    return `${time} is in measures and beats. Set REAPER's ruler to seconds, and export again`;
  if (/^\d+(:\d+){3}$/.test(time))
    return `${time} is in frames of an unknown rate. Set REAPER's ruler to seconds, and export again`;
  if (/^[-−]\d/.test(time)) return `${time} is before the start`;
  return time === '' ? 'the start is missing' : `${time.slice(0, 40)} is not a time`;
}

export function readTable(text: string, reading: Reading): FileMarker[] {
  const all = rowsOf(text, separatorOf(text) ?? '\t');
  const headings = headingsOf(all[all.findIndex(isHeadingRow)]);
  const rows = all.slice(all.findIndex(isHeadingRow)).filter((row) => !isHeadingRow(row));
  const [start, end] = [START, END].map((form) => headings.findIndex((heading) => form.test(heading)));
  const selection = headings.indexOf('selection');
  const holdsWords = (column: number): boolean => rows.some(({ cells }) => /\p{L}{2}/u.test(cells[column] ?? ''));
  const name =
    NAMES.map((heading) => headings.indexOf(heading)).find((column) => column >= 0) ??
    headings.findIndex(
      (heading, column) => column > Math.max(start, end) && !NO_NAME.test(heading) && holdsWords(column),
    );

  // REAPER writes times as its ruler shows them, and a count of samples looks like one of seconds.
  const times = rows.flatMap(({ cells }) => [cells[start], cells[end]]).filter(Boolean);
  const last = times.reduce((most, time) => Math.max(most, /^\d+$/.test(time) ? Number(time) : Number.NaN), 0);
  const inSamples =
    headings.includes('#') && last > 10 * (reading.frames / reading.sampleRate) && last <= reading.frames;
  if (inSamples) reading.doubt('its times were read as samples');

  const seen = new Set<string>();
  return rows.flatMap(({ lineNumber, cells }) => {
    if (cells.slice(headings.length).some(Boolean))
      throw lineFailure(reading.fileName, lineNumber, 'it has more columns than there are headings');
    const [from, to] = [cells[start] ?? '', cells[end] || cells[start]].map((time) => {
      const seconds = secondsOf(time);
      if (seconds === undefined) throw lineFailure(reading.fileName, lineNumber, timeFault(time));
      return inSamples ? seconds / reading.sampleRate : seconds;
    });
    if (selection < 0) return [markerAt(reading, lineNumber, fromCell(cells[name] ?? ''), from, to)];
    // Raven repeats a selection for each view and channel.
    const key = `${cells[selection]} ${from} ${to}`;
    if (seen.has(key)) return [];
    seen.add(key);
    return [
      markerAt(reading, lineNumber, name < 0 ? `Selection ${cells[selection]}` : fromCell(cells[name] ?? ''), from, to),
    ];
  });
}

/** Markers have no frequencies, so each selection takes in all of them. */
export function ravenText({ markers, sampleRate }: MarkedAudio): string {
  const headings = 'Selection,View,Channel,Begin Time (s),End Time (s),Low Freq (Hz),High Freq (Hz),Annotation'.split(
    ',',
  );
  const rows = markers.map((marker, index) => {
    const times = [marker.position, endOf(marker)].map((frame) => (frame / sampleRate).toFixed(6));
    return [index + 1, 'Spectrogram 1', 1, ...times, 0, sampleRate / 2, asCell(marker.name)];
  });
  return [headings, ...rows].map((cells) => `${cells.join('\t')}\n`).join('');
}

/** Times have colons, so that they mean the same whatever REAPER's ruler shows. */
export function reaperText({ markers, sampleRate }: MarkedAudio): string {
  const time = (frames: number): string => stampText(frames / sampleRate, '.', 6).replace(/^0(0:0?)?/, '');
  const counts = { M: 0, R: 0 };
  const rows = markers.map((marker) => {
    const kind = marker.frames > 0 ? 'R' : 'M';
    const name = asCell(marker.name);
    const extent = marker.frames > 0 ? [time(endOf(marker)), time(marker.frames)] : ['', ''];
    return [
      `${kind}${++counts[kind]}`,
      /[",;]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name,
      time(marker.position),
      ...extent,
    ];
  });
  return ['#,Name,Start,End,Length', ...rows.map((cells) => cells.join()), ''].join('\r\n');
}
