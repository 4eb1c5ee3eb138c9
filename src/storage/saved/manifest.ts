// Reads and writes project.json.

import fs from 'node:fs';
import { join } from 'node:path';
import { checksumOf } from '../../formats/index.ts';
import { attempt, causeOf, decodeTextFile, Failure, ifPresent, syntaxFault } from '../../system/index.ts';
import { FORMAT_VERSION } from '../log/entries.ts';
import { checkedNamesIn, checkSubfolders, FORMAT_NAME, MANIFEST, projectPaths, SEGMENT_NAME } from './layout.ts';
import type { Manifest } from './schema.ts';

/** JSON with one line for each thing that has no parts, such as a run or a marker. */
function readable(value: unknown, indent: string): string {
  const isNested = (part: unknown): part is object => typeof part === 'object' && part !== null;
  if (!isNested(value) || !Object.values(value).some(isNested)) return JSON.stringify(value);
  const inner = `${indent}  `;
  if (Array.isArray(value)) return `[\n${value.map((item) => inner + readable(item, inner)).join(',\n')}\n${indent}]`;
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  const lines = fields.map(([name, field]) => `${inner}${JSON.stringify(name)}: ${readable(field, inner)}`);
  return `{\n${lines.join(',\n')}\n${indent}}`;
}

export function manifestBytes(manifest: Manifest): Buffer {
  const text = readable({ format: FORMAT_NAME, version: FORMAT_VERSION, ...manifest }, '');
  // A reader of text files drops byte-order marks, even one inside a name.
  return Buffer.from(`${text.replaceAll('\ufeff', '\\ufeff')}\n`);
}

/** Tells whether an edit list is still the one that was saved with a history, however it has been laid out since. */
export function editListChecksum(edit: unknown): string {
  return checksumOf(JSON.stringify(edit) ?? '');
}

export function checkVersion(name: string, version: number): void {
  if (version <= FORMAT_VERSION) return;
  throw new Failure(
    `${name} was made by a newer trimbin: its format is version ${version}, and this one reads up to ${FORMAT_VERSION}`,
  );
}

/** Reads a project file far enough to know that it is one, of a version that is understood. It changes nothing. */
export function identifyProject(folder: string, name: string): { data: unknown; save: string } {
  const { manifest: path } = projectPaths(folder);
  const bytes = attempt(name, () => {
    if (!fs.statSync(folder).isDirectory()) throw new Failure(`${name}: not a trimbin project, which is a folder`);
    if (!ifPresent(() => fs.statSync(path))?.isFile())
      throw new Failure(`${name}: not a trimbin project: it has no ${MANIFEST}`);
    return fs.readFileSync(path);
  });
  const text = decodeTextFile(bytes, join(name, MANIFEST));
  let data: { format?: unknown; version?: unknown } | null;
  try {
    data = JSON.parse(text);
  } catch (error) {
    throw new Failure(`${join(name, MANIFEST)} is damaged: ${syntaxFault(text, error)}`);
  }
  if (data?.format !== FORMAT_NAME || typeof data.version !== 'number') {
    throw new Failure(`${name}: not a trimbin project: its ${MANIFEST} does not give the format and version of one`);
  }
  checkVersion(name, data.version);
  checkSubfolders(folder);
  return { data, save: checksumOf(bytes) };
}

export async function readManifest(folder: string, name: string): Promise<{ manifest: Manifest; save: string }> {
  const { data, save } = identifyProject(folder, name);
  checkedNamesIn(projectPaths(folder).history);
  const { checkedManifest } = await import('./schema.ts');
  try {
    return { manifest: checkedManifest(data), save };
  } catch (error) {
    throw new Failure(`${join(name, MANIFEST)} is damaged: ${causeOf(error)}`);
  }
}

/** Some segments of a project's history, as one log. Undefined if any is damaged or missing. */
export function readSegments(folder: string, names: readonly string[]): Buffer | undefined {
  try {
    const logs = names.map((name) => {
      const checksum = SEGMENT_NAME.exec(name)?.[1];
      const log = checksum && fs.readFileSync(join(projectPaths(folder).history, name));
      if (!log || checksumOf(log) !== checksum || log.at(-1) !== 10) throw new RangeError(`${name} is damaged`);
      return log;
    });
    return logs.length === 1 ? logs[0] : Buffer.concat(logs);
  } catch {
    return undefined;
  }
}
