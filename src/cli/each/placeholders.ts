// {file} and {folder} in a script that runs on many files.
import { basename, dirname, extname } from 'node:path';
import type { Statement } from '../../commands/index.ts';
import { WrongCall } from '../subcommand.ts';

const PLACEHOLDER = /\{(file|folder)\}/g;

function valuesOf(path: string): Record<string, string> {
  return { file: basename(path, extname(path)), folder: dirname(path) };
}

/** Words are filled in after the statement has been cut into them, so that no name can act as a command or an option. */
export function filler(path: string): (statement: Statement) => Statement {
  const values = valuesOf(path);
  return (statement) =>
    statement.map((token) => {
      const text = token.text.replace(
        PLACEHOLDER,
        (_, name, at) => (at === 0 && /^[~-]/.test(values[name]) ? './' : '') + values[name],
      );
      return text === token.text ? token : { ...token, text };
    });
}

/** Fails if a name would reach a shell, or if two files would write to one path. */
export function checkPlaceholders(statements: readonly Statement[], paths: readonly string[]): void {
  for (const statement of statements) {
    const words = statement.map(({ text }) => text).join(' ');
    const used = [...words.matchAll(PLACEHOLDER)].map(([, name]) => name);
    if (used.length > 0 && /^pipe /i.test(words))
      throw new WrongCall(`pipe takes no {${used[0]}}, since a shell would run the name`);
    if (!/^(export|save|collect|\w+ export) /i.test(words) || /\s\/dev\/null\b/.test(words)) continue;
    const owners = new Map<string, string>();
    for (const path of paths) {
      const key = used.map((name) => valuesOf(path)[name]).join('/');
      const other = owners.get(key);
      const cure = used.includes('file') ? 'Put {folder} in it, or run them apart' : 'Put {file} in it';
      if (other !== undefined)
        throw new WrongCall(`${other} and ${path} would write to the same path in ${words}. ${cure}`);
      owners.set(key, path);
    }
  }
}
