// Whether the file at a recording's path holds audio that the work knows, or audio that would be lost with it.

import fs from 'node:fs';
import { closeAudioFile, openAudioFile, type RawShape } from '../../formats/index.ts';
import { Failure, ifPresent, realPathOf, stampOf } from '../../system/index.ts';
import type { WorkState } from '../work-state.ts';
import { fileFingerprintOf, fingerprintOf, type SourceFacts } from './facts.ts';
import { hasPart } from './joined-source.ts';

/** The fingerprint of a file's samples, or of its bytes if it is compressed. */
function fingerprintAt(
  path: string,
  raw: RawShape | undefined,
  mostFrames = Number.POSITIVE_INFINITY,
): string | undefined {
  try {
    const file = openAudioFile(path, { raw });
    try {
      return fingerprintOf(file, Math.min(mostFrames, file.frames));
    } finally {
      closeAudioFile(file);
    }
  } catch {
    try {
      return fileFingerprintOf({ path }, fs.statSync(path).size);
    } catch {
      return undefined;
    }
  }
}

/** Whether a file holds the audio that `facts` describe, and no more. */
export function holdsAudioOf(path: string, facts: SourceFacts): boolean {
  return fingerprintAt(path, facts.raw) === (facts.fileFingerprint ?? facts.fingerprint);
}

/** The same for a file that may have grown since. */
export function startsWithAudioOf(path: string, facts: SourceFacts): boolean {
  return fingerprintAt(path, facts.raw, facts.frames) === (facts.fileFingerprint ?? facts.fingerprint);
}

/** Size, time and fingerprint: what a file that was just written is known by. */
export function signatureOf(path: string, raw: RawShape | undefined): string {
  return `${stampOf(path)} ${fingerprintAt(path, raw)}`;
}

/** Whether a file has the audio that it had then, whatever its time and its tags. */
export function matchesSignature(path: string, raw: RawShape | undefined, signature = ''): boolean {
  const [size, time, fingerprint] = signature.split(' ');
  return stampOf(path) === `${size} ${time}` || (fingerprint !== undefined && fingerprint === fingerprintAt(path, raw));
}

/**
 * Fails if writing to `name` would destroy audio that has come to a recording's path unseen by the editor.
 * With `sinceEdits` that goes back to when the edits were made, and otherwise to when the editor was opened.
 */
export function checkRecordingUnchanged(state: WorkState, name: string, sinceEdits: boolean): void {
  const path = realPathOf(name);
  const there = ifPresent(() => fs.statSync(path));
  if (there && state.sources.some(({ file }) => hasPart(file, there)))
    throw new Failure(`Cannot write ${name}: the sequence is read from it. Export to another name`);
  const sources = state.sources.filter((source) => source.path === path || source.firstPath === path);
  if (sources.length === 0 || !there) return;
  const refusal = (cause: string): Failure => new Failure(`Cannot overwrite ${name}: ${cause}; export to another name`);
  const open = sources.findLast((source) => source.isAt(path));
  if (open) {
    if (open.gap) throw refusal('another program has written other audio into it');
    if (open.unseenFrames > 0) throw refusal('it has grown since the edits were made');
    return;
  }
  const { raw } = sources[0].describe();
  const isKnown =
    [state.ownWrites.get(path), state.written].some((signature) => matchesSignature(path, raw, signature)) ||
    sources.some(
      (source) => (!sinceEdits && source.firstStamp === stampOf(path)) || holdsAudioOf(path, source.describe()),
    );
  if (!isKnown) throw refusal('another recording has taken its name');
}
