import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { causeOf, codeOf, configFolder, decodeTextFile } from '../system/index.ts';

export interface ConfigEntry {
  /** The tables that it is in, and then its key. */
  readonly path: readonly string[];
  readonly text: string;
  /** The file and line, to start a message with. */
  readonly where: string;
}

export interface Config {
  readonly entries: readonly ConfigEntry[];
  /** A line for each mistake. The rest of the file still counts. */
  readonly mistakes: string[];
}

const MOST_MISTAKES = 20;

function configPath(): string {
  return join(configFolder(), 'config.toml');
}

function leaves(value: unknown, path: string[] = []): [string[], string][] {
  if (typeof value !== 'object' || value instanceof Date || Array.isArray(value)) return [[path, String(value)]];
  return Object.entries(value as object).flatMap(([key, inner]) => leaves(inner, [...path, key]));
}

/** Where the entry that starts on a line ends: there, unless it opens a string of several lines, or a table in braces. */
function lastLineOf(lines: readonly string[], first: number): number {
  const opener = /^[^#]*?=\s*("""|'''|\{)(.*)/.exec(lines[first]);
  const closer = opener?.[1] === '{' ? '}' : opener?.[1];
  if (!opener || !closer || opener[2].includes(closer)) return first;
  return Math.max(
    first,
    lines.findIndex((line, index) => index > first && line.includes(closer)),
  );
}

/** Reads the user's config file, if there is one. No mistake in it stops the editor. */
export async function readConfig(file: string = configPath()): Promise<Config> {
  let lines: string[];
  try {
    lines = decodeTextFile(readFileSync(file), file).split('\n');
  } catch (error) {
    const missing = codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';
    return { entries: [], mistakes: missing ? [] : [codeOf(error) ? `${file}: ${causeOf(error)}` : causeOf(error)] };
  }
  const { parse } = await import('smol-toml');
  // The parser gives no lines for values. So the file is taken in an entry at a time, and what is new came from it.
  const entries = new Map<string, ConfigEntry>();
  const mistakes: string[] = [];
  let [accepted, underBadHeading] = ['', false];
  for (let index = 0; index < lines.length; index++) {
    const where = `${file} line ${index + 1}`;
    const last = lastLineOf(lines, index);
    const line = lines
      .slice(index, last + 1)
      .join('\n')
      .replaceAll('\u00a0', ' ');
    index = last;
    const heading = /^\s*\[/.test(line);
    if (/^\s*(#|$)/.test(line) || (underBadHeading && !heading)) continue;
    try {
      for (const [path, text] of leaves(parse(`${accepted}${line}\n`))) {
        if (!entries.has(JSON.stringify(path))) entries.set(JSON.stringify(path), { path, text, where });
      }
      accepted += `${line}\n`;
      underBadHeading = false;
    } catch (error) {
      underBadHeading = heading;
      const cause = causeOf(error).replace('Invalid TOML document: ', '');
      const hint = /=\s*[^\s"']/.test(line) && !/redefine/.test(cause) ? '; text needs straight quotes' : '';
      if (mistakes.push(`${where}: ${cause}${hint}`) === MOST_MISTAKES) break;
    }
  }
  return { entries: [...entries.values()], mistakes };
}
