// Opens the recording that a journal or a project names, wherever it is now.

import fs from 'node:fs';
import { join } from 'node:path';
import { type AudioFile, closeAudioFile, ENCODINGS, loadAudioFile } from '../../formats/index.ts';
import { causeOf, Failure, type Watcher } from '../../system/index.ts';
import { differenceOf, isSpotChecked, type SourceFacts } from './facts.ts';
import { findParts } from './joined-source.ts';
import { doubtAbout, SourceFile } from './source-file.ts';

/** FAT keeps times to two seconds, and many archives to one. */
const COARSE_TIME_MS = 2000;

export interface FoundSource {
  readonly source: SourceFile;
  /** Something to say about a source that was found. */
  readonly doubt?: string;
}

/** Stands for a recording that cannot be used. Every read of it fails with `fault`. */
function standIn(known: SourceFacts, fault: string): SourceFile {
  const { path, container, sampleRate, channels, encoding, validBits, frames } = known;
  const audio = { container, sampleRate, channels, encoding, validBits, frames, channelMask: 0, dataOffsetBytes: 0 };
  const file: AudioFile = { ...audio, path, fault, fd: -1, identity: `missing-${known.key}`, warnings: [] };
  return new SourceFile(file, { known });
}

/** Reads a file as it was read when the edits were made, even where a new edit would read it otherwise. */
async function loadAsKnown(
  path: string,
  known: SourceFacts,
  options: { watcher?: Watcher; readOnly?: boolean },
): Promise<AudioFile> {
  const file = await loadAudioFile(path, { ...options, raw: known.raw, closeGaps: !known.fillsGaps });
  const { encoding, validBits } = known;
  const isJudged = !file.compression && [file, known].every((shape) => ENCODINGS[shape.encoding].bytes === 4);
  return isJudged ? Object.assign(file, { encoding, validBits }) : file;
}

function wasTouched(path: string, known: SourceFacts): boolean {
  const { size, mtimeMs } = fs.statSync(path);
  const tolerance = mtimeMs % 1000 === 0 ? COARSE_TIME_MS : 2;
  return size === known.sizeBytes && Math.abs(mtimeMs - known.modifiedMs) >= tolerance;
}

/**
 * Opens the first of `copies` and `paths` that holds the audio that `known` describes.
 * If none does, the source has a fault that says why.
 */
export async function findSource(
  known: SourceFacts,
  { copies, paths }: { copies: readonly string[]; paths: readonly string[] },
  options: { watcher?: Watcher; readOnly?: boolean },
): Promise<FoundSource> {
  let complaint: string | undefined;
  for (const path of new Set([...copies, ...paths])) {
    if (!fs.existsSync(path)) continue;
    if (known.parts) {
      const found = findParts(known, path);
      if (!found) continue;
      const source = new SourceFile(found.file, { known, copy: copies.includes(path) ? path : undefined });
      source.displaced = found.doubt !== undefined;
      return { source, doubt: found.doubt };
    }
    let file: AudioFile;
    try {
      file = await loadAsKnown(path, known, options);
    } catch (error) {
      if (!(error instanceof Failure) || options.watcher?.signal.aborted) throw error;
      complaint ??= causeOf(error);
      continue;
    }
    const difference = differenceOf(file, known);
    if (!difference) {
      if (copies.includes(path)) return { source: new SourceFile(file, { known, copy: path }) };
      const doubt = isSpotChecked(known) && wasTouched(path, known) ? doubtAbout(path) : undefined;
      return { source: new SourceFile(file, { known }), doubt };
    }
    closeAudioFile(file);
    complaint ??= `${path} ${difference} since the edits were made`;
  }
  return {
    source: standIn(
      known,
      `${complaint ?? `${known.parts ? join(known.path, known.parts[0].name) : known.path} is missing`}; relink PATH mends that`,
    ),
  };
}
