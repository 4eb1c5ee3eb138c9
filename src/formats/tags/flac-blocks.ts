// Reads the metadata blocks of a FLAC stream.

import { FIELD_CHUNK } from '../field/chunks.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import { readCueSheetBlock } from './cue-sheet-block.ts';
import { readPicture } from './picture-block.ts';
import { readComments } from './vorbis-comments.ts';
export const FlacBlock = {
  StreamInfo: 0,
  Padding: 1,
  Application: 2,
  SeekTable: 3,
  Comments: 4,
  CueSheet: 5,
  Picture: 6,
} as const;

const NAMES = new Map<number, string>([
  [FlacBlock.Application, 'application block'],
  [FlacBlock.Comments, 'list of tags'],
  [FlacBlock.CueSheet, 'cue sheet'],
  [FlacBlock.Picture, 'picture'],
]);

/** What a block is called in a warning, by its first byte. Undefined if it says nothing about the recording. */
export function flacBlockName(firstByte: number): string | undefined {
  return NAMES.get(firstByte & 127);
}

/** `flac --keep-foreign-metadata` stores each chunk of the file that it was given. The sizes among them go stale. */
function readApplication(body: Buffer, findings: HeaderMetadata): void {
  const [application, chunk] = [body.toString('latin1', 0, 4), body.toString('latin1', 4, 8)];
  if (!/^(riff|aiff|w64 )$/.test(application)) findings.carry('flac', application, body.subarray(4));
  else if (application === 'riff' && FIELD_CHUNK.test(chunk))
    findings.carry('wav', chunk, body.subarray(12, 12 + body.readUInt32LE(8)));
}

/** Reads a metadata block, with its four-byte head. */
export function readFlacBlock(block: Buffer, sampleRate: number, findings: HeaderMetadata): void {
  const [type, body] = [block[0] & 127, block.subarray(4)];
  if (type === FlacBlock.Comments) readComments(body, sampleRate, findings);
  else if (type === FlacBlock.Picture) readPicture(body, findings);
  else if (type === FlacBlock.CueSheet) readCueSheetBlock(body, sampleRate, findings);
  else if (type === FlacBlock.Application) readApplication(body, findings);
}
