// What wildlife recorders write: GUANO, which is lines of `Name: value`, and Wildlife Acoustics' older wamd chunk.

import { MAX_TAGS } from '../header.ts';
import { textOf } from '../header-metadata.ts';
import type { Metadata } from '../metadata.ts';
import type { Excerpt } from './excerpt.ts';
import { withLaterIsoStamp } from './stamps.ts';

const WAMD_TIMESTAMP = 5;

export function guanoFields(body: Buffer): Record<string, string> {
  const lines = textOf(body)
    .split('\n', MAX_TAGS)
    .map((line) => line.split(/:(.*)/s).map((part) => part.trim()));
  return Object.fromEntries(lines.filter(([name, value]) => name && value).map(([name, value]) => [name, value]));
}

/** How many times slower than life the file plays. */
export function timeExpansionOf({ guano }: Metadata): number {
  return Number(guano?.TE) >= 1 && Number.isFinite(Number(guano?.TE)) ? Number(guano?.TE) : 1;
}

/** The chunk as it is true of an excerpt. Its start, length and rate are those of life, whatever the time expansion. */
export function updatedGuano(body: Buffer, { offsetSeconds, frames, sampleRate }: Excerpt, expansion: number): Buffer {
  const seconds = frames / sampleRate / expansion;
  const text = body
    .toString('latin1')
    .replace(/^([ \t]*(Timestamp|Length|Samplerate)[ \t]*:[ \t]*)([^\r\n\0]*)/gm, (_, lead, name, value) => {
      if (name === 'Timestamp') return lead + withLaterIsoStamp(value, offsetSeconds / expansion);
      const figure = name === 'Length' ? Number(seconds.toFixed(6)) : Math.round(sampleRate * expansion);
      return lead + (Number(value) === figure ? value : figure);
    });
  return Buffer.from(text.length % 2 === 0 ? text : `${text}\n`, 'latin1');
}

/** A wamd chunk is records of a 16-bit id, a 32-bit size and a body. Its timestamp has whole seconds. */
export function updatedWamd(body: Buffer, offsetSeconds: number): Buffer {
  const copy = Buffer.from(body);
  for (let at = 0; at + 6 <= body.length; at += 6 + body.readUInt32LE(at + 2)) {
    if (body.readUInt16LE(at) !== WAMD_TIMESTAMP) continue;
    const old = body.toString('latin1', at + 6, at + 6 + body.readUInt32LE(at + 2));
    const moved = withLaterIsoStamp(old, offsetSeconds, false);
    if (moved.length === old.length) copy.write(moved, at + 6, 'latin1');
  }
  return copy;
}
