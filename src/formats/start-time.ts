// The date and time at which a recording starts, by the recorder's own clock.
import type { Metadata } from './metadata.ts';

export const DAY_SECONDS = 86_400;

/** 20240131_235959, 2024-01-31T23-59-59, 2024-01-31 at 23.59.59, 240131-235959 and the like. The seconds may be left out. */
const DATE_AND_TIME = new RegExp(
  String.raw`(?<!\d)((?:19|20)\d\d([-_.]?)(?:0[1-9]|1[0-2])\2(?:0[1-9]|[12]\d|3[01])(?:[-_ T$.]{0,3}|[-_ ]at[-_ ])` +
    String.raw`|\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])[-_T](?=\d{6}))` +
    // Four bare digits after a date are as often the number of a take, so without seconds it takes a separator.
    String.raw`([01]\d|2[0-3])(?:[-_:.h]?([0-5]\d)[-_:.m]?([0-5]\d)|[-_:.h]([0-5]\d))(?!\d)`,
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

export function startTimeOf(name: string, sampleRate: number, metadata: Metadata | undefined): StartTime | undefined {
  const named = DATE_AND_TIME.exec(name);
  // The origination time comes last, since a program that copies a recording puts its own there.
  const made = /^([01]\d|2[0-3])\D([0-5]\d)\D([0-5]\d)$/.exec(metadata?.broadcast?.originationTime ?? '');
  const clock = named ? [named[3], named[4] ?? named[6], named[5] ?? 0] : made?.slice(1);
  const written = clock?.reduce<number>((sum, part) => 60 * sum + Number(part), 0);
  const reference = metadata?.timeReference;
  // Writers that know no time put down 0.
  const seconds = reference ? reference / sampleRate : (written ?? reference);
  if (seconds === undefined) return undefined;
  const day = (reference ? dayOf(metadata?.date) : undefined) ?? dayOf(named?.[1] ?? metadata?.date);
  return { seconds, day };
}
