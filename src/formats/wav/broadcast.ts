// The chunks of Broadcast WAV: bext, which is little-endian in any container, and iXML.
import { numberAt, packed, RIFF } from '../chunks/dialect.ts';
import { MAX_CHANNELS } from '../header.ts';
import { type HeaderMetadata, textOf } from '../header-metadata.ts';

const TIME_REFERENCE_AT = 338;
const BEXT_BYTES = 602;
const ENTITIES = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
const BEXT_TEXTS = {
  description: [0, 256],
  originator: [256, 288],
  originatorReference: [288, 320],
  originationDate: [320, 330],
  originationTime: [330, 338],
  codingHistory: [BEXT_BYTES],
};

export function readBext(body: Buffer, findings: HeaderMetadata): void {
  for (const [name, range] of Object.entries(BEXT_TEXTS)) {
    const text = textOf(body.subarray(...range));
    if (text) findings.broadcast[name] = text;
  }
  const day = /^(\d{4})\D(0[1-9]|1[0-2])\D(0[1-9]|[12]\d|3[01])$/.exec(findings.broadcast.originationDate ?? '');
  if (day) findings.date = day.slice(1).join('-');
  const timeReference = numberAt(RIFF, body, TIME_REFERENCE_AT, 8);
  if (Number.isSafeInteger(timeReference)) findings.timeReference = timeReference || (findings.timeReference ?? 0);
}

function element(xml: string, name: string): string | undefined {
  return new RegExp(`<${name}>([^<]*)<`).exec(xml)?.[1].trim() || undefined;
}

function unescaped(text: string): string {
  return text.replace(/&(amp|lt|gt|quot|apos);/g, (_, name: keyof typeof ENTITIES) => ENTITIES[name]);
}

export function readIxml(body: Buffer, findings: HeaderMetadata): void {
  const xml = textOf(body);
  for (const name of ['project', 'scene', 'take', 'tape', 'note']) {
    const text = element(xml, name.toUpperCase());
    if (text) findings.broadcast[name] = unescaped(text);
  }
  const names = xml
    .split('<TRACK>', MAX_CHANNELS + 1)
    .slice(1)
    .map((track) => element(track.split('</TRACK>')[0], 'NAME') ?? '');
  if (names.some(Boolean)) findings.broadcast.trackNames = unescaped(names.join(', '));
  const [high, low] = ['HI', 'LO'].map((half) => Number(element(xml, `TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_${half}`)));
  const timeReference = high * 2 ** 32 + low;
  if (Number.isSafeInteger(timeReference) && timeReference >= 0) findings.timeReference ||= timeReference;
}

/** A bext chunk with another time reference. Without one to start from, its other fields are empty. */
export function retimedBext(timeReference: number, body: Buffer = Buffer.alloc(BEXT_BYTES)): Buffer {
  const copy = Buffer.from(body);
  packed(RIFF, [8, timeReference]).copy(copy, Math.min(TIME_REFERENCE_AT, copy.length));
  return copy;
}

/** iXML repeats the time reference, and the rate that it counts in. Every other byte stays as it is. */
export function retimedIxml(timeReference: number, body: Buffer, sampleRate: number): Buffer {
  const pattern =
    /<(TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_(?:HI|LO)|BWF_TIME_REFERENCE_(?:HIGH|LOW)|(?:FILE|TIMESTAMP)_SAMPLE_RATE)>(\d+)</g;
  const xml = body.toString('latin1');
  const resampled = Number(element(xml, 'FILE_SAMPLE_RATE') ?? sampleRate) !== sampleRate;
  const retimed = xml.replace(pattern, (whole, name: string, digits: string) => {
    if (name.endsWith('RATE')) return resampled ? `<${name}>${sampleRate}<` : whole;
    const half = name.includes('_HI') ? Math.floor(timeReference / 2 ** 32) : timeReference % 2 ** 32;
    return `<${name}>${`${half}`.padStart(digits.startsWith('0') ? digits.length : 0, '0')}<`;
  });
  return Buffer.from(retimed, 'latin1');
}
