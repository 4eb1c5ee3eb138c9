// The date and time at which a recording starts, by the recorder's own clock: from its metadata, or else its name.

import { loggedStamp } from './field/chunks.ts';
import { DAY_SECONDS, daysLater } from './field/stamps.ts';
import type { Metadata } from './metadata.ts';
import { NO_METADATA } from './metadata.ts';

export { DAY_SECONDS };

/** 20240131_235959, 2024-01-31T23-59-59.250, 2024-01-31 at 23.59.59, 240131-235959 and the like. The seconds may be left out. */
const DATE_AND_TIME = new RegExp(
  String.raw`(?<!\d)(?:(?<day>(?:19|20)\d\d(?<mark>[-_.]?)(?:0[1-9]|1[0-2])\k<mark>(?:0[1-9]|[12]\d|3[01]))(?:[-_ T$.]{0,3}|[-_ ]at[-_ ])` +
    String.raw`|(?<shortDay>\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01]))[-_T](?=\d{6}))` +
    String.raw`(?<hours>[01]\d|2[0-3])(?:(?<colon>[-_:.h]?)(?<minutes>[0-5]\d)[-_:.m]?(?<seconds>[0-5]\d)` +
    String.raw`(?<fraction>(?:[_,]|\k<colon>)?\d{3}|\.\d{1,6})?` +
    // Four bare digits after a date are as often the number of a take, so without seconds it takes a separator.
    String.raw`|[-_:.h](?<onlyMinutes>[0-5]\d))(?!\d)`,
  'i',
);

export interface StartTime {
  /** Since midnight. It may be more than a day. */
  readonly seconds: number;
  /** Since 1 January 1970, if the recording tells it. */
  readonly day?: number;
}

/** Takes YYYYMMDD or YYMMDD, with any separators. */
export function dayOf(date: string | undefined = ''): number | undefined {
  const [, year, month, day] = /^((?:\d\d)?\d\d)(\d\d)(\d\d)$/.exec(date.replace(/\D/g, '')) ?? [];
  if (!year) return undefined;
  return Date.UTC(Number(year.padStart(4, '20')), Number(month) - 1, Number(day)) / 1000 / DAY_SECONDS;
}

function namedStart(name: string): StartTime | undefined {
  const found = DATE_AND_TIME.exec(name)?.groups;
  if (!found) return undefined;
  const { day = found.shortDay, hours, minutes = found.onlyMinutes, seconds = '0', fraction = '' } = found;
  return {
    seconds: 3600 * Number(hours) + 60 * Number(minutes) + Number(`${seconds}.${fraction.replace(/\D/, '')}`),
    day: dayOf(day),
  };
}

export function startTimeOf(name: string, sampleRate: number, metadata: Metadata | undefined): StartTime | undefined {
  const { timeReference, date, broadcast, guano, tags } = metadata ?? NO_METADATA;
  const [named, day] = [namedStart(name), dayOf(date)];
  if (timeReference) return { seconds: timeReference / sampleRate, day: day ?? named?.day };
  const made = /^([01]\d|2[0-3])\D([0-5]\d)\D([0-5]\d)$/.exec(broadcast?.originationTime ?? '');
  const madeSeconds = made?.slice(1).reduce((sum, part) => 60 * sum + Number(part), 0);
  // Writers that know no time put down 0, so midnight counts only where a real date comes with it.
  if (loggedStamp(guano, tags?.comment) || (madeSeconds === 0 && date && date > '1981')) return { seconds: 0, day };
  // The origination time comes last, since a program that copies a recording puts its own there.
  const seconds = madeSeconds ?? timeReference;
  return named ?? (seconds === undefined ? undefined : { seconds, day });
}

/** The metadata with the start in it, wherever that was found. */
export function withStartTime(name: string, sampleRate: number, metadata: Metadata | undefined): Metadata | undefined {
  const start = startTimeOf(name, sampleRate, metadata);
  if (!start) return metadata;
  const date = start.day === undefined ? undefined : daysLater('1970-01-01', start.day);
  return { ...(metadata ?? NO_METADATA), timeReference: Math.round(start.seconds * sampleRate), date };
}
