// Which files make up a sequence, and in what order.

import fs from 'node:fs';
import { basename, dirname, extname, join, relative, resolve, sep } from 'node:path';
import { attempt, stampOf } from '../../system/index.ts';
import { PROJECT_SUFFIX, projectFolderOf } from '../saved/layout.ts';

const AUDIO_ENDING =
  /\.(wave?|bwf|rf64|bw64|w64|aif[fc]?|caf|au|snd|flac|mp[234a]|m4[ab]|aac|og[ga]|opus|webm|mka|wma|wv|ape|amr|ac3)$/i;
const RAW_ENDING = /\.(raw|pcm|bin|dat|[suf]\d+([lb]e)?|[au]l(aw)?)$|^[^.]*$/i;
/** What recorders, editors and systems leave beside recordings, and a shell's * takes in. */
const SIDE_ENDING =
  /\.(txt|log|csv|tsv|xml|json|md|md5|sha\d*|cue|srt|vtt|pdf|jpe?g|png|gpx|kml|ini|cfg|db|pkf?|sfk|asd|reapeaks|zdt|hprj|trimbin)$/i;

/** Sorts take2 before take10, and a name before the same with a suffix. */
export function naturalKey(name: string): string {
  const stem = name.slice(0, name.length - extname(name).length).toLowerCase();
  return `${stem.replace(/0*(\d+)/g, (_, digits) => `0${String.fromCharCode(digits.length)}${digits}`)}\0${name}`;
}

export function inNaturalOrder(names: readonly string[]): string[] {
  const keys = names.map(naturalKey).sort();
  return keys.map((key) => key.slice(key.lastIndexOf('\0') + 1));
}

/** A name without its numbers, which the files of one recorder share. A part's number may be added to the first's name. */
export function patternOf(name: string): string {
  return name.toLowerCase().replace(/[-_ ]?\d[-_ \d]*/g, '');
}

function isRecordingName(name: string, raw: boolean): boolean {
  return !name.startsWith('.') && (AUDIO_ENDING.test(name) || (raw && RAW_ENDING.test(name)));
}

export interface Listing {
  /** Relative to the root of the sequence. */
  readonly names: readonly string[];
  /** The stamp of each folder that was listed, by its path. While these hold, so does the list. */
  readonly folders: Readonly<Record<string, string>>;
}

export function isFolder(path: string): boolean {
  return fs.existsSync(path) && fs.statSync(path).isDirectory();
}

/** The deepest folder that holds all of some files and folders. */
export function rootOf(paths: readonly string[]): string {
  let root = isFolder(paths[0]) ? resolve(paths[0]) : dirname(resolve(paths[0]));
  for (const path of paths)
    while (!(resolve(path) + sep).startsWith(join(root, sep)) && root !== dirname(root)) root = dirname(root);
  return root;
}

/** A folder stands for its recordings. One that has none stands for its subfolders, as a logger makes one each day. */
export function listFiles(paths: readonly string[], root: string, raw: boolean): Listing {
  const folders: Record<string, string> = {};
  const within = (folder: string): string[] => {
    folders[folder] = stampOf(folder);
    const entries = attempt(folder, () => fs.readdirSync(folder, { withFileTypes: true }));
    const files = entries.filter((entry) => !entry.isDirectory() && isRecordingName(entry.name, raw));
    const prefix = folder === root ? '' : relative(root, folder) + sep;
    if (files.length > 0) return inNaturalOrder(files.map(({ name }) => name)).map((name) => prefix + name);
    const below = entries.filter((entry) => entry.isDirectory() && entry.name[0] !== '.').map(({ name }) => name);
    return inNaturalOrder(below.filter((name) => !name.endsWith(PROJECT_SUFFIX))).flatMap((name) =>
      within(join(folder, name)),
    );
  };
  const names = paths.flatMap((path) => {
    if (SIDE_ENDING.test(path) || basename(path).startsWith('._')) return [];
    return !AUDIO_ENDING.test(path) && isFolder(path) ? within(resolve(path)) : relative(root, path);
  });
  return { names, folders };
}

/** The recordings of a folder, in order. A file or a project stands for itself. */
export function recordingsIn(path: string, raw: boolean): string[] {
  if (!isFolder(path) || projectFolderOf(path)) return [path];
  return listFiles([path], resolve(path), raw).names.map((name) => join(path, name));
}
