import { Failure } from '../../system/index.ts';
import { MAX_FRAMES } from '../header.ts';
import type { FileMarker } from '../metadata.ts';
import { asCell, fromCell, secondsOf } from './fields.ts';
import { endOf, type MarkedAudio, type Reading } from './marked-audio.ts';

// Audacity writes a start, an end and a name to a line, with tabs between them and times in seconds. Such files pass
// through editors and spreadsheets, or are typed from scratch, so any spelling that has only one meaning is taken.

/** In a file that has the other decimal mark too, this may be thousands. */
const GROUPED = /^[1-9]\d{0,2}([.,])\d{3}$/;
const HEADING = /^#?(start|begin|time|from|position|in)\b/i;

interface Line {
  readonly number: number;
  /** A start, perhaps an end, and a name. */
  readonly fields: readonly string[];
  /** What parts them. A space or a comma can also be part of a field. */
  readonly separator: string;
}

function separatorOf(text: string): string | undefined {
  if (text.includes('\t')) return '\t';
  if (/^"?[\w:.,+]*"?\s*;/.test(text)) return ';';
  // One comma between bare digits is a decimal mark.
  return /^(?:"[^"]*"|\d+[.:][\d.]*|[a-z ]*)\s*,(?!\d+(?:\s|$))|^[\d.:]+\s*,\s*[\d.:]*\s*,/i.test(text)
    ? ','
    : undefined;
}

/** Takes off the quotes that a spreadsheet puts around a cell, but not those that are part of a name. */
function unquoted(field: string, always: boolean): string {
  const [, inner] = /^"((?:[^"]|"")*)"$/.exec(field) ?? [];
  return inner !== undefined && (always || /[",;\t]/.test(inner)) ? inner.replaceAll('""', '"').trim() : field;
}

function lineOf(whole: string, number: number): Line {
  const text = whole.replace(/^ +/, '').trimEnd();
  const separator = separatorOf(text);
  if (!separator) {
    const [, start, second = '', rest = ''] = /^(\S*)\s*(\S*)(.*)$/s.exec(text) as string[];
    const fields = secondsOf(second) === undefined ? [start, second + rest] : [start, second, rest.trim()];
    return { number, fields, separator: ' ' };
  }
  const cells = [
    ...text.matchAll(new RegExp(`(?:^|${separator})( *"(?:[^"]|"")*" *(?=${separator}|$)|[^${separator}]*)`, 'g')),
  ];
  const [start, end = '', ...rest] = cells.map(([, cell]) => cell);
  while (rest.at(-1)?.trim() === '') rest.pop();
  const name = rest.join(separator === '\t' ? ' ' : separator).trim();
  const quoted = separator !== '\t' || start.startsWith('"');
  const fields = [
    unquoted(start.trim(), true),
    unquoted(end.trim(), true),
    unquoted(name, quoted).replaceAll('\t', ' '),
  ];
  // The oldest form has a start and a name.
  return { number, fields: name === '' && secondsOf(fields[1]) === undefined ? fields.slice(0, 2) : fields, separator };
}

function timesOf({ fields }: Line): readonly string[] {
  return fields.slice(0, fields.length - 1).filter(Boolean);
}

/** Why a line cannot be read with certainty, if it cannot. `marks` are the decimal marks in the file. */
function faultOf(line: Line, marks: ReadonlySet<string>, hasPoints: boolean): string | undefined {
  const { fields, separator } = line;
  const [start, end] = timesOf(line);
  if (fields[0] === '') return 'the start is missing';
  for (const time of timesOf(line)) {
    if (/^[-−]\d/.test(time)) return `${time} is before the start`;
    if (secondsOf(time) === undefined)
      return `${time.slice(0, 40)} is not a time; a label is a start, an end and a name, with tabs between them`;
    if (marks.size > 1 && GROUPED.test(time))
      return `${time} is ambiguous, since the file has both decimal points and decimal commas`;
  }
  if (end === undefined) return undefined;
  if (separator === ' ' && (start.includes(':') !== end.includes(':') || (hasPoints && /^\d+$/.test(end)))) {
    return `${end} may be the end or part of the name; put tabs between the columns`;
  }
  if (separator === ',' && /^\d+,\d+,\d+(,|$)/.test(fields.join())) {
    return 'its commas may part columns or be decimal marks; put tabs between the columns';
  }
  return Number(secondsOf(end)) < Number(secondsOf(start))
    ? `the end, ${end}, is before the start, ${start}`
    : undefined;
}

/** The markers in the decoded text of a label file. It fails on the first line that is wrong or ambiguous. */
export function readLabels(text: string, { fileName, sampleRate }: Reading): FileMarker[] {
  const lines = text
    .split('\n')
    // A backslash starts the frequencies of the label before. A comment needs a space, since #REF! is a broken cell.
    .flatMap((line, index) => (/^\s*("?\\|#+(\s|$)|sep=.$)|^[\s,;"]*$/.test(line) ? [] : [lineOf(line, index + 1)]))
    .filter(({ fields }, index) => index > 0 || !HEADING.test(fields[0]));
  if (lines.length === 0) throw new Failure(`${fileName}: it holds no labels`);
  const marks = new Set(lines.flatMap(timesOf).flatMap((time) => /[.,]/.exec(time) ?? []));
  const hasPoints = lines.some(({ fields }) => fields.length < 3);
  return lines.map((line) => {
    const [from, to = from] = timesOf(line).map((time) => Math.round(Number(secondsOf(time)) * sampleRate));
    const fault = faultOf(line, marks, hasPoints) ?? (to > MAX_FRAMES && 'that is later than any project can be long');
    if (fault) throw new Failure(`${fileName} line ${line.number}: ${fault}`);
    return { position: from, frames: to - from, name: fromCell(line.fields[line.fields.length - 1]) };
  });
}

/** The markers as an Audacity label file. Six decimals name the very frame at any rate below a megahertz. */
export function labelsText({ markers, sampleRate }: MarkedAudio): string {
  const seconds = (frame: number): string => (frame / sampleRate).toFixed(6);
  return markers
    .map((marker) => `${seconds(marker.position)}\t${seconds(endOf(marker))}\t${asCell(marker.name)}\n`)
    .join('');
}
