// The chunks that field recorders write. A container that has no chunks holds them as tags.

import type { HeaderMetadata } from '../header-metadata.ts';
import { textOf } from '../header-metadata.ts';
import type { Metadata } from '../metadata.ts';
import { chunkNamed } from '../metadata.ts';
import { BEXT_FIELDS, bextFields, readBext, withBextFields } from './bext.ts';
import { guanoFields } from './guano.ts';
import { readIxml } from './ixml.ts';
import type { Stamp } from './stamps.ts';
import { audioMothStampIn, isoStampIn } from './stamps.ts';
/** They mean the same in every container. */
export const FIELD_CHUNK = /^(bext|iXML|guan)$/;
/** Those that are text, each with its tag. */
const TEXT_CHUNKS = { iXML: 'ixml', guan: 'guano' };
const TIME_TAG = 'time_reference';

function bextTag(field: string): string {
  return `bwf_${field.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`)}`;
}

function chunksFromTags(findings: HeaderMetadata): void {
  const tagged = findings.takeTag(TIME_TAG) ?? '';
  if (/^\d{1,15}$/.test(tagged)) findings.timeReference = Number(tagged);
  const fields = BEXT_FIELDS.map((field) => [field, findings.takeTag(bextTag(field))]).filter(([, text]) => text);
  if (fields.length > 0)
    findings.carry('wav', 'bext', withBextFields(Object.fromEntries(fields), findings.timeReference));
  for (const [id, name] of Object.entries(TEXT_CHUNKS)) {
    const text = findings.takeTag(name);
    if (text) findings.carry('wav', id, Buffer.from(text));
  }
}

/** The start that GUANO or an AudioMoth's comment gives. */
export function loggedStamp(guano: Metadata['guano'], comment = ''): Stamp | undefined {
  return isoStampIn(guano?.Timestamp ?? '') ?? audioMothStampIn(comment);
}

/** Reads what a field recorder said, once all of a file's chunks and tags have been gathered. */
export function readFieldChunks(findings: HeaderMetadata, sampleRate: number, frames: number): void {
  chunksFromTags(findings);
  const [bext, ixml, guano] = ['bext', 'iXML', 'guan'].map((id) => chunkNamed(findings, id));
  if (bext) findings.parse('bext chunk', () => readBext(bext, findings));
  if (ixml) readIxml(ixml, findings, frames);
  if (guano) findings.guano = guanoFields(guano);
  const stamp = findings.timeReference ? undefined : loggedStamp(findings.guano, findings.tags.get('comment'));
  if (!stamp) return;
  findings.timeReference = Math.round(stamp.seconds * sampleRate);
  findings.date = stamp.date;
}

/** The metadata with those chunks and the time reference as tags. */
export function withFieldTags(metadata: Metadata): Metadata {
  const bext = Object.entries(bextFields(chunkNamed(metadata, 'bext') ?? Buffer.alloc(0)));
  const tags = [
    [TIME_TAG, `${metadata.timeReference ?? ''}`],
    ...bext.map(([field, text]) => [bextTag(field), text]),
    ...Object.entries(TEXT_CHUNKS).map(([id, name]) => [name, textOf(chunkNamed(metadata, id) ?? Buffer.alloc(0))]),
  ];
  return {
    ...metadata,
    tags: { ...metadata.tags, ...Object.fromEntries(tags.filter(([, text]) => text)) },
    chunks: metadata.chunks?.filter(({ id }) => !FIELD_CHUNK.test(id)),
  };
}
