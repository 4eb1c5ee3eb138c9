// Broadcast WAV's bext chunk, which is little-endian in any container.

import { numberAt, packed, RIFF } from '../chunks/dialect.ts';
import type { HeaderMetadata } from '../header-metadata.ts';
import { textOf } from '../header-metadata.ts';
import type { Excerpt } from './excerpt.ts';

const TIME_REFERENCE_AT = 338;
const VERSION_AT = 346;
const UMID = [348, 412] as const;
/** Five 16-bit figures, from version 2 on. The largest value stands for unknown. */
const LOUDNESS = [412, 422] as const;
const BEXT_BYTES = 602;
const TEXTS = {
  description: [0, 256],
  originator: [256, 288],
  originatorReference: [288, 320],
  originationDate: [320, 330],
  originationTime: [330, 338],
  codingHistory: [BEXT_BYTES],
};

export type BextFields = Partial<Record<keyof typeof TEXTS | 'umid' | 'loudness', string>>;
export const BEXT_FIELDS = [...Object.keys(TEXTS), 'umid', 'loudness'] as (keyof BextFields)[];

function textsOf(body: Buffer): BextFields {
  const texts = Object.entries(TEXTS).map(([name, range]) => [name, textOf(body.subarray(...range))]);
  return Object.fromEntries(texts.filter(([, text]) => text));
}

function hasLoudness(body: Buffer): boolean {
  return body.length >= LOUDNESS[1] && body.readUInt16LE(VERSION_AT) >= 2;
}

export function readBext(body: Buffer, findings: HeaderMetadata): void {
  const texts = textsOf(body);
  Object.assign(findings.broadcast, texts);
  const day = /^(\d{4})\D(0[1-9]|1[0-2])\D(0[1-9]|[12]\d|3[01])$/.exec(texts.originationDate ?? '');
  if (day) findings.date = day.slice(1).join('-');
  const timeReference = numberAt(RIFF, body, TIME_REFERENCE_AT, 8);
  if (Number.isSafeInteger(timeReference)) findings.timeReference = timeReference || (findings.timeReference ?? 0);
}

/** All that the chunk holds but its time reference, as text. The UMID and the loudness are in hex. */
export function bextFields(body: Buffer): BextFields {
  const umid = body.toString('hex', ...UMID);
  const loudness = hasLoudness(body) ? body.toString('hex', ...LOUDNESS).replace(/^(ff7f)+$/, '') : '';
  return { ...textsOf(body), ...(/[^0]/.test(umid) && { umid }), ...(loudness && { loudness }) };
}

/** A chunk with other values in these fields. Without one to start from, the rest are empty. */
export function withBextFields(fields: BextFields, timeReference?: number, body: Buffer = Buffer.alloc(0)): Buffer {
  const { codingHistory, umid, loudness, ...texts } = fields;
  const head = Buffer.concat([body], BEXT_BYTES);
  for (const [name, text] of Object.entries(texts)) {
    const [from, to] = TEXTS[name as keyof typeof texts];
    head.fill(0, from, to).write(text, from, to - from);
  }
  if (umid) head.write(umid, UMID[0], UMID[1] - UMID[0], 'hex');
  if (loudness) head.write(loudness, LOUDNESS[0], LOUDNESS[1] - LOUDNESS[0], 'hex');
  if (umid || loudness) head[VERSION_AT] = Math.max(head[VERSION_AT], loudness ? 2 : 1);
  if (timeReference !== undefined) packed(RIFF, [8, timeReference]).copy(head, TIME_REFERENCE_AT);
  return Buffer.concat([head, codingHistory ? Buffer.from(`${codingHistory}\r\n`) : body.subarray(BEXT_BYTES)]);
}

/** Each conversion adds a line to a coding history. */
function continuedHistory(history: string, { sampleRate, bits, channels }: Excerpt): string | undefined {
  const last = history.split('\n').at(-1) ?? '';
  const mode = ['mono', 'stereo'][channels - 1] ?? 'multitrack';
  const [rate, width] = ['F', 'W'].map((field) => Number(new RegExp(`\\b${field}=(\\d+)`).exec(last)?.[1]));
  const isAlike =
    (rate || sampleRate) === sampleRate &&
    (width || bits) === bits &&
    !(/M=stereo/i.test(last) && channels !== 2) &&
    !(/M=mono/i.test(last) && channels !== 1);
  return isAlike || !bits ? undefined : `${history}\r\nA=PCM,F=${sampleRate},W=${bits},M=${mode},T=trimbin`;
}

/** Field recorders name their tracks in the description too, as in sTRK1=Boom. */
function withoutTrackNames(description: string): string {
  return description.replace(/^[a-z]TRK\w*=.*(\r?\n|$)/gm, '');
}

/** The chunk as it is true of an excerpt, but for its times. */
export function updatedBext(body: Buffer, excerpt: Excerpt, sameChannels: boolean): Buffer {
  const { description = '', codingHistory: history } = textsOf(body);
  const codingHistory = history && continuedHistory(history, excerpt);
  const shorter = sameChannels ? description : withoutTrackNames(description);
  const fields = {
    ...(codingHistory && { codingHistory }),
    ...(shorter !== description && { description: shorter }),
    ...(hasLoudness(body) && !excerpt.untouched && { loudness: 'ff7f'.repeat(5) }),
  };
  return withBextFields(fields, undefined, body);
}
