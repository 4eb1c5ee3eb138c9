// Dates and times of day as recorders write them into text. They are local, so they are handled as if in UTC.

export const DAY_SECONDS = 86_400;

export interface Stamp {
  /** As YYYY-MM-DD. */
  readonly date: string;
  /** Since midnight. */
  readonly seconds: number;
}

const ISO_STAMP = /(\d{4}-\d\d-\d\d)([T ])(\d\d:\d\d)(?::(\d\d(?:\.\d+)?))?/;
const AUDIOMOTH_STAMP = /(?<=^Recorded at )(\d\d:\d\d):(\d\d(?:\.\d+)?) (\d\d)\/(\d\d)\/(\d{4})(?= \(UTC)/;

function stampOf(date: string, minute: string, seconds = '0'): Stamp | undefined {
  const minuteMs = Date.parse(`${date}T${minute}Z`) - Date.parse(date);
  return Number.isNaN(minuteMs) ? undefined : { date, seconds: minuteMs / 1000 + Number(seconds) };
}

export function daysLater(date: string, days: number): string {
  const day = new Date(Date.parse(date) + 1000 * DAY_SECONDS * days);
  return Number.isNaN(day.getTime()) ? date : day.toISOString().slice(0, 10);
}

/** HH:MM:SS, with the fraction left off. */
export function timeText(seconds: number): string {
  return new Date(1000 * Math.floor(seconds)).toISOString().slice(11, 19);
}

/** The date and the time some seconds later. The time has three or six decimals if it needs them and may. */
function later({ date, seconds }: Stamp, offsetSeconds: number, fractions: boolean): [date: string, time: string] {
  const all = Math.round((seconds + offsetSeconds) * 1e6);
  const days = Math.floor(all / (1e6 * DAY_SECONDS));
  const microseconds = all - days * 1e6 * DAY_SECONDS;
  const fraction = `.${`${microseconds % 1e6}`.padStart(6, '0')}`.replace(/(\.000)?000$/, '');
  return [daysLater(date, days), timeText(microseconds / 1e6) + (fractions ? fraction : '')];
}

export function isoStampIn(text: string): Stamp | undefined {
  const found = ISO_STAMP.exec(text);
  return found ? stampOf(found[1], found[3], found[4]) : undefined;
}

/** Moves the first such stamp in a text. Its zone stays. */
export function withLaterIsoStamp(text: string, offsetSeconds: number, fractions = true): string {
  const stamp = isoStampIn(text);
  if (!stamp || offsetSeconds === 0) return text;
  return text.replace(ISO_STAMP, (_, __, separator) => later(stamp, offsetSeconds, fractions).join(separator));
}

/** An AudioMoth's comment starts: Recorded at 21:00:00 01/05/2024 (UTC+1). */
export function audioMothStampIn(comment: string): Stamp | undefined {
  const found = AUDIOMOTH_STAMP.exec(comment);
  return found ? stampOf(`${found[5]}-${found[4]}-${found[3]}`, found[1], found[2]) : undefined;
}

/** The programs that read such a comment expect whole seconds. */
export function withLaterAudioMothStamp(comment: string, offsetSeconds: number): string {
  const stamp = audioMothStampIn(comment);
  if (!stamp || offsetSeconds === 0) return comment;
  const [date, time] = later(stamp, offsetSeconds, false);
  return comment.replace(AUDIOMOTH_STAMP, `${time} ${date.split('-').reverse().join('/')}`);
}
