// A source made of many files: making one, and finding, keeping and guarding its parts.

import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { type AudioFile, checksumOf, frameBytes, type Part, withPart } from '../../formats/index.ts';
import {
  causeOf,
  checkCancelled,
  copyWhole,
  isSameFile,
  makeFolder,
  syncFolder,
  type Watcher,
} from '../../system/index.ts';
import type { SourceFacts } from './facts.ts';

type Shape = Pick<AudioFile, 'sampleRate' | 'channels' | 'encoding' | 'validBits'>;

/** `sequenceFrames` is the length of all the sources that share a limit of memory with this one. */
export function joinedFile(folder: string, shape: Shape, parts: readonly Part[], sequenceFrames?: number): AudioFile {
  const { sampleRate, channels, encoding, validBits } = shape;
  let [frames, stamps] = [0, folder];
  for (const part of parts) {
    frames += part.frames;
    stamps += ` ${part.spot + part.modifiedMs}`;
  }
  const audio = {
    container: 'sequence',
    sampleRate,
    channels,
    encoding,
    validBits,
    channelMask: 0,
    dataOffsetBytes: 0,
  };
  return { ...audio, path: folder, fd: -1, frames, parts, sequenceFrames, identity: checksumOf(stamps), warnings: [] };
}

/** What is stored of a joined source in place of one file's size, time and fingerprint. */
export function partFacts({
  parts = [],
  sequenceFrames,
}: AudioFile): Pick<SourceFacts, 'parts' | 'sequenceFrames' | 'fingerprint'> {
  const bare = parts.map(({ name, frames, dataOffsetBytes, sizeBytes, modifiedMs, spot }) => ({
    name,
    frames,
    dataOffsetBytes,
    sizeBytes,
    modifiedMs,
    spot,
  }));
  return { parts: bare, sequenceFrames, fingerprint: checksumOf(parts.map(({ spot }) => spot).join()) };
}

/**
 * The source that `known` describes, in a folder that has any of its parts. A part that is missing or has other audio
 * fails when it is read, and `doubt` names it now.
 */
export function findParts(known: SourceFacts, folder: string): { file: AudioFile; doubt?: string } | undefined {
  const { parts = [] } = known;
  if (!parts.some(({ name }) => fs.existsSync(join(folder, name)))) return undefined;
  const faults: string[] = [];
  const found = parts.map((part) => {
    try {
      const { size, mtimeMs } = withPart(folder, part, frameBytes(known), (fd) => fs.fstatSync(fd));
      return { ...part, sizeBytes: size, modifiedMs: Math.floor(mtimeMs) };
    } catch (error) {
      faults.push(causeOf(error));
      return part;
    }
  });
  if (faults.length === parts.length) return undefined;
  const more = faults.length > 1 ? `, nor ${faults.length - 1} more of the sequence` : '';
  const file = joinedFile(folder, known, found, known.sequenceFrames);
  return { file, doubt: faults.length > 0 ? `${faults[0]}${more}. Put it back, and relink` : undefined };
}

/** Whether the file that has these stats is one of a source's parts. */
export function hasPart({ path, parts = [] }: AudioFile, stats: fs.Stats): boolean {
  return parts.some(({ name, sizeBytes }, index) => {
    if (sizeBytes !== stats.size && index < parts.length - 1) return false;
    return isSameFile(fs.statSync(join(path, name), { throwIfNoEntry: false }), stats);
  });
}

/** Copies every part into a new folder, whole and flushed. */
export async function copyParts(file: AudioFile, target: string, watcher?: Watcher): Promise<void> {
  const { path, parts = [] } = file;
  const folders = new Set(parts.map(({ name }) => dirname(join(target, name))));
  for (const folder of folders) makeFolder(folder);
  for (const [index, part] of parts.entries()) {
    checkCancelled(watcher);
    watcher?.progress(index / parts.length);
    const fd = withPart(path, part, frameBytes(file), () => fs.openSync(join(path, part.name), 'r'));
    await copyWhole(fd, join(target, part.name)).finally(() => fs.closeSync(fd));
  }
  for (const folder of folders) syncFolder(folder);
}
