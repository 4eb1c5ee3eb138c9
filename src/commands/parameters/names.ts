import { channelsText, count, text, type ValueType } from '../../editor/index.ts';
import type { Project } from '../../project/index.ts';
import { didYouMean, Failure } from '../../system/index.ts';
import { rest } from '../language/command.ts';

/** A name needs no quotes, since it is all the remaining words. */
export const nameWords = rest(text, 'a name');

/** The name that was typed, if any, on one line. */
export function nameFrom(words: readonly string[]): string | undefined {
  return (
    words
      .join(' ')
      .replace(/[\t\n\r]/g, ' ')
      .trim() || undefined
  );
}

export function needName(words: readonly string[], commandName: string): string {
  const name = nameFrom(words);
  if (name === undefined) throw new Failure(`${commandName} needs a name after it`);
  return name;
}

/** The index of the thing that was typed by its number, from 1, or by its name in any case and with or without a file's ending. */
export function indexNamed(typed: string, names: readonly string[], noun: string): number {
  if (/^\d+$/.test(typed) && Number(typed) >= 1 && Number(typed) <= names.length) return Number(typed) - 1;
  const fold = (name: string): string => name.normalize().toLowerCase();
  const called = (spelt: (name: string) => string): number[] =>
    names.flatMap((name, index) => (fold(spelt(name)) === fold(typed) ? [index] : []));
  const exact = called((name) => name);
  const matches = exact.length > 0 ? exact : called((name) => name.replace(/\.[a-z][a-z\d]{1,3}(?=$| )/i, ''));
  if (matches.length === 1) return matches[0];
  if (matches.length > 1) throw new Failure(`${matches.length} ${noun}s are called ${typed}; give the number of one`);
  const there = `there ${names.length === 1 ? 'is' : 'are'} ${count(names.length, noun)}`;
  const hint = /^[-+\d]/.test(typed) ? '' : didYouMean(typed, names);
  throw new Failure(`There is no ${noun} ${typed}${hint || `; ${there}`}`);
}

/** "Track 3", or if one of `others` is called that, the next number that is free. */
export function freeName(stem: string, others: readonly { name: string }[]): string {
  const taken = new Set(others.map(({ name }) => name));
  let number = others.length + 1;
  while (taken.has(`${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}

/** The end of an outcome that names the tracks which gained channels, if any did. */
export function wideningWords(before: Project, after: Project): string {
  return after.tracks
    .filter(({ channels }, index) => channels > before.tracks[index].channels)
    .map(({ name, channels }) => `, ${name} now ${channelsText(channels)}`)
    .join('');
}

export const trackNumber: ValueType<number> = {
  name: 'TRACK',
  parse: (typed, { project }) =>
    indexNamed(
      typed,
      project.tracks.map(({ name }) => name),
      'track',
    ),
};
