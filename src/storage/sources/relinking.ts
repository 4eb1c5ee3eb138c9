import fs from 'node:fs';
import { basename, join } from 'node:path';
import { closeAudioFile, loadAudioFile, type Pcm } from '../../formats/index.ts';
import type { Block } from '../../sequence/index.ts';
import { attempt, Failure, NeedsConsent, type Watcher } from '../../system/index.ts';
import type { Journal } from '../journal/journal.ts';
import { Dictionary } from '../log/dictionary.ts';
import { LogDecoder } from '../log/log-decoder.ts';
import { type Describe, LogEncoder } from '../log/log-encoder.ts';
import type { WorkState } from '../work-state.ts';
import { findSource } from './find-source.ts';
import { SourceFile } from './source-file.ts';

export interface RelinkRequest {
  /** A file, or a folder in which to look by name and by size. Without it, each source is looked for where it was. */
  readonly path?: string;
  /** The name of the source to mend. Without it, any that needs mending. */
  readonly source?: string;
  /** Accept a file whose audio differs. */
  readonly force?: boolean;
}

function needsMending({ file, displaced, copy }: SourceFile): boolean {
  return file.fault !== undefined || (displaced && !copy);
}

function chosen(state: WorkState, name: string | undefined): SourceFile[] {
  const { usedSources } = state;
  const named = ({ path, key }: SourceFile): boolean => [path, key, basename(path)].includes(name as string);
  const sources = usedSources.filter(name === undefined ? needsMending : named);
  if (sources.length > 0) return sources;
  const followed = name === undefined ? usedSources.filter(({ path, firstPath }) => path !== firstPath) : [];
  if (followed.length > 0) return followed;
  throw new Failure(
    name ? `${name} is not a source; project info lists them` : 'Nothing to relink: every source is in order',
  );
}

/** Opens a file whose audio is not the one that the edits were made on. */
async function substitute(old: SourceFile, path: string, force: boolean, watcher?: Watcher): Promise<SourceFile> {
  const { sampleRate, channels, frames, raw } = old.describe();
  const file = await loadAudioFile(path, { raw, watcher });
  const fits = file.sampleRate === sampleRate && file.channels === channels;
  if (fits && force) return new SourceFile(file, { raw });
  closeAudioFile(file);
  const name = basename(old.path);
  if (!fits) throw new Failure(`${path} cannot stand for ${name}: its rate or number of channels differs`);
  const cause = `${path} does not hold the audio that ${name} had`;
  const tail = file.frames < frames ? ', with silence for the end that it lacks' : '';
  throw new NeedsConsent(`${cause}; add --force to use it anyway${tail}`, `${cause}. Use it anyway${tail}?`);
}

/** Those that may be a source under another name. */
function filesOfSize(folder: string, sizeBytes: number): string[] {
  const paths = attempt(folder, () => fs.readdirSync(folder)).map((name) => join(folder, name));
  return paths.filter((path) => fs.existsSync(path) && fs.statSync(path).size === sizeBytes);
}

async function findAll(
  sources: SourceFile[],
  request: RelinkRequest,
  found: Map<SourceFile, SourceFile>,
  watcher?: Watcher,
): Promise<void> {
  const { path, force = false } = request;
  const isFolder = path !== undefined && attempt(path, () => fs.statSync(path)).isDirectory();
  const placeOf = (source: SourceFile): string =>
    isFolder ? join(path, basename(source.path)) : (path ?? source.path);
  for (const old of sources) {
    const copies = old.copy && path === undefined ? [old.copy] : [];
    const { parts, sizeBytes } = old.describe();
    const paths = [placeOf(old), ...(isFolder ? (parts ? [path] : filesOfSize(path, sizeBytes)) : [])];
    const { source } = await findSource(old.describe(), { copies, paths }, { watcher });
    if (!source.file.fault) found.set(old, source);
  }
  if (found.size > 0) return;
  const present = sources.filter((source) => fs.existsSync(placeOf(source)));
  const likely = present.length > 1 ? present.filter((one) => basename(one.path) === basename(placeOf(one))) : present;
  const names = sources.map((source) => basename(source.path)).join(', ');
  if (present.length === 0)
    throw new Failure(
      path ? `${path} has no ${names}` : `Still missing: ${names}; relink PATH takes a file or a folder`,
    );
  if (likely.length === 0) throw new Failure(`${path} matches none of ${names}; say which it stands for with --source`);
  found.set(likely[0], await substitute(likely[0], placeOf(likely[0]), force, watcher));
}

/**
 * Puts other files in place of sources, in every step and clipboard. Trees are built anew, so nothing that was worked
 * out from the old audio, such as its peaks, outlives it. Returns the paths that are now read.
 */
export async function relink(
  state: WorkState,
  journal: Journal,
  request: RelinkRequest,
  watcher?: Watcher,
): Promise<string[]> {
  const found = new Map<SourceFile, SourceFile>();
  try {
    await findAll(chosen(state, request.source), request, found, watcher);
    const sources = state.sources.map((source) => found.get(source) ?? source);
    const describe: Describe = (recording, frames) =>
      sources.find(({ file }) => file === recording)?.describe(frames) ?? state.describe(recording, frames);
    const byKey = new Map<string, Pcm>(state.sources.map(({ key }, index) => [key, sources[index].file]));

    const encoder = new LogEncoder(new Dictionary(), state.describe);
    encoder.addChanges(undefined, state.snapshot);
    const decoder = new LogDecoder({
      source: ({ key }) => byKey.get(key) as Pcm,
      block: ({ checksum }) => state.store.find(checksum) as Block,
    });
    for (const entry of encoder.entries) decoder.apply(entry);
    const snapshot = { ...decoder.snapshot, saved: undefined };
    journal.rewrite(snapshot, true, describe);
    state.replace(snapshot, sources);
  } catch (error) {
    for (const source of found.values()) source.close();
    throw error;
  }
  return [...found.values()].map(({ file }) => file.path);
}
